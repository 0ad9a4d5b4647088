//! Telling from its start in which format a file holds trees.

use super::tree_text::Unreadable;
use crate::input::{nexus, scan};

/// The formats that trees are read from.
#[derive(Debug, PartialEq)]
pub enum TreeSyntax {
    Newick,
    Nexus,
    PhyloXml,
    Emf,
}

pub fn syntax(start: &str) -> Result<TreeSyntax, Unreadable> {
    let start = start.trim_start();
    let first = scan::after_filler(start);

    if nexus::is_nexus(start) {
        Ok(TreeSyntax::Nexus)
    } else if is_tnt(first) {
        Err(Unreadable::Tnt)
    } else if let Some(format) = reconciled_format(start) {
        Err(Unreadable::Reconciled(format))
    } else if start.starts_with('<') && (start.contains("<phylo") || start.contains(":phylo")) {
        Ok(TreeSyntax::PhyloXml)
    } else if start.bytes().take(256).any(|byte| byte == 0) || start.starts_with(['<', '>']) {
        Err(Unreadable::NoTree)
    } else if is_emf(first) {
        Ok(TreeSyntax::Emf)
    } else if may_be_newick(first) {
        Ok(TreeSyntax::Newick)
    } else {
        Err(Unreadable::NoTree)
    }
}

fn is_tnt(first: &str) -> bool {
    let mut words = first.split(|c: char| c.is_whitespace() || c == ';');
    let word = words.next().unwrap_or_default();
    (["tread", "xread", "mxram", "nstates"].iter()).any(|known| word.eq_ignore_ascii_case(known))
}

fn reconciled_format(start: &str) -> Option<&'static str> {
    let has_tag = |tag| start.starts_with('<') && start.contains(tag);

    if ["<recPhylo", "<recGeneTree", "<spTree", "<eventsRec"]
        .into_iter()
        .any(has_tag)
    {
        Some("RecPhyloXML")
    } else if start.starts_with("#ALE") && start.contains("\nS:\t") {
        // Its consensus trees have the same first line, but no species tree.
        Some("a reconciliation by ALE")
    } else if start.starts_with("#constructor_string") {
        Some("ALE's table of clades")
    } else {
        None
    }
}

fn is_emf(first: &str) -> bool {
    // A Newick tree may be named SEQ, but then it stands on that line.
    first.starts_with("SEQ ") && {
        let line = first.lines().next().unwrap_or_default();
        line.split_whitespace().count() >= 3 && !line.contains(": (") && !line.ends_with(");")
    }
}

fn may_be_newick(first: &str) -> bool {
    first.is_empty()
        || first.starts_with('[')
        || first.contains(['(', ')'])
        || first.lines().any(|line| line.trim_end().ends_with(';'))
}
