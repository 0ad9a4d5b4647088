//! One trait's values on the leaves of a tree.

use std::ops::Range;

use super::hull;

/// Integers as they lie in memory or in a collection, which stores them as briefly as it can.
#[derive(Clone, Copy, Debug)]
pub enum LeafValues<'a> {
    I8(&'a [i8]),
    I16(&'a [i16]),
    I32(&'a [i32]),
    Sparse(SparseValues<'a>),
}

/// Evaluates the first body on a slice of integers, whatever their width, or the second on
/// [`SparseValues`].
macro_rules! with_values {
    ($values:expr, $slice:ident => $dense:expr, $listed:pat => $sparse:expr $(,)?) => {
        match $values {
            $crate::tree::LeafValues::I8($slice) => $dense,
            $crate::tree::LeafValues::I16($slice) => $dense,
            $crate::tree::LeafValues::I32($slice) => $dense,
            $crate::tree::LeafValues::Sparse($listed) => $sparse,
        }
    };
}
pub(crate) use with_values;

/// The integer types of [`LeafValues`].
pub trait Value: Copy + Ord {
    fn wide(self) -> i32;
}

impl<T: Copy + Ord + Into<i32>> Value for T {
    #[inline(always)]
    fn wide(self) -> i32 {
        self.into()
    }
}

impl<'a> LeafValues<'a> {
    pub fn len(self) -> usize {
        with_values!(self, values => values.len(), sparse => sparse.len())
    }

    pub fn get(self, index: usize) -> i32 {
        with_values!(self, values => values[index].wide(), sparse => sparse.get(index))
    }

    pub fn is_sparse(self) -> bool {
        matches!(self, LeafValues::Sparse(_))
    }

    pub fn slice(self, range: Range<usize>) -> LeafValues<'a> {
        match self {
            LeafValues::I8(values) => LeafValues::I8(&values[range]),
            LeafValues::I16(values) => LeafValues::I16(&values[range]),
            LeafValues::I32(values) => LeafValues::I32(&values[range]),
            LeafValues::Sparse(sparse) => LeafValues::Sparse(sparse.slice(range)),
        }
    }

    pub fn append_to(self, out: &mut Vec<i32>) {
        with_values!(
            self,
            values => out.extend(values.iter().map(|value| value.wide())),
            sparse => {
                let start = out.len();
                out.resize(start + sparse.len(), 0);
                for (leaf, value) in sparse.listed() {
                    out[start + leaf] = value.into();
                }
            },
        )
    }

    /// The least and the greatest, crossed where there is none.
    #[inline(always)]
    pub fn extent(self) -> (i32, i32) {
        with_values!(
            self,
            values => {
                let Some(&first) = values.first() else { return (i32::MAX, i32::MIN) };
                let (mut low, mut high) = (first, first);
                for &value in values {
                    (low, high) = (low.min(value), high.max(value));
                }
                (low.wide(), high.wide())
            },
            sparse => sparse.extent(),
        )
    }
}

/// A leaf's place and the bits of its `i16` value.
pub type SparseCell = [u16; 2];

/// Values that are 0 except at the leaves that are listed. Most gene families are in few genomes.
#[derive(Clone, Copy, Debug)]
pub struct SparseValues<'a> {
    /// By rising place, from `first` on.
    cells: &'a [SparseCell],
    first: u32,
    len: u32,
}

impl<'a> SparseValues<'a> {
    /// The cells must rise in their places, and stay below `leaves`.
    pub fn new(cells: &'a [SparseCell], leaves: usize) -> SparseValues<'a> {
        SparseValues {
            cells,
            first: 0,
            len: leaves as u32,
        }
    }

    /// `None` where the place or the value does not fit a cell.
    pub fn cell(leaf: usize, value: i32) -> Option<SparseCell> {
        Some([leaf.try_into().ok()?, i16::try_from(value).ok()? as u16])
    }

    pub fn len(self) -> usize {
        self.len as usize
    }

    pub fn cells(self) -> &'a [SparseCell] {
        self.cells
    }

    /// Each listed leaf's place and value.
    #[inline(always)]
    pub fn listed(self) -> impl Iterator<Item = (usize, i16)> + Clone + use<'a> {
        let first = self.first as usize;
        (self.cells.iter()).map(move |&[leaf, value]| (usize::from(leaf) - first, value as i16))
    }

    fn get(self, index: usize) -> i32 {
        let mut only = self.slice(index..index + 1).listed();
        only.next().map_or(0, |(_, value)| value.into())
    }

    fn slice(self, range: Range<usize>) -> SparseValues<'a> {
        let before = |place: usize| {
            let leaf = self.first as usize + place;
            (self.cells).partition_point(|cell| usize::from(cell[0]) < leaf)
        };
        SparseValues {
            cells: &self.cells[before(range.start)..before(range.end)],
            first: self.first + range.start as u32,
            len: range.len() as u32,
        }
    }

    #[inline(always)]
    fn extent(self) -> (i32, i32) {
        let (low, high) = SparseValues::extent_of(self.cells);
        match self.cells.len() < self.len() {
            true => (low.min(0), high.max(0)),
            false => (low, high),
        }
    }

    /// The least and the greatest value of some cells, crossed where there is none.
    #[inline(always)]
    pub fn extent_of(cells: &[SparseCell]) -> (i32, i32) {
        // As one word a cell has its value in the high half, so the loop needs no shuffles.
        let words = cells
            .iter()
            .map(|&cell| bytemuck::cast::<_, i32>(cell) >> 16);
        words
            .map(|value| (value, value))
            .fold((i32::MAX, i32::MIN), hull)
    }
}

/// A leaf without one exact value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InexactLeaf {
    /// Its position among the leaves.
    pub leaf: u32,
    /// The least and greatest value allowed; `None` where it is unknown.
    pub range: Option<(i32, i32)>,
}

/// One trait on one tree: a value for each leaf in order, overridden by `inexact`.
#[derive(Clone, Copy, Debug)]
pub struct Leaves<'a> {
    pub values: LeafValues<'a>,
    /// In the order of the leaves.
    pub inexact: &'a [InexactLeaf],
}

impl Leaves<'_> {
    /// Each leaf's least and greatest allowed value; `None` where it is unknown.
    pub fn ranges(&self) -> impl Iterator<Item = Option<(i32, i32)>> {
        let mut inexact = self.inexact.iter().peekable();
        let mut listed = with_values!(self.values, _all => &[][..], sparse => sparse.cells);

        (0..self.values.len()).map(move |leaf| {
            let exact = with_values!(
                self.values,
                values => values[leaf].wide(),
                sparse => match listed {
                    [[place, value], later @ ..] if u32::from(*place) - sparse.first == leaf as u32 => {
                        listed = later;
                        (*value as i16).into()
                    }
                    _ => 0,
                },
            );
            let special = inexact.next_if(|inexact| inexact.leaf as usize == leaf);
            special.map_or(Some((exact, exact)), |inexact| inexact.range)
        })
    }

    /// The least and the greatest value given, if any is.
    pub fn extent(&self) -> Option<(i32, i32)> {
        if self.inexact.is_empty() {
            return Some(self.values.extent()).filter(|(low, high)| low <= high);
        }
        self.ranges().flatten().reduce(hull)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sparse_values_are_their_dense_twins_in_every_slice() {
        for code in 0..3usize.pow(5) {
            let dense = [0, 1, 2, 3, 4].map(|leaf| [0, -7, 300][code / 3usize.pow(leaf) % 3]);
            let cells: Vec<_> = (0..5)
                .filter(|&leaf| dense[leaf] != 0)
                .flat_map(|leaf| SparseValues::cell(leaf, dense[leaf]))
                .collect();

            for range in (0..=5).flat_map(|end| (0..=end).map(move |start| start..end)) {
                let values = LeafValues::Sparse(SparseValues::new(&cells, 5)).slice(range.clone());
                let (expected, inexact) = (&dense[range], &[]);

                let mut appended = Vec::new();
                values.append_to(&mut appended);
                assert_eq!(appended, expected);
                assert!((0..values.len()).all(|leaf| values.get(leaf) == expected[leaf]));
                assert_eq!(values.extent(), LeafValues::I32(expected).extent());

                let ranges = expected.iter().map(|&value| Some((value, value)));
                assert!(Leaves { values, inexact }.ranges().eq(ranges));
            }
        }
    }
}
