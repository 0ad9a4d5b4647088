//! What a table's cells hold: numbers, or lists of genes.

use anyhow::{Result, ensure};
use foldhash::HashSet;

use super::vocabulary::simplified;
use super::{Case, Doubt};
use crate::input::labels::options::CellContent;
use crate::input::labels::table::cell::Look;
use crate::input::labels::value::{GeneLists, Separators};
use crate::warnings::quoted;

/// Few families are this large, and few genes' ids are smaller.
const LARGE: u64 = 1000;

const IDS_OR_COUNTS: &str = "its cells may be counts, or lists of genes whose ids are numbers; \
                             say --cells numbers or --cells genes";

/// How the cells of these columns list genes, if they do.
pub fn gene_lists(
    case: &Case,
    columns: &[usize],
    doubts: &mut Vec<Doubt>,
) -> Result<Option<GeneLists>> {
    let known = known_separators(&case.header.names);
    let cells: Vec<(&str, Look)> = (columns.iter())
        .flat_map(|&at| {
            case.body
                .rows
                .iter()
                .map(move |row| (row.cell(at), row.look(at)))
        })
        .filter(|&(cell, look)| look != Look::Unknown && !is_zero(cell))
        .collect();

    let is_list = |cell: &str| match known {
        Some(Separators::Commas) => cell.contains(", "),
        _ => cell.contains(", ") || cell.contains(['\t', ';']),
    };
    let count = |is_it: &dyn Fn(&str, Look) -> bool| {
        cells
            .iter()
            .filter(|(cell, look)| is_it(cell, *look))
            .count()
    };
    let has_lists = count(&|cell, _| is_list(cell)) > 0;
    let are_named = 2 * count(&|_, look| look == Look::Text) > cells.len();
    let are_listed = 2 * count(&|cell, look| look == Look::Text || is_list(cell)) > cells.len();

    // Words such as yes and no come again and again, and no gene does.
    let different = cells
        .iter()
        .map(|(cell, _)| cell)
        .collect::<HashSet<_>>()
        .len();
    let own: usize = columns
        .iter()
        .map(|&at| case.body.column(at).collect::<HashSet<_>>().len())
        .sum();
    let has_digits = count(&|cell, _| cell.contains(|c: char| c.is_ascii_digit())) > 0;
    let most_words = if has_digits { 2 } else { 3 };
    let are_listed = are_listed
        && (has_lists || 2 * own > cells.len() && different > most_words.min(cells.len() - 1));

    let has_ids = |least| {
        !cells.is_empty()
            && columns
                .iter()
                .all(|&at| are_ids(case.body.column(at), least))
    };
    let is_of_lists = known.is_some() && is_file_of_lists(&case.evidence.stem);
    let lists_genes = match case.options.cells {
        Some(content) => content == CellContent::Genes,
        None if known.is_some()
            && (are_listed || has_lists && has_ids(if is_of_lists { 0 } else { LARGE })) =>
        {
            true
        }
        None => {
            // The program's own files have blanks where a table of counts has zeros.
            let has_blanks = columns
                .iter()
                .any(|&at| case.body.column(at).any(str::is_empty));
            let may_be_ids = known.is_some() && has_ids(LARGE);
            let is_open = has_lists && has_ids(if known.is_some() { 1 } else { LARGE })
                || is_of_lists && has_ids(1)
                || may_be_ids && has_blanks;
            ensure!(!is_open, IDS_OR_COUNTS);
            doubts.extend(may_be_ids.then(|| {
                Doubt(
                    "gene ids",
                    format!("it is read as counts, but {IDS_OR_COUNTS}"),
                )
            }));
            false
        }
    };
    if !lists_genes {
        return Ok(None);
    }

    let has_any = |marks: &[char]| count(&|cell, _| cell.contains(marks)) > 0;
    let separators = match known {
        Some(Separators::Commas) if case.options.cells.is_none() || has_any(&[',']) => {
            Separators::Commas
        }
        _ if has_any(&[',', ';', '\t', '"']) || !has_any(&[' ']) => Separators::Marks,
        _ => Separators::Spaces,
    };
    if separators == Separators::Commas && !has_any(&[',']) && has_any(&[' ', ';']) {
        let doubt = "no cell has a comma, so each counts as one gene; if spaces or semicolons stand between genes, say --cells genes";
        doubts.push(Doubt("separators", doubt.into()));
    }
    doubts.extend(doubt_of_clade(case));

    // No two genes of a species have the same id.
    let zeros = |&at: &usize| case.body.column(at).filter(|cell| is_zero(cell)).count();
    let zero_is_none = are_named
        || columns.iter().any(|at| zeros(at) > 1)
        || !has_ids(0)
        || has_ids_from(&cells, LARGE);
    Ok(Some(GeneLists {
        separators,
        zero_is_none,
    }))
}

fn is_zero(cell: &str) -> bool {
    matches!(cell, "0" | "0.0")
}

fn has_ids_from(cells: &[(&str, Look)], least: u64) -> bool {
    cells
        .iter()
        .all(|(cell, _)| are_ids([*cell].into_iter(), least))
}

/// Whether the cells list numbers of at least this size, and none twice.
fn are_ids<'a>(cells: impl Iterator<Item = &'a str>, least: u64) -> bool {
    let mut seen = HashSet::default();
    let ids = cells
        .flat_map(|cell| cell.split([',', ';', '\t']))
        .map(str::trim);
    let mut ids = ids
        .filter(|id| !matches!(*id, "" | "NA"))
        .map(|id| id.strip_suffix(".0").unwrap_or(id).parse());
    ids.all(|id: Result<u64, _>| id.is_ok_and(|id| id >= least && seen.insert(id)))
}

/// By the names that OrthoFinder, Roary and Panaroo give them.
fn is_file_of_lists(stem: &str) -> bool {
    let is_of_node = stem
        .strip_prefix('N')
        .is_some_and(|node| node.parse::<u32>().is_ok());
    is_of_node || matches!(stem, "Orthogroups" | "gene_presence_absence")
}

/// By the header of a program that writes lists of genes.
fn known_separators(names: &[String]) -> Option<Separators> {
    let has = |wanted: &str| names.iter().any(|name| simplified(name) == wanted);

    // OrthoFinder's counts have the header of its lists, and a total.
    if (has("orthogroup") || has("hog")) && !has("total") {
        Some(Separators::Commas)
    } else {
        has("nonuniquegenename").then_some(Separators::Marks)
    }
}

/// OrthoFinder's `N1.tsv`, `N2.tsv` and so on are for one node of the species tree.
fn doubt_of_clade(case: &Case) -> Option<Doubt> {
    let column = case.header.names.iter().position(|name| name == "HOG")?;
    let (node, _) = case.body.column(column).next()?.split_once(".HOG")?;
    let message = format!(
        "it lists only the genes of the species below node {node} of the species tree; any other \
         leaf counts as having none, so give that clade as the tree"
    );
    (node != "N0").then_some(Doubt("part of the species", message))
}

/// Doubts values such as `0110` and `1001`, given the first cells of the only column of values.
pub fn doubt_of_digits<'a>(mut cells: impl Iterator<Item = &'a str> + Clone) -> Option<Doubt> {
    let len = cells.clone().next()?.len();
    let is_states = |cell: &str| {
        cell.len() == len
            && cell
                .bytes()
                .all(|byte| byte.is_ascii_digit() || b"?-".contains(&byte))
    };
    let is_odd = |cell: &&str| {
        let is_binary =
            len > 4 && !cell.ends_with("00") && !cell.contains(|c| matches!(c, '2'..='9'));
        is_binary || len > 2 && cell.starts_with('0') && !cell.contains('-')
    };

    let example = cells.clone().all(is_states).then(|| cells.find(is_odd))??;
    let message = format!(
        "values such as {} are read as numbers; if they are rows of characters, give each character \
         a column, or use a NEXUS or PHYLIP matrix",
        quoted(example)
    );
    Some(Doubt("digits", message))
}
