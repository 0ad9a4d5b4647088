//! The fast path for a tree whose rows are as programs write them: one for each leaf, with its
//! exact name and bare integers. Anything else is left to the general reader.

use super::leaf_slots::LeafSlots;
use crate::input::labels::table::RowPrefix;

/// What a column is.
#[derive(Clone, Copy)]
enum ColumnRole {
    Tree,
    Leaf,
    /// With the number of its trait.
    Value(usize),
    Other,
}

/// The columns of a table.
pub struct RegularShape {
    separator: u8,
    /// Each with the byte that ends it.
    columns: Vec<(ColumnRole, u8)>,
}

impl RegularShape {
    pub fn new(
        separator: u8,
        width: usize,
        [tree, leaf]: [usize; 2],
        values: &[usize],
    ) -> RegularShape {
        let mut roles = vec![ColumnRole::Other; width];
        (roles[tree], roles[leaf]) = (ColumnRole::Tree, ColumnRole::Leaf);
        for (number, &column) in values.iter().enumerate() {
            roles[column] = ColumnRole::Value(number);
        }

        let end = |column: usize| if column + 1 < width { separator } else { b'\n' };
        let columns = (0..width)
            .map(|column| (roles[column], end(column)))
            .collect();
        RegularShape { separator, columns }
    }

    /// Fills `out`, trait after trait, from rows that each end in a line end.
    pub fn read(
        &self,
        text: &[u8],
        id: &str,
        leaves: &[&str],
        slots: &mut LeafSlots,
        out: &mut [i32],
    ) -> Option<()> {
        slots.fill(leaves)?;
        let (first_id, written) = self.id_as_written(text)?;
        let id = (first_id == id.as_bytes()).then(|| RowPrefix::new(written))?;

        let (mut rest, mut rows) = (text, 0);
        let mut values = vec![0; out.len() / leaves.len()];
        while !rest.is_empty() {
            let mut name: &[u8] = &[];
            for &(role, end) in &self.columns {
                match role {
                    ColumnRole::Tree => rest = id.strip(rest)?,
                    ColumnRole::Leaf => (name, rest) = cell(rest, self.separator)?,
                    ColumnRole::Value(number) => (values[number], rest) = integer(rest)?,
                    ColumnRole::Other => (_, rest) = cell(rest, self.separator)?,
                }
                rest = rest.split_first().filter(|(next, _)| **next == end)?.1;
            }

            let leaf = slots.take(name, rows, leaves)?;
            for (number, &value) in values.iter().enumerate() {
                out[number * leaves.len() + leaf] = value;
            }
            rows += 1;
        }
        (rows == leaves.len()).then_some(())
    }

    /// The first row's tree id, without its quotes and with them.
    fn id_as_written<'a>(&self, mut row: &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
        for (role, _) in &self.columns {
            let (content, rest) = cell(row, self.separator)?;
            if let ColumnRole::Tree = role {
                return Some((content, &row[..row.len() - rest.len()]));
            }
            row = &rest[1..];
        }
        None
    }
}

/// The cell at the start, if it is quoted simply or needs no trimming, and the text from its
/// separator or line end on.
#[inline(always)]
pub fn cell(text: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let ends_cell = |&byte: &u8| byte == separator || byte == b'\n';
    if let [b'"', inner @ ..] = text {
        let len = inner
            .iter()
            .position(|&byte| byte == b'"' || byte == b'\n')?;
        return match inner.split_at(len) {
            (cell, [b'"', rest @ ..]) if rest.first().is_some_and(ends_cell) => Some((cell, rest)),
            _ => None,
        };
    }

    let (cell, rest) = text.split_at(text.iter().position(ends_cell)?);
    let is_bare = match cell {
        [first, .., last] => first.is_ascii_graphic() && last.is_ascii_graphic(),
        short => short.iter().all(u8::is_ascii_graphic),
    };
    is_bare.then_some((cell, rest))
}

/// The integer of at most nine digits at the start, and the text after it.
#[inline(always)]
fn integer(text: &[u8]) -> Option<(i32, &[u8])> {
    let (sign, digits) = match text {
        [b'-', digits @ ..] => (-1, digits),
        digits => (1, digits),
    };

    let (mut len, mut number) = (0, 0i32);
    while let digit @ 0..10 = digits.get(len)?.wrapping_sub(b'0') {
        number = number.wrapping_mul(10).wrapping_add(digit.into());
        len += 1;
    }
    (1..10)
        .contains(&len)
        .then(|| (sign * number, &digits[len..]))
}
