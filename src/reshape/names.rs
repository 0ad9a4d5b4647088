//! The leaves that `--drop` or `--outgroup` names.

use std::sync::atomic::{AtomicBool, Ordering};

use foldhash::HashMap;

/// Some names, each with whether a tree has had it. Spaces and underscores count as the same.
pub struct NameList {
    /// Sorted.
    names: Vec<(String, AtomicBool)>,
    /// For each way to write a name, the names that it stands for.
    spellings: HashMap<String, Vec<usize>>,
}

impl NameList {
    /// A `list` has commas between its names, but is tried as one name too.
    pub fn new<'a>(single: impl IntoIterator<Item = &'a str>, lists: &[&'a str]) -> NameList {
        let parts = |list: &'a str| {
            list.split(',')
                .map(str::trim)
                .filter(|name| !name.is_empty())
        };
        let mut names: Vec<&str> = single
            .into_iter()
            .chain(lists.iter().copied().flat_map(parts))
            .collect();
        names.sort_unstable();
        names.dedup();

        let mut spellings = HashMap::<String, Vec<usize>>::default();
        let mut add = |text: &str, name: &str| {
            for spelling in [text.into(), text.replace(' ', "_"), text.replace('_', " ")] {
                spellings
                    .entry(spelling)
                    .or_default()
                    .extend(names.binary_search(&name));
            }
        };
        names.iter().for_each(|name| add(name, name));
        for &list in lists {
            parts(list).for_each(|name| add(list, name));
        }

        let names = names
            .iter()
            .map(|&name| (name.into(), AtomicBool::new(false)))
            .collect();
        NameList { names, spellings }
    }

    pub fn has(&self, leaf: &str) -> bool {
        let Some(places) = self.spellings.get(leaf) else {
            return false;
        };
        for &place in places {
            self.names[place].1.store(true, Ordering::Relaxed);
        }
        true
    }

    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(|(name, _)| name.as_str()).collect()
    }

    /// The names that [`NameList::has`] was never asked about.
    pub fn unmet(&self) -> Vec<&str> {
        let unmet = self
            .names
            .iter()
            .filter(|(_, met)| !met.load(Ordering::Relaxed));
        unmet.map(|(name, _)| name.as_str()).collect()
    }
}
