//! What a forest knows of each tree and each problem, beside its arrays.

use crate::failure::{Cause, Failure};
use crate::tree::InexactLeaf;

/// How much of each array of its forest a tree takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TreeEntry {
    /// Zero for a tree that could not be read.
    pub nodes: u32,
    pub leaves: u32,
    pub problems: u32,
}

/// What the comments in front of a tree say of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TreeMarks {
    /// True for `[&R]` and false for `[&U]`.
    pub rooted: Option<bool>,
    /// The number in `[&W 0.9]` or `[&W 1/3]`, as written.
    pub weight: Option<String>,
}

impl TreeMarks {
    /// The value of a weight as written; `None` unless it is finite and not negative.
    pub fn parse_weight(text: &str) -> Option<f64> {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let number = |part: &str| {
            let number: f64 = part.trim().parse().ok()?;
            (number.is_finite() && number >= 0.0).then_some(number)
        };

        Some(number(above)? / number(below)?).filter(|weight| weight.is_finite())
    }
}

/// Why a problem, as it was read, cannot be solved.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub cause: Cause,
    pub message: String,
    /// The places, among the leaves, of those whose values could not be read. The message is the
    /// first one's. Empty where the fault is not that of single values.
    pub bad_leaves: Vec<u32>,
}

impl Fault {
    pub fn new(cause: Cause, message: impl Into<String>) -> Fault {
        Fault {
            cause,
            message: message.into(),
            bad_leaves: Vec::new(),
        }
    }

    pub fn failure(&self) -> Failure {
        Failure::new(self.cause, &self.message)
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Fault {
        Fault::new(failure.cause, failure.message)
    }
}

/// What sets a problem apart from a mere list of exact values. The default is nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ProblemEntry {
    pub inexact: Vec<InexactLeaf>,
    /// The places, among the leaves, of those that the label source does not list. `inexact` holds
    /// them as unknown. A version 1 collection tells them only where there is one unknown leaf.
    pub unlisted: Vec<u32>,
    /// Its cause is [`Cause::Unlisted`] only where nothing else is wrong.
    pub fault: Option<Fault>,
}

impl ProblemEntry {
    /// About how much memory it takes in [`ProblemEntries`].
    pub fn held_bytes(&self) -> usize {
        if self.is_ordinary() {
            return 0;
        }
        let fault = (self.fault.iter())
            .map(|fault| fault.message.len() + size_of_val(&fault.bad_leaves[..]));
        size_of::<ProblemEntry>()
            + size_of_val(&self.inexact[..])
            + size_of_val(&self.unlisted[..])
            + fault.sum::<usize>()
    }

    #[inline]
    pub fn is_ordinary(&self) -> bool {
        self.inexact.is_empty() && self.unlisted.is_empty() && self.fault.is_none()
    }
}

/// An entry for each problem. Nearly all are the default, and those take at most a word.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ProblemEntries {
    len: usize,
    /// It ends with the last that is not the default.
    special: Vec<Option<Box<ProblemEntry>>>,
}

static ORDINARY: ProblemEntry = ProblemEntry {
    inexact: Vec::new(),
    unlisted: Vec::new(),
    fault: None,
};

impl ProblemEntries {
    pub fn ordinary(len: usize) -> ProblemEntries {
        ProblemEntries {
            len,
            special: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn push(&mut self, entry: ProblemEntry) {
        self.len += 1;
        if !entry.is_ordinary() {
            *self.get_mut(self.len - 1) = entry;
        }
    }

    #[inline]
    pub fn get(&self, problem: usize) -> &ProblemEntry {
        (self.special.get(problem).and_then(Option::as_deref)).unwrap_or(&ORDINARY)
    }

    pub fn get_mut(&mut self, problem: usize) -> &mut ProblemEntry {
        if self.special.len() <= problem {
            self.special.resize(problem + 1, None);
        }
        self.special[problem].get_or_insert_default()
    }

    /// Those that may differ from the default, with their numbers.
    pub fn special(&self) -> impl Iterator<Item = (usize, &ProblemEntry)> {
        let all = self.special.iter().enumerate();
        all.filter_map(|(problem, entry)| Some((problem, entry.as_deref()?)))
    }

    pub fn special_mut(&mut self) -> impl Iterator<Item = &mut ProblemEntry> {
        self.special.iter_mut().filter_map(Option::as_deref_mut)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_is_a_decimal_or_a_fraction() {
        for (text, weight) in [("0.9", 0.9), ("1/4", 0.25), ("3 / 2", 1.5), ("0", 0.0)] {
            assert_eq!(TreeMarks::parse_weight(text), Some(weight), "{text}");
        }
        for text in ["", "x", "-1", "1/0", "0/0", "-1/-2", "inf", "1/2/3"] {
            assert_eq!(TreeMarks::parse_weight(text), None, "{text}");
        }
    }
}
