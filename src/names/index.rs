//! A source's names, and the ways of looking one up.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::nearest::SortedNames;
use super::spelling::{self, Leniency};
use crate::forest::Strings;
use crate::warnings::Warnings;

const END: u32 = u32::MAX;
/// How many names of the same outline are compared with a leaf's. It keeps the work linear.
const MOST_ALIKE: usize = 64;

/// Names, each with a number and with the rows of the source that bear it.
#[derive(Clone, Debug, Default)]
pub struct NameIndex {
    names: Strings,
    table: HashTable<u32>,
    hasher: RandomState,
    /// For each name its latest link; for each link a row and the link before.
    heads: Vec<u32>,
    links: Vec<(u32, u32)>,

    /// These are made when a name first fails to match exactly.
    by_outline: OnceLock<Vec<(u64, u32)>>,
    sorted: OnceLock<SortedNames>,
}

/// A name that fits, and another if there are several.
#[derive(Clone, Copy, Debug)]
pub struct NameFit {
    pub id: u32,
    pub rival: Option<u32>,
}

impl NameIndex {
    /// Returns the name's number.
    pub fn insert(&mut self, name: &str, row: usize) -> u32 {
        // What was made for the names so far would miss this one.
        (self.by_outline, self.sorted) = Default::default();

        let id = self.intern(name);
        let head = &mut self.heads[id as usize];
        self.links.push((row as u32, *head));
        *head = self.links.len() as u32 - 1;
        id
    }

    /// The name's number. A new name gets that number for its one row.
    pub fn number(&mut self, name: &str) -> u32 {
        self.exact(name)
            .unwrap_or_else(|| self.insert(name, self.len()))
    }

    fn intern(&mut self, name: &str) -> u32 {
        let (names, hasher) = (&mut self.names, &self.hasher);
        let entry = self.table.entry(
            hasher.hash_one(name),
            |&id| names.get(id as usize) == name,
            |&id| hasher.hash_one(names.get(id as usize)),
        );

        let add = || {
            names.push(name);
            self.heads.push(END);
            names.len() as u32 - 1
        };
        *entry.or_insert_with(add).get()
    }

    /// About how much memory one more row of this name takes.
    #[inline]
    pub fn bytes_for(name: &str) -> usize {
        32 + name.len()
    }

    /// Makes room for this many more names.
    pub fn reserve(&mut self, more: usize) {
        let hash = |&id: &u32| self.hasher.hash_one(self.names.get(id as usize));
        self.table.reserve(more, hash);
        self.names.reserve(more, 32 * more);
        self.heads.reserve(more);
        self.links.reserve(more);
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    #[inline]
    pub fn name(&self, id: u32) -> &str {
        self.names.get(id as usize)
    }

    /// Each name once, in the order of their numbers.
    pub fn names(&self) -> &Strings {
        &self.names
    }

    /// The rows that bear a name, the last first.
    #[inline]
    pub fn rows(&self, id: u32) -> impl Iterator<Item = usize> {
        let link = |index: u32| self.links.get(index as usize);
        std::iter::successors(link(self.heads[id as usize]), move |at| link(at.1))
            .map(|at| at.0 as usize)
    }

    /// A name's row, where it has just one.
    #[inline]
    pub fn only_row(&self, id: u32) -> Option<u32> {
        let (row, before) = self.links[self.heads[id as usize] as usize];
        (before == END).then_some(row)
    }

    #[inline]
    pub fn exact(&self, name: &str) -> Option<u32> {
        let hash = self.hasher.hash_one(name);
        self.table.find(hash, |&id| self.name(id) == name).copied()
    }

    /// The name itself, or else the only one that it is another spelling of.
    #[inline]
    pub fn find(&self, name: &str) -> Option<u32> {
        self.exact(name)
            .or_else(|| Some(self.only_spelling(name)?.0))
    }

    /// The same, with a warning where a spelling is forgiven.
    #[inline]
    pub fn find_aloud(&self, name: &str, warnings: &Warnings) -> Option<u32> {
        self.exact(name).or_else(|| {
            let (id, how) = self.only_spelling(name)?;
            how.warn(name, self.name(id), warnings);
            Some(id)
        })
    }

    fn only_spelling(&self, name: &str) -> Option<(u32, Leniency)> {
        self.alike(name).next()?;
        let mut fits = Leniency::WHOLE
            .into_iter()
            .filter_map(|how| Some((self.fit(how, name)?, how)));
        fits.next()
            .filter(|(fit, _)| fit.rival.is_none())
            .map(|(fit, how)| (fit.id, how))
    }

    /// What fits under the first of these leniencies that anything fits under.
    pub fn fit_of_any(&self, leniencies: &[Leniency], leaf: &str) -> Option<NameFit> {
        leniencies.iter().find_map(|&how| self.fit(how, leaf))
    }

    /// What fits a leaf where one kind of difference is forgiven.
    pub fn fit(&self, how: Leniency, leaf: &str) -> Option<NameFit> {
        match how {
            Leniency::Prefix => self.after_prefix(leaf),
            _ => self.fit_among(
                self.alike(leaf)
                    .filter(|&id| how.forgives(leaf, self.name(id))),
            ),
        }
    }

    /// The few names that could be another spelling of this one.
    pub fn alike(&self, leaf: &str) -> impl Iterator<Item = u32> {
        let by_outline = self.by_outline.get_or_init(|| {
            let named = (0..).zip(self.names.iter());
            let mut outlines: Vec<(u64, u32)> = named
                .flat_map(|(id, name)| spelling::outlines_of_source(name).map(move |key| (key, id)))
                .collect();
            outlines.sort_unstable();
            outlines.dedup();
            outlines
        });

        spelling::outlines(leaf).flat_map(|outline| {
            let rest = &by_outline[by_outline.partition_point(|entry| entry.0 < outline)..];
            let same = rest.iter().take_while(|entry| entry.0 == outline);
            let count = same.take(MOST_ALIKE + 1).count();
            let few = if count <= MOST_ALIKE { count } else { 0 };
            rest[..few].iter().map(|entry| entry.1)
        })
    }

    fn after_prefix(&self, leaf: &str) -> Option<NameFit> {
        // A small number after a leaf's name may be a row's number, which is no name.
        let is_name = |ending: &&str| ending.len() > 4 || ending.parse::<u32>().is_err();
        let endings = || spelling::endings(leaf).filter(is_name);

        self.fit_among(endings().filter_map(|ending| self.exact(ending)))
            .or_else(|| endings().find_map(|ending| self.fit(Leniency::Punctuation, ending)))
    }

    fn fit_among(&self, mut ids: impl Iterator<Item = u32>) -> Option<NameFit> {
        let id = ids.next()?;
        // Two spellings of one FASTA header are no rivals.
        let rival = ids.find(|&other| !self.rows(id).eq(self.rows(other)));
        Some(NameFit { id, rival })
    }

    /// The name that is the fewest edits away, among those that start or end most like it.
    pub fn nearest(&self, name: &str) -> Option<&str> {
        let sorted = self.sorted.get_or_init(|| SortedNames::new(&self.names));
        sorted.nearest(&self.names, name)
    }
}

/// Numbers the names by their places.
impl<S: AsRef<str>> FromIterator<S> for NameIndex {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> NameIndex {
        let (names, mut index) = (names.into_iter(), NameIndex::default());
        index.reserve(names.size_hint().0);
        for (row, name) in names.enumerate() {
            index.insert(name.as_ref(), row);
        }
        index
    }
}
