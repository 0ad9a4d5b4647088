//! The Newick parser, and the tree that it makes.

mod annotation;
mod grammar;
mod nodes;
mod regular;

use super::marks;
use super::translation::Translation;
use super::tree_text::TreeText;
use crate::forest::{Forest, Needs, TreeMarks};
use crate::input::limits;
use crate::input::text::count_lines;
use crate::tree;
use crate::warnings::quoted;
use grammar::SyntaxError;
use nodes::{ParsedNodes, TextSpan};

/// Parses tree after tree into the same arrays.
#[derive(Default)]
pub struct NewickParser {
    /// The `[&KEY=...]` annotation to keep.
    key: Option<String>,
    nodes: ParsedNodes,
    marks: TreeMarks,
}

/// A tree as the parser has it, until the parser's next tree.
pub struct ParsedTree<'a> {
    parser: &'a NewickParser,
    source: &'a TreeText,
    text: &'a str,
}

/// What a leaf has of the annotation that the parser was made for.
#[derive(Clone, Copy)]
pub enum LeafAnnotation<'a> {
    Absent,
    Value(&'a str),
    /// It is there twice, with these different values.
    Conflict(&'a str, &'a str),
}

impl NewickParser {
    pub fn new(key: Option<&str>) -> NewickParser {
        NewickParser {
            key: key.map(str::to_owned),
            ..NewickParser::default()
        }
    }

    /// An error is the whole message for the tree's row.
    pub fn parse<'a>(
        &'a mut self,
        source: &'a TreeText,
        file: &str,
    ) -> Result<ParsedTree<'a>, String> {
        let place = |lines: u64| match source.line {
            0 => file.to_owned(),
            line => format!("{file}, line {}", line + lines),
        };
        let placed = |reason: &dyn std::fmt::Display| format!("{}: {reason}", place(0));
        let text = source.newick.as_ref().map_err(|why| placed(why))?;

        self.read_marks(source, text).map_err(|why| placed(&why))?;
        let parsed = grammar::parse(text, self.key.as_deref(), &mut self.nodes);
        parsed.map_err(|SyntaxError { at, reason }| {
            let before = &text[..at];
            let shown = before.char_indices().rev().nth(29).map_or(0, |(at, _)| at);
            let shown = quoted(&before[shown..].replace('\n', " "));
            format!("{}, after {shown}: {reason}", place(count_lines(before)))
        })?;
        if let Some(translation) = &source.translation {
            self.translate(translation, text)
                .map_err(|why| placed(&why))?;
        }

        Ok(ParsedTree {
            parser: self,
            source,
            text,
        })
    }

    fn read_marks(&mut self, source: &TreeText, text: &str) -> Result<(), String> {
        self.marks = source.marks.clone();
        marks::read(text, &mut self.marks);

        match &self.marks.weight {
            Some(weight) if TreeMarks::parse_weight(weight).is_none() => Err(format!(
                "the tree's weight {} is not a number or fraction of at least 0",
                quoted(weight)
            )),
            _ => Ok(()),
        }
    }

    fn translate(&mut self, translation: &Translation, text: &str) -> Result<(), String> {
        let nodes = &mut self.nodes;
        let limit = limits::RECORD.min(limits::NAME_GROWTH * text.len());

        for place in 0..nodes.leaves.len() {
            let leaf = nodes.leaves[place] as usize;
            let Some(name) = translation.name(nodes.slice(text, nodes.labels[leaf].name))? else {
                continue;
            };

            if nodes.rewritten.len() + name.len() > limit {
                return Err(format!(
                    "its leaves' names are longer than the limit of {} MiB, or of {} times the tree",
                    limits::RECORD >> 20,
                    limits::NAME_GROWTH
                ));
            }
            nodes.labels[leaf].name = nodes.rewrite(text, name);
        }
        Ok(())
    }
}

impl<'a> ParsedTree<'a> {
    pub fn id(&self) -> &'a str {
        &self.source.id
    }

    /// Each leaf's name, in order.
    pub fn leaf_names(&self) -> Vec<&'a str> {
        let nodes = &self.parser.nodes;
        let mut names = Vec::with_capacity(nodes.leaves.len());
        for &leaf in &nodes.leaves {
            names.push(self.slice(nodes.labels[leaf as usize].name));
        }
        names
    }

    pub fn leaf_annotations(&self) -> impl Iterator<Item = LeafAnnotation<'a>> {
        let nodes = &self.parser.nodes;
        nodes.leaves.iter().map(|&leaf| {
            let annotations = nodes.annotations_of(leaf as usize);
            match (annotations.value, annotations.rival) {
                (None, _) => LeafAnnotation::Absent,
                (Some(value), None) => LeafAnnotation::Value(self.slice(value)),
                (Some(a), Some(b)) => LeafAnnotation::Conflict(self.slice(a), self.slice(b)),
            }
        })
    }

    /// The full names of the phyloXML properties that answer to `key`.
    pub fn properties_named(&self, key: &str) -> Vec<&'a str> {
        let properties = self.source.properties.iter().map(String::as_str);
        (properties.filter(|full| full.rsplit(':').next() == Some(key))).collect()
    }

    /// Adds it as the forest's last tree, without problems.
    pub fn add_to(&self, forest: &mut Forest, needs: Needs) {
        let nodes = &self.parser.nodes;
        forest.parents.to_mut().extend(&nodes.parents);
        if needs.names {
            (nodes.labels.iter()).for_each(|label| forest.names.push(self.slice(label.name)));
        }
        if needs.lengths {
            (nodes.labels.iter()).for_each(|label| forest.lengths.push(self.slice(label.length)));
        }

        forest.add_tree(self.id(), nodes.parents.len(), nodes.leaves.len());
        forest.mark_tree(&self.parser.marks);

        let tag = |node: usize| match tree::is_leaf(&nodes.parents, node) {
            true => self.slice(nodes.annotations_of(node).species),
            false => "",
        };
        if needs.names && (0..nodes.annotations.len()).any(|node| !tag(node).is_empty()) {
            forest.tag_species((0..nodes.parents.len()).map(tag));
        }
    }

    #[inline(always)]
    fn slice(&self, span: TextSpan) -> &'a str {
        self.parser.nodes.slice(self.text, span)
    }
}
