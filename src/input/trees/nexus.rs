//! NEXUS files: the TREE commands, with the names that TRANSLATE or the taxa give their leaves.

use std::io;
use std::sync::Arc;

use super::marks;
use super::translation::Translation;
use super::tree_text::{Cutter, TreeText};
use crate::forest::TreeMarks;
use crate::input::limits;
use crate::input::nexus::{BlockKind, NexusBlocks, NexusWord, NexusWords};
use crate::input::scan::{self, StatementRules, starts_with_word};
use crate::input::text::{TextWindow, count_lines};

/// Cuts a NEXUS file into commands, and hands on those that are trees.
pub struct NexusCutter {
    text: TextWindow,
    state: NexusTreeState,
}

/// What earlier commands have said that bears on the next tree.
#[derive(Default)]
struct NexusTreeState {
    blocks: NexusBlocks,
    /// The block's TRANSLATE, or what is wrong with it.
    translation: Option<Result<Arc<Translation>, String>>,
}

impl NexusCutter {
    pub fn new(text: TextWindow) -> NexusCutter {
        NexusCutter {
            text,
            state: NexusTreeState::default(),
        }
    }
}

impl Cutter for NexusCutter {
    fn next(&mut self) -> io::Result<Option<TreeText>> {
        while scan::skip_filler(&mut self.text, |_| ())? {
            let in_trees = self.state.blocks.kind == BlockKind::Trees;
            let rules = StatementRules {
                has_words: true,
                breaks_before: &|_, line| in_trees && starts_command(line),
            };

            let len = rules.read_statement(&mut self.text)?;
            let tree = self.state.read(&self.text.rest()[..len], self.text.line());
            self.text.consume(len);
            if tree.is_some() {
                return Ok(tree);
            }
        }
        Ok(None)
    }

    fn text(&self) -> &TextWindow {
        &self.text
    }
}

impl NexusTreeState {
    fn read(&mut self, command: &str, line: u64) -> Option<TreeText> {
        let is = |keyword| starts_with_word(command, keyword);
        let in_trees = self.blocks.kind == BlockKind::Trees;
        if is_tree(command) {
            return Some(self.tree(command, line));
        }
        self.blocks.note(command);

        if is("begin") {
            self.translation = None;
        } else if is("translate") {
            self.translation = Some(Translation::read(command, line).map(Arc::new));
        } else if is("matrix") && !in_trees {
            self.blocks.note_matrix(command);
        } else if in_trees
            && !is("taxlabels")
            && (command.contains("),") || command.starts_with(['(', '[']))
        {
            let reason = "this is not a TREE command, though it holds a tree or an open [comment";
            return Some(TreeText::broken(line, reason));
        }
        None
    }

    fn tree(&self, command: &str, line: u64) -> TreeText {
        let mut words = NexusWords::after_keyword(command, b",=*");
        let (mut id, mut marks) = (String::new(), TreeMarks::default());
        let mut tree = loop {
            marks::read(&command[words.at..], &mut marks);
            match words.next() {
                Some(NexusWord::Name(word)) if id.len() + word.len() > limits::NAME => {
                    let limit = limits::NAME;
                    id.clear();
                    break TreeText::broken(
                        line,
                        format!("a tree's name is longer than the limit of {limit} bytes"),
                    );
                }
                Some(NexusWord::Name(word)) if id.is_empty() => id = word.into_owned(),
                Some(NexusWord::Name(word)) => id.extend([" ", &word]),
                Some(NexusWord::Mark(b'*')) => {}
                Some(NexusWord::Mark(b'=')) => {
                    let (before, newick) = command.split_at(words.at);
                    break TreeText::new(String::new(), line + count_lines(before), newick);
                }
                Some(NexusWord::Mark(_)) | None => {
                    let reason = "a TREE command lacks its =; write TREE name = (...);";
                    break TreeText::broken(line, reason);
                }
            }
        };

        match (&self.translation, self.blocks.taxa()) {
            (Some(Ok(translation)), _) => tree.translation = Some(translation.clone()),
            (Some(Err(reason)), _) => tree = TreeText::broken(tree.line, reason),
            (None, []) => {}
            (None, taxa) => tree.translation = Some(Arc::new(Translation::Numbered(taxa.into()))),
        }
        TreeText { id, marks, ..tree }
    }
}

fn is_tree(command: &str) -> bool {
    starts_with_word(command, "tree") || starts_with_word(command, "utree")
}

/// Some programs leave out the `;` before the first tree, and a broken tree may lack it.
fn starts_command(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t']);
    let ends_block = starts_with_word(line, "end") && line[3..].trim_start().starts_with(';');
    ends_block || is_tree(line) && line.lines().next().is_some_and(|line| line.contains('='))
}
