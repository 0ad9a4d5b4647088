//! `trees`: each problem's tree with its labels as annotations, in NEXUS or NHX. In memory it is
//! a table with the text of a tree in each row.

use std::fmt::Display;

use crate::newick;
use crate::output::column::{Heading, Kind};
use crate::output::definition::{Definition, Problem, Recorder, Solved, TableContext, TableNeeds};
use crate::output::field;
use crate::output::row_writer::RowWriter;
use crate::output::style::{Style, TreeFormat};

/// The table and its recorder, which needs no memory.
pub struct AnnotatedTrees;

impl Definition for AnnotatedTrees {
    fn name(&self) -> &'static str {
        "trees"
    }

    fn about(&self) -> Option<&'static str> {
        Some("The trees with their labels, as NEXUS or NHX")
    }

    fn needs(&self, _: &Style) -> TableNeeds {
        TableNeeds {
            lengths: true,
            ..TableNeeds::NAMED_NODES
        }
    }

    fn columns(&self, _: &Style) -> Vec<Heading> {
        Kind::Text.named(&["tree", "trait", "newick"])
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(AnnotatedTrees)
    }

    fn extension(&self, style: &Style) -> &'static str {
        match style.tree_format {
            TreeFormat::Nexus => "nex",
            TreeFormat::Nhx => "nhx",
        }
    }

    fn header(&self, context: &TableContext) -> Vec<u8> {
        match context.style.tree_format {
            TreeFormat::Nexus => b"#NEXUS\n\nBEGIN TREES;\n".into(),
            TreeFormat::Nhx => Vec::new(),
        }
    }

    fn footer(&self, style: &Style) -> &'static [u8] {
        match style.tree_format {
            TreeFormat::Nexus => b"END;\n",
            TreeFormat::Nhx => b"",
        }
    }
}

impl Recorder for AnnotatedTrees {
    fn solved(&mut self, problem: &Problem, solved: Solved, out: &mut RowWriter) {
        let tree = &problem.part.tree;
        let name = match tree.is_whole() && tree.problems.len() == 1 {
            true => tree.id().to_owned(),
            false => format!("{}.{}", tree.id(), problem.trait_name),
        };

        if out.frame.is_some() {
            let mut text = Vec::new();
            write_tree(&mut text, problem, &name, solved);
            problem.write_head(out, tree.id());
            out.text(&String::from_utf8_lossy(&text));
            return out.end_row();
        }

        let out = &mut out.bytes;
        if problem.part.context.style.tree_format == TreeFormat::Nexus {
            out.extend(b"\tTREE ");
            newick::write_label(out, &name);
            out.extend(if tree.rooted() == Some(false) {
                b" = [&U] "
            } else {
                b" = [&R] "
            });
            if let Some(weight) = tree.marks().and_then(|marks| marks.weight.as_ref()) {
                field::display(out, format_args!("[&W {weight}]"), b' ');
            }
        }
        write_tree(out, problem, &name, solved);
        out.push(b'\n');
    }
}

fn write_tree(out: &mut Vec<u8>, problem: &Problem, name: &str, solved: Solved) {
    let (tree, style) = (&problem.part.tree, problem.part.context.style);
    let key = style.tree_key.as_deref().unwrap_or(Style::TREE_KEY);

    newick::write_tree(out, tree.parents, |out, node| {
        newick::write_label(out, tree.name(node));

        match style.tree_format {
            // FigTree takes a comment after the length for the branch's, not the node's.
            TreeFormat::Nexus => {
                out.extend(b"[&");
                annotate(out, key, solved, node, b',');
                out.pop();
                out.push(b']');
                newick::write_length(out, tree.length_text(node));
            }
            TreeFormat::Nhx => {
                newick::write_length(out, tree.length_text(node));
                out.extend(b"[&&NHX:");
                annotate(out, key, solved, node, b':');
                // NHX has no place for a tree's name but a tag of its root.
                if node == 0 {
                    field::display(out, format_args!("tree={}", tag_value(name)), b':');
                }
                out.pop();
                out.push(b']');
            }
        }
    });
    out.push(b';');
}

/// Appends a node's annotations, each with `end` after it.
fn annotate(out: &mut Vec<u8>, key: &str, solved: Solved, node: usize, end: u8) {
    let mut add =
        |key: &str, value: &dyn Display| field::display(out, format_args!("{key}={value}"), end);
    add(key, &solved.answer.label[node]);

    if let Some((min, max)) = solved.answer.range.get(node) {
        add("min", min);
        add("max", max);
    }
    if let Some(chances) = solved.chances {
        let (chances, six_places) = (&chances.nodes[node], |number: f64| {
            (number.abs() * 1e6).round() / 1e6
        });
        add("probability", &six_places(chances.label));
        add("mean", &six_places(chances.mean));
        add("low", &chances.low);
        add("high", &chances.high);
    }
}

/// NHX has no quotes.
fn tag_value(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || "[]():;,='".contains(c), "_")
}
