//! Newick's grammar. The parser keeps one open node and climbs by its parent, so it never recurses.

use std::borrow::Cow;
use std::ops::Range;

use super::annotation;
use super::nodes::{NodeLabel, ParsedNodes, TextSpan};
use super::regular::{self, ENDS_NAME};
use crate::input::limits;
use crate::input::scan::{self, Closing};
use crate::warnings::quoted;

/// What is wrong with a tree's text, and where.
#[derive(Debug, PartialEq)]
pub struct SyntaxError {
    pub at: usize,
    pub reason: String,
}

/// Fills `nodes` from a tree without its `;`, keeping the annotation `key`.
pub fn parse(text: &str, key: Option<&str>, nodes: &mut ParsedNodes) -> Result<(), SyntaxError> {
    NewickCursor::new(text, key, nodes).tree(regular::label)
}

/// A place in a tree's text, with what has been parsed before it.
struct NewickCursor<'a> {
    text: &'a str,
    at: usize,
    key: Option<&'a str>,
    nodes: &'a mut ParsedNodes,
}

impl<'a> NewickCursor<'a> {
    fn new(text: &'a str, key: Option<&'a str>, nodes: &'a mut ParsedNodes) -> NewickCursor<'a> {
        nodes.clear();
        NewickCursor {
            text,
            at: 0,
            key,
            nodes,
        }
    }

    /// `shortcut` may read a label in place of [`NewickCursor::label`].
    fn tree(
        &mut self,
        shortcut: impl Fn(&[u8], usize) -> Option<(NodeLabel, usize)>,
    ) -> Result<(), SyntaxError> {
        let mut open = 0;
        loop {
            // Down to the next leaf.
            let mut node = self.add_node(open)?;
            if self.peek() == Some(b'(') {
                (open, self.at) = (node, self.at + 1);
                continue;
            }
            self.nodes.leaves.push(node as u32);

            // Up through the nodes that end after it.
            loop {
                match shortcut(self.text.as_bytes(), self.at) {
                    Some((label, end)) => (self.nodes.labels[node], self.at) = (label, end),
                    None => self.nodes.labels[node] = self.label(node)?,
                }

                match self.peek() {
                    Some(b',') if node > 0 => break,
                    Some(b')') if node > 0 => self.at += 1,
                    _ => return self.end(node),
                }
                (node, open) = (open, self.nodes.parents[open] as usize);
            }
            self.at += 1;
        }
    }

    #[inline(always)]
    fn add_node(&mut self, parent: usize) -> Result<usize, SyntaxError> {
        let node = self.nodes.parents.len();
        if node == limits::NODES {
            let limit = limits::NODES;
            return self.fail(format!("the tree has more than the limit of {limit} nodes"));
        }
        self.nodes.parents.push(parent as u32);
        self.nodes.labels.push(NodeLabel::default());

        if self.peek().is_some_and(|byte| byte <= b' ' || byte == b'[') {
            self.skip(node)?;
        }
        Ok(node)
    }

    /// Nothing that goes on a tree follows `node`, which is right only at the root's end.
    #[cold]
    fn end(&self, node: usize) -> Result<(), SyntaxError> {
        match self.text[self.at..].chars().next() {
            None if self.text.trim().is_empty() => self.fail("the tree is empty"),
            None if node == 0 => Ok(()),
            None => self.fail("the tree ends with a ( still open; is the file cut short?"),
            Some(',' | ')') => self.fail("the tree goes on after its root; a ( is missing"),
            Some(found) => self.fail(format!(
                "{found:?} cannot stand here; is a comma missing, or does a name need 'quotes'?"
            )),
        }
    }

    /// A node's name and length, and what stands between and after them.
    fn label(&mut self, node: usize) -> Result<NodeLabel, SyntaxError> {
        self.skip(node)?;
        let name = match self.peek() {
            Some(b'\'') => self.quoted_name()?,
            Some(b'"') => {
                (self.double_quoted_name()).map_or_else(|| self.unquoted_name(node), Ok)?
            }
            _ => self.unquoted_name(node)?,
        };
        if name.len() > limits::NAME {
            let limit = limits::NAME;
            return self.fail(format!("a name is longer than the limit of {limit} bytes"));
        }
        self.skip(node)?;

        let mut length = TextSpan::default();
        if self.peek() == Some(b':') {
            self.at += 1;
            self.skip(node)?;
            length = self.length()?;
            self.skip(node)?;
        }
        Ok(NodeLabel { name, length })
    }

    fn unquoted_name(&mut self, node: usize) -> Result<TextSpan, SyntaxError> {
        let first = self.word();

        // A comment may stand inside a name.
        let mut joined: Option<String> = None;
        while self.peek() == Some(b'[') {
            self.comment(node)?;
            let part = self.word();
            if !part.is_empty() {
                let name = joined.get_or_insert_with(|| self.text[first.clone()].to_owned());
                name.push_str(&self.text[part]);
            }
        }

        Ok(match joined {
            Some(name) => self.nodes.rewrite(self.text, &name),
            None => TextSpan::new(first),
        })
    }

    fn quoted_name(&mut self) -> Result<TextSpan, SyntaxError> {
        match scan::close_quote(self.text.as_bytes(), self.at) {
            Closing::After(end) => Ok(self.unquote(end)),
            _ => self.fail(format!(
                "a 'quote is not closed within the limit of {} bytes",
                limits::NAME
            )),
        }
    }

    /// `None` where the quotes are around only part of the name, as in `"Candidatus" Arca`.
    fn double_quoted_name(&mut self) -> Option<TextSpan> {
        let bytes = self.text.as_bytes();
        let Closing::After(end) = scan::close_double_quote(bytes, self.at) else {
            return None;
        };

        let next = bytes[end..].trim_ascii_start().first();
        (next.is_none_or(|next| b",):[".contains(next))).then(|| self.unquote(end))
    }

    fn unquote(&mut self, end: usize) -> TextSpan {
        let start = std::mem::replace(&mut self.at, end);
        match scan::unquote(&self.text[start..end]) {
            Cow::Borrowed(_) => TextSpan::new(start + 1..end - 1),
            Cow::Owned(name) => self.nodes.rewrite(self.text, &name),
        }
    }

    /// Empty where the length is unknown or not finite.
    fn length(&mut self) -> Result<TextSpan, SyntaxError> {
        let word = self.word();
        let length = &self.text[word.clone()];

        match length.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(TextSpan::new(word)),
            Ok(_) => Ok(TextSpan::default()),
            Err(_) if matches!(length, "" | "NA" | "None") => Ok(TextSpan::default()),
            Err(_) => self.fail(format!(
                "{} is not a branch length; a name with a colon needs 'quotes'",
                quoted(length)
            )),
        }
    }

    /// The text up to the next byte that ends a name, without the space at its end.
    fn word(&mut self) -> Range<usize> {
        let (start, rest) = (self.at, &self.text.as_bytes()[self.at..]);
        let len = rest.iter().position(|&byte| ENDS_NAME[usize::from(byte)]);
        let word = &rest[..len.unwrap_or(rest.len())];

        self.at += word.len();
        start..start + word.trim_ascii_end().len()
    }

    /// Passes white space and comments.
    #[inline]
    fn skip(&mut self, node: usize) -> Result<(), SyntaxError> {
        loop {
            match self.peek() {
                Some(b'[') => self.comment(node)?,
                Some(byte) if byte.is_ascii_whitespace() => self.at += 1,
                _ => return Ok(()),
            }
        }
    }

    fn comment(&mut self, node: usize) -> Result<(), SyntaxError> {
        let Closing::After(end) = scan::close_comment(self.text.as_bytes(), self.at) else {
            let (size, depth) = (limits::COMMENT >> 20, limits::COMMENT_DEPTH);
            return self.fail(format!(
                "a [comment is not closed within the limits of {size} MiB and {depth} levels"
            ));
        };
        let start = std::mem::replace(&mut self.at, end) + 1;
        let comment = &self.text[start..end - 1];
        let span = |value: Range<usize>| TextSpan::new(start + value.start..start + value.end);

        let is_leaf = node + 1 == self.nodes.parents.len();
        if is_leaf
            && comment.starts_with("&&NHX")
            && let Some(species) = annotation::values(comment, "S").next()
        {
            self.nodes.annotate(node).species = span(species);
        }

        for value in self
            .key
            .iter()
            .flat_map(|key| annotation::values(comment, key))
        {
            let earlier = self.nodes.annotations_of(node).value;
            let earlier = earlier.map(|earlier| self.nodes.slice(self.text, earlier));
            match earlier.map(|earlier| earlier == &comment[value.clone()]) {
                None => self.nodes.annotate(node).value = Some(span(value)),
                Some(false) => self.nodes.annotate(node).rival = Some(span(value)),
                Some(true) => {}
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[cold]
    fn fail<T>(&self, reason: impl Into<String>) -> Result<T, SyntaxError> {
        Err(SyntaxError {
            at: self.at,
            reason: reason.into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;
    use crate::input::testing::check;

    fn trees() -> impl Strategy<Value = String> {
        let names = [
            "",
            "a",
            "s12",
            "Homo_sapiens",
            "a_name_that_is_longer_than_two_blocks_of_it",
            "a_name_with_a_comment[in]its_second_block",
            "é b",
            "x'",
            " a",
            "a ",
            "'q,'",
            "\"d\"",
            "a[c]b",
            "\t",
            "!",
        ];
        let lengths = [
            "",
            ":0.25",
            ":12",
            ":0.123456789012",
            ":7.",
            ":.5",
            ":1e-3",
            ":-1",
            ":1.2.3",
            ":",
            ":1 ",
            ":1[c]",
            ":9é",
            ":1/",
            ":1:",
        ];
        let label = move || {
            let length =
                prop_oneof![5 => select(lengths[..4].to_vec()), 1 => select(lengths.to_vec())];
            (select(names.to_vec()), length).prop_map(|(name, length)| [name, length].concat())
        };

        label().prop_recursive(4, 24, 3, move |subtree| {
            (prop::collection::vec(subtree, 1..4), label())
                .prop_map(|(children, label)| format!("({}){label}", children.join(",")))
        })
    }

    #[test]
    fn the_shortcut_changes_no_tree_and_no_error() {
        let taken = Cell::new(0);
        check(1000, trees(), |text| {
            let (mut fast, mut general) = (ParsedNodes::default(), ParsedNodes::default());
            let shortcut = |bytes: &[u8], at| {
                regular::label(bytes, at).inspect(|_| taken.set(taken.get() + 1))
            };

            assert_eq!(
                NewickCursor::new(&text, None, &mut fast).tree(shortcut),
                NewickCursor::new(&text, None, &mut general).tree(|_, _| None)
            );
            assert_eq!(fast, general);
        });
        assert!(taken.get() > 1000, "{taken:?}");
    }
}
