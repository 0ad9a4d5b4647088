//! Looking for a word in bytes that pass by.

use std::io::{self, Write};

use memchr::memmem;

/// Takes bytes in pieces of any size, and notes whether the word was among them.
pub struct WordSearch {
    word: &'static [u8],
    /// The last bytes, in which the word may have begun.
    window: Vec<u8>,
    pub is_found: bool,
}

impl WordSearch {
    pub fn new(word: &'static [u8]) -> WordSearch {
        WordSearch {
            word,
            window: Vec::new(),
            is_found: false,
        }
    }
}

impl Write for WordSearch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.window.extend_from_slice(bytes);
        self.is_found |= memmem::find(&self.window, self.word).is_some();

        let passed = self.window.len().saturating_sub(self.word.len());
        self.window.drain(..passed);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_found_however_the_bytes_are_cut() {
        for (text, has_word) in [("a merge and a mergeCell.", true), ("merge Cell", false)] {
            for size in 1..=text.len() {
                let mut search = WordSearch::new(b"mergeCell");
                for piece in text.as_bytes().chunks(size) {
                    search.write_all(piece).unwrap();
                }
                assert_eq!(search.is_found, has_word, "{text} in pieces of {size}");
            }
        }
    }
}
