//! The fast path for what most labels are: a bare name and a simple decimal, with nothing between.

use super::nodes::{NodeLabel, TextSpan};
use crate::input::limits;

/// The bytes that end an unquoted name, as a list and as a table.
const NAME_ENDS: [u8; 8] = *b"(),:;[]\n";
pub static ENDS_NAME: [bool; 256] = {
    let (mut table, mut index) = ([false; 256], 0);
    while index < NAME_ENDS.len() {
        table[NAME_ENDS[index] as usize] = true;
        index += 1;
    }
    table
};

/// The label at `start`, and the place of the `,` or `)` after it. `None` leaves it to the general
/// reader.
#[inline(always)]
pub fn label(bytes: &[u8], start: usize) -> Option<(NodeLabel, usize)> {
    let mut at = end_of_name(bytes, start)?;
    // White space and both kinds of quote come before `(`.
    if at > start && (bytes[start] < b'(' || bytes[at - 1] <= b' ' || at - start > limits::NAME) {
        return None;
    }
    let name = TextSpan::new(start..at);

    let mut length = TextSpan::default();
    if bytes[at] == b':' {
        let first = at + 1;
        // Testing for the usual start lets the processor go on before the digits are counted.
        if let [b'0'..=b'9', b'.'] = bytes.get(first..)?.first_chunk()? {
            at = end_of_digits(bytes, first + 2)?;
        } else {
            at = end_of_digits(bytes, first).filter(|&end| end > first)?;
            if bytes[at] == b'.' {
                at = end_of_digits(bytes, at + 1)?;
            }
        }
        length = TextSpan::new(first..at);
    }

    // With few digits, a decimal is finite.
    let is_regular = (bytes[at] == b',') | (bytes[at] == b')') && length.len() < 100;
    is_regular.then_some((NodeLabel { name, length }, at))
}

#[inline(always)]
fn end_of_name(bytes: &[u8], start: usize) -> Option<usize> {
    let mut at = start;
    while !ENDS_NAME[usize::from(*bytes.get(at)?)] {
        at += 1;
        if at == start + 12 {
            return end_of_long_name(bytes, at);
        }
    }
    Some(at)
}

/// Passes sixteen bytes at a time, by comparisons that become vector instructions.
#[inline(never)]
fn end_of_long_name(bytes: &[u8], mut at: usize) -> Option<usize> {
    let ends = |&byte: &u8| {
        NAME_ENDS
            .iter()
            .fold(0, |any, &end| any | u8::from(byte == end))
    };
    while let Some(block) = bytes[at..].first_chunk::<16>()
        && block.iter().map(ends).fold(0, |any, one| any | one) == 0
    {
        at += 16;
    }

    let len = bytes[at..]
        .iter()
        .position(|&byte| ENDS_NAME[usize::from(byte)])?;
    Some(at + len)
}

/// Looks at eight bytes at a time, and so declines near the end of the text.
#[inline(always)]
fn end_of_digits(bytes: &[u8], mut at: usize) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    loop {
        // Digits become 0 to 9; adding 118 sets the top bit of whatever is above that.
        let word = u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?) ^ (ONES * u64::from(b'0'));
        let others = (word | word.wrapping_add(118 * ONES)) & (128 * ONES);
        if others != 0 {
            return Some(at + others.trailing_zeros() as usize / 8);
        }
        at += 8;
    }
}
