//! A block's taxa, for which their numbers may stand.

use foldhash::HashSet;

use crate::forest::Strings;

/// The taxa of one block, in order.
pub struct TaxonList {
    pub title: String,
    pub names: Strings,
    /// The bytes of the longest name.
    pub longest: usize,
    /// The names that are numbers themselves.
    numbers: HashSet<usize>,
}

impl TaxonList {
    pub fn new(title: &str, names: Strings) -> TaxonList {
        TaxonList {
            title: title.into(),
            longest: names.iter().map(str::len).max().unwrap_or(0),
            numbers: names.iter().filter_map(number).collect(),
            names,
        }
    }

    /// The taxon whose number this is, unless some taxon has that number for its name.
    pub fn by_number(&self, token: &str) -> Option<&str> {
        let number = number(token).filter(|number| !self.numbers.contains(number))?;
        (number <= self.names.len()).then(|| self.names.get(number - 1))
    }
}

fn number(token: &str) -> Option<usize> {
    let is_number = token.starts_with(|first| matches!(first, '1'..='9'));
    token.parse().ok().filter(|_| is_number)
}

/// In NEXUS, letter case does not count, and an underscore is a space.
pub fn folded(name: &str) -> String {
    name.replace('_', " ").to_lowercase()
}

pub fn same_title(a: &str, b: &str) -> bool {
    folded(a) == folded(b)
}
