//! Names that stand at the start or the end of longer ones, as a species' does in its genes'.

use super::index::NameIndex;

/// Some names, each under its place among them.
pub struct Affixes {
    pub index: NameIndex,
    /// So many of its entries are the names as they were given.
    count: usize,
    /// The names' different lengths, the greatest first: of all, and of those with each first byte.
    lengths: Vec<usize>,
    lengths_by_start: Vec<Vec<usize>>,
}

impl Affixes {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> Affixes {
        let names: Vec<&str> = names.collect();
        let mut index: NameIndex = names.iter().collect();
        let count = index.len();
        let (mut lengths, mut lengths_by_start) = (Vec::new(), vec![Vec::new(); 256]);

        // OrthoFinder's spelling is so common that it is no slip to be forgiven.
        let underscored = names.iter().map(|name| name.replace(['.', ' '], "_"));
        let is_own = |(row, name): &(usize, String)| {
            index.exact(name).is_none() && index.find(name) == Some(*row as u32)
        };
        for (row, name) in underscored.enumerate().filter(is_own).collect::<Vec<_>>() {
            index.insert(&name, row);
        }

        for name in names {
            lengths.push(name.len());
            lengths_by_start[start_of(name)].push(name.len());
        }

        for lengths in lengths_by_start.iter_mut().chain([&mut lengths]) {
            lengths.sort_unstable_by(|a, b| b.cmp(a));
            lengths.dedup();
        }
        Affixes {
            index,
            count,
            lengths,
            lengths_by_start,
        }
    }

    /// The places of the names that are all of the leaf's, or start it before a character that is
    /// no letter or digit. The longest comes first.
    #[inline]
    pub fn starting(&self, leaf: &str) -> impl Iterator<Item = usize> {
        // MAFFT marks a sequence that it has reversed.
        let leaf = leaf.strip_prefix("_R_").unwrap_or(leaf);
        self.lengths_by_start[start_of(leaf)]
            .iter()
            .filter_map(move |&len| {
                let (start, rest) = leaf.split_at_checked(len)?;
                self.place(start, !rest.starts_with(char::is_alphanumeric))
            })
    }

    /// The place of the longest name that ends the leaf's, set off in the same way.
    pub fn ending(&self, leaf: &str) -> Option<usize> {
        self.lengths.iter().find_map(|&len| {
            let (rest, end) = leaf.split_at_checked(leaf.len().checked_sub(len)?)?;
            self.place(end, !rest.ends_with(char::is_alphanumeric))
        })
    }

    #[inline]
    fn place(&self, part: &str, is_set_off: bool) -> Option<usize> {
        let id = is_set_off.then(|| self.index.find(part))??;
        self.index.only_row(id).map(|row| row as usize)
    }

    /// The name most like the leaf's start. Of equals, the first.
    pub fn nearest_start(&self, leaf: &str) -> &str {
        let start = |name: &str, len: usize| {
            name.chars()
                .take(len.min(100))
                .collect::<String>()
                .to_lowercase()
        };
        let unlikeness = |name: &str| {
            let len = name.chars().count();
            -strsim::normalized_levenshtein(&start(name, len), &start(leaf, len))
        };

        let scored = self
            .index
            .names()
            .iter()
            .take(self.count)
            .map(|name| (unlikeness(name), name));
        scored
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or("", |(_, name)| name)
    }
}

fn start_of(name: &str) -> usize {
    name.bytes()
        .next()
        .map_or(0, |byte| byte.to_ascii_lowercase().into())
}
