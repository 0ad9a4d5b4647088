//! The one place that calls bincode, which is pinned and no longer maintained.
//!
//! Its standard configuration is part of the stored formats; docs/formats.md spells it out.

use bincode::de::read::{Reader, SliceReader};
use bincode::de::{Decoder, DecoderImpl};
use bincode::{BorrowDecode, Decode, Encode};

use crate::forest::Strings;

pub fn encode(record: &impl Encode) -> Vec<u8> {
    bincode::encode_to_vec(record, bincode::config::standard())
        .expect("writing to memory cannot fail")
}

/// `None` unless the bytes are exactly one record, which may borrow its text from them.
pub fn decode<'a, T: BorrowDecode<'a, ()>>(bytes: &'a [u8]) -> Option<T> {
    const MOST: usize = 1 << 33;
    let config = bincode::config::standard().with_limit::<MOST>();
    let mut decoder = DecoderImpl::new(SliceReader::new(bytes), config, ());

    // bincode allocates what a length claims, up to its limit; so the limit follows the input.
    let limit = match bytes.len() >> 18 {
        0 => 1 << 23,
        1..64 => 1 << 29,
        _ => MOST,
    };
    decoder.claim_bytes_read(MOST - limit).ok()?;

    let record = T::borrow_decode(&mut decoder).ok()?;
    let is_all_read = decoder.reader().peek_read(1).is_none();
    is_all_read.then_some(record)
}

/// The stored form of [`Strings`]: their text, one after the other, and the length of each.
#[derive(Default, Encode, Decode)]
pub struct Joined {
    text: String,
    lengths: Vec<u32>,
}

impl From<&Strings> for Joined {
    fn from(strings: &Strings) -> Joined {
        Joined {
            text: strings.text().into(),
            lengths: strings.iter().map(|string| string.len() as u32).collect(),
        }
    }
}

impl Joined {
    /// `None` where the lengths do not fit the text.
    pub fn into_strings(self) -> Option<Strings> {
        let ends = self.lengths.iter().scan(0, |end, &len| {
            *end += len as usize;
            Some(*end)
        });
        Strings::from_parts(self.text, ends.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_exactly_one_record_is_decoded() {
        let bytes = encode(&vec![1u32, 300]);
        assert_eq!(decode(&bytes), Some(vec![1u32, 300]));

        assert_eq!(decode::<Vec<u32>>(&bytes[..bytes.len() - 1]), None);
        assert_eq!(decode::<Vec<u32>>(&[&bytes[..], &[0]].concat()), None);
    }

    #[test]
    fn a_record_may_take_memory_only_in_proportion_to_its_bytes() {
        // An absent item is one byte as stored, and over 4 KiB in memory.
        type Wide = Vec<Option<[u8; 4096]>>;
        let absent = |count: usize| encode(&vec![None::<u8>; count]);

        assert!(decode::<Wide>(&absent(1000)).is_some());
        assert!(decode::<Wide>(&absent(3000)).is_none());
    }
}
