//! Many short strings in one buffer.

use std::ops::Range;

/// A list of strings that costs two allocations, however many there are.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    pub fn with_capacity(strings: usize, bytes: usize) -> Strings {
        Strings {
            text: String::with_capacity(bytes),
            ends: Vec::with_capacity(strings),
        }
    }

    /// `None` unless `ends` rise through character boundaries to the end of `text`.
    pub fn from_parts(text: String, ends: Vec<usize>) -> Option<Strings> {
        let are_boundaries =
            || text.is_ascii() || ends.iter().all(|&end| text.is_char_boundary(end));
        let sound = ends.is_sorted() && are_boundaries();
        (sound && ends.last().unwrap_or(&0) == &text.len()).then_some(Strings { text, ends })
    }

    #[inline]
    pub fn push(&mut self, string: &str) {
        self.text.push_str(string);
        self.ends.push(self.text.len());
    }

    /// Makes room for more strings, of so many bytes together.
    pub fn reserve(&mut self, strings: usize, bytes: usize) {
        self.ends.reserve(strings);
        self.text.reserve(bytes);
    }

    pub fn shrink_to_fit(&mut self) {
        self.ends.shrink_to_fit();
        self.text.shrink_to_fit();
    }

    /// Adds empty strings until there are `len`.
    pub fn pad_to(&mut self, len: usize) {
        self.ends.resize(len.max(self.len()), self.text.len());
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.text[self.start(index)..self.ends[index]]
    }

    /// Some consecutive strings, joined. Those past the last count as empty.
    pub fn joined(&self, indices: Range<usize>) -> &str {
        let start = |index: usize| self.start(index.min(self.len()));
        &self.text[start(indices.start)..start(indices.end)]
    }

    #[inline]
    fn start(&self, index: usize) -> usize {
        if index == 0 { 0 } else { self.ends[index - 1] }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        let mut start = 0;
        (self.ends.iter()).map(move |&end| &self.text[std::mem::replace(&mut start, end)..end])
    }

    /// Those of one of these lengths. It touches the text of no others.
    pub fn of_lengths<const N: usize>(&self, lengths: [usize; N]) -> impl Iterator<Item = &str> {
        let mut start = 0;
        let spans = (self.ends.iter()).map(move |&end| std::mem::replace(&mut start, end)..end);
        (spans.filter(move |span| lengths.contains(&span.len()))).map(|span| &self.text[span])
    }

    /// All strings joined.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl<S: AsRef<str>> FromIterator<S> for Strings {
    fn from_iter<I: IntoIterator<Item = S>>(items: I) -> Strings {
        let mut strings = Strings::default();
        for item in items {
            strings.push(item.as_ref());
        }
        strings
    }
}
