//! Branch lengths as they were written, two characters to a byte.

use crate::forest::Strings;

/// The space ends a length. A last half byte that is left over is 0.
const ALPHABET: &[u8; 16] = b"0123456789.-+eE ";
const END: u8 = 15;
/// The two characters of each byte.
static SPELLINGS: [[u8; 2]; 256] = {
    let (mut table, mut byte) = ([[0; 2]; 256], 0);
    while byte < table.len() {
        table[byte] = [ALPHABET[byte >> 4], ALPHABET[byte & 15]];
        byte += 1;
    }
    table
};
/// The characters that are decoded at a time.
const STEP: usize = 16;

/// Nothing at all where no node has a length.
pub fn encode(lengths: &Strings) -> Vec<u8> {
    if lengths.text().is_empty() {
        return Vec::new();
    }

    let mut codes = [END; 256];
    for (code, &character) in (0..).zip(ALPHABET) {
        codes[usize::from(character)] = code;
    }

    let mut halves = Vec::with_capacity(lengths.text().len() + lengths.len() + 1);
    for length in lengths.iter() {
        halves.extend(length.bytes().map(|byte| codes[usize::from(byte)]));
        halves.push(END);
    }
    halves.push(0);

    let (pairs, _) = halves.as_chunks();
    pairs.iter().map(|[high, low]| high << 4 | low).collect()
}

/// `None` unless the bytes hold a length for each of `nodes`.
pub fn decode(bytes: &[u8], nodes: usize) -> Option<Strings> {
    if bytes.is_empty() {
        return Strings::from_parts(String::new(), vec![0; nodes]);
    }

    let spell = |&byte: &u8| SPELLINGS[usize::from(byte)];
    let mut spelled = bytes.iter().map(spell).collect::<Vec<_>>().into_flattened();
    spelled.extend([b'0'; STEP]);

    // A copy of fixed length is a single store, and most lengths take just one.
    let (mut text, mut ends) = (Vec::with_capacity(spelled.len()), Vec::with_capacity(nodes));
    let mut rest = &spelled[..];
    while let Some(step) = rest.first_chunk::<STEP>() {
        let len = before_space(*step);
        let end = text.len() + len;
        text.extend_from_slice(step);
        text.truncate(end);

        if len < STEP {
            ends.push(end);
        }
        rest = &rest[STEP.min(len + 1)..];
    }

    let count = ends.len();
    text.truncate(*ends.last()?);
    Strings::from_parts(String::from_utf8(text).ok()?, ends).filter(|_| count == nodes)
}

/// The number of characters before the first space, or all.
#[inline(always)]
fn before_space(step: [u8; STEP]) -> usize {
    const ONES: u128 = u128::MAX / 255;
    // The lowest byte that is zero is the lowest that borrows.
    let word = u128::from_le_bytes(step) ^ (ONES * u128::from(b' '));
    let zeros = word.wrapping_sub(ONES) & !word & (128 * ONES);
    zeros.trailing_zeros() as usize / 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_of_any_number_of_characters_come_back() {
        let length = |len: usize| {
            "0.12345e-6789E+"
                .chars()
                .cycle()
                .take(len)
                .collect::<String>()
        };

        for (first, second) in (0..40).flat_map(|first| (1..40).map(move |second| (first, second)))
        {
            let lengths: Strings = [first, 0, second, first].map(length).iter().collect();
            let bytes = encode(&lengths);
            assert_eq!(decode(&bytes, 4), Some(lengths));
            assert_eq!(decode(&bytes, 3), None);
        }
    }
}
