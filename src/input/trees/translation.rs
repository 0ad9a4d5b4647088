//! The names that a NEXUS file gives to the tokens in its trees.

use std::sync::Arc;

use foldhash::HashMap;

use crate::input::limits;
use crate::input::nexus::{NexusWord, NexusWords, TaxonList};
use crate::warnings::quoted;

/// Where a leaf's token is looked up.
pub enum Translation {
    /// A TRANSLATE command.
    Listed {
        names: HashMap<String, String>,
        longest: usize,
    },
    /// A taxon's number stands for it. With several lists, they must agree.
    Numbered(Vec<Arc<TaxonList>>),
}

impl Translation {
    /// Reads the TRANSLATE command on `line`.
    pub fn read(command: &str, line: u64) -> Result<Translation, String> {
        let fail = |reason: String| Err(format!("the TRANSLATE at line {line} {reason}"));
        let mut names = HashMap::<String, String>::default();
        let (mut token, mut name) = (None, String::new());

        for word in NexusWords::after_keyword(command, b",=*").chain([NexusWord::Mark(b',')]) {
            match word {
                NexusWord::Name(word) if token.is_none() => token = Some(word),
                NexusWord::Name(word) if name.is_empty() => name = word.into(),
                NexusWord::Name(word) => name.extend([" ", &word]),
                NexusWord::Mark(b',') => {
                    let Some(token) = token.take() else { continue };
                    let earlier = names.insert(token.to_string(), name.clone());
                    if name.is_empty() || earlier.is_some_and(|earlier| earlier != name) {
                        return fail(format!("must give {} exactly one name", quoted(&token)));
                    }
                    if names.len() > limits::NODES / 2 {
                        return fail(format!("is past the limit of {} names", limits::NODES / 2));
                    }
                    name.clear();
                }
                NexusWord::Mark(mark) => {
                    let mark = char::from(mark);
                    return fail(format!("has a stray {mark}; put the name in 'quotes'"));
                }
            }
        }
        let longest = names.values().map(String::len).max().unwrap_or(0);
        Ok(Translation::Listed { names, longest })
    }

    pub fn longest_name(&self) -> usize {
        match self {
            Translation::Listed { longest, .. } => *longest,
            Translation::Numbered(lists) => {
                lists.iter().map(|list| list.longest).max().unwrap_or(0)
            }
        }
    }

    /// The name for a token; `None` where the token is the name.
    pub fn name(&self, token: &str) -> Result<Option<&str>, String> {
        let lists = match self {
            Translation::Listed { names, .. } => return Ok(names.get(token).map(String::as_str)),
            Translation::Numbered(lists) => lists,
        };

        let mut names = lists.iter().filter_map(|list| list.by_number(token));
        let first = names.next();
        match first.zip(names.find(|&other| Some(other) != first)) {
            None => Ok(first),
            Some((first, other)) => Err(format!(
                "taxon {token} could be {} or {}, since the file has several TAXA blocks; \
                 name one in the TREES block with LINK TAXA = its title;",
                quoted(first),
                quoted(other)
            )),
        }
    }
}
