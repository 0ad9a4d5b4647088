//! The words of a NEXUS command.

use std::borrow::Cow;

use crate::input::scan::{self, Closing};

/// A name, without its quotes, or a single punctuation mark.
pub enum NexusWord<'a> {
    Name(Cow<'a, str>),
    Mark(u8),
}

/// Goes through a command's words, passing over its comments.
pub struct NexusWords<'a> {
    text: &'a str,
    /// Where the last word ended.
    pub at: usize,
    marks: &'static [u8],
}

impl<'a> NexusWords<'a> {
    /// The words after the command's own name. Each of `marks` ends a name and is a word itself.
    pub fn after_keyword(command: &'a str, marks: &'static [u8]) -> NexusWords<'a> {
        let mut words = NexusWords {
            text: command,
            at: 0,
            marks,
        };
        words.next();
        words
    }

    pub fn names(self) -> impl Iterator<Item = Cow<'a, str>> {
        self.filter_map(|word| match word {
            NexusWord::Name(name) => Some(name),
            NexusWord::Mark(_) => None,
        })
    }

    fn unquoted_name(&mut self, start: usize) -> NexusWord<'a> {
        // A star is a mark only where a word would start.
        let ends = |byte: &u8| {
            byte.is_ascii_whitespace()
                || *byte == b'['
                || *byte != b'*' && self.marks.contains(byte)
        };
        let len = self.text.as_bytes()[start..].iter().position(ends);

        self.at = len.map_or(self.text.len(), |len| start + len);
        NexusWord::Name(self.text[start..self.at].into())
    }
}

impl<'a> Iterator for NexusWords<'a> {
    type Item = NexusWord<'a>;

    fn next(&mut self) -> Option<NexusWord<'a>> {
        let bytes = self.text.as_bytes();
        loop {
            let (start, first) = (self.at, *bytes.get(self.at)?);
            self.at += 1;

            let closing = match first {
                _ if first.is_ascii_whitespace() => continue,
                _ if self.marks.contains(&first) => return Some(NexusWord::Mark(first)),
                b'[' => scan::close_comment(bytes, start),
                b'\'' => scan::close_quote(bytes, start),
                b'"' => scan::close_double_quote(bytes, start),
                _ => return Some(self.unquoted_name(start)),
            };

            match (closing, first) {
                (Closing::After(end), b'[') => self.at = end,
                (Closing::After(end), _) => {
                    self.at = end;
                    return Some(NexusWord::Name(scan::unquote(&self.text[start..end])));
                }
                (_, b'"') => return Some(self.unquoted_name(start)),
                _ => {
                    self.at = bytes.len();
                    return Some(NexusWord::Mark(first));
                }
            }
        }
    }
}

/// Calls `visit` with each `KEY` or `KEY=value` of a command. Keys come in lower case.
pub fn each_setting(command: &str, mut visit: impl FnMut(&str, &str)) {
    let mut words = NexusWords::after_keyword(command, b"=()").peekable();
    while let Some(word) = words.next() {
        let NexusWord::Name(key) = word else { continue };

        let mut value = String::new();
        if (words.next_if(|word| matches!(word, NexusWord::Mark(b'=')))).is_some() {
            match words.next() {
                Some(NexusWord::Name(name)) => value = name.into(),
                // A list in parentheses comes with a space after each name.
                _ => {
                    while let Some(NexusWord::Name(name)) = words.next() {
                        value.extend([&name, " "]);
                    }
                }
            }
        }
        visit(&key.to_ascii_lowercase(), value.trim());
    }
}
