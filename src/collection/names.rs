//! Node names. One that occurs more than once goes to a table that all blocks share.

use std::collections::HashSet;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::lz4::{compress, decompress};
use crate::codec::{self, Joined};
use crate::forest::Strings;

/// These keep the memory of `pack` bounded; past them, names are just stored where they occur.
const MAX_SHARED_BYTES: usize = 32 << 20;
const MAX_SEEN: usize = 1 << 19;

/// Turns names into sections, and gathers the table of shared names on the way.
#[derive(Default)]
pub struct NameEncoder {
    shared: Strings,
    numbers: HashMap<Box<str>, u32>,
    /// The hashes of names met once.
    seen: HashSet<u64, foldhash::fast::RandomState>,
}

impl NameEncoder {
    /// For each name a code, twice its length or twice its shared number plus one, and then the
    /// text of those that are not shared; compressed.
    pub fn encode(&mut self, names: &Strings) -> Vec<u8> {
        let known: Vec<Option<u32>> = names.iter().map(|name| self.meet(name)).collect();

        let (mut codes, mut text) = (Vec::with_capacity(names.len()), String::new());
        for (number, name) in known.iter().zip(names.iter()) {
            match number.or_else(|| self.numbers.get(name).copied()) {
                Some(number) => codes.push(2 * number + 1),
                None => {
                    codes.push(2 * name.len() as u32);
                    text.push_str(name);
                }
            }
        }

        compress(&codec::encode(&(codes, text)))
    }

    /// The name's shared number, which it gets at its second meeting.
    fn meet(&mut self, name: &str) -> Option<u32> {
        if let Some(&number) = self.numbers.get(name) {
            return Some(number);
        }

        if self.seen.len() == MAX_SEEN {
            self.seen.clear();
        }
        let has_room = 2 * self.shared.text().len() + 64 * self.shared.len() < MAX_SHARED_BYTES;
        if !has_room || self.seen.insert(xxh3_64(name.as_bytes())) {
            return None;
        }

        self.numbers.insert(name.into(), self.shared.len() as u32);
        self.shared.push(name);
        Some(self.shared.len() as u32 - 1)
    }

    /// The section of shared names.
    pub fn shared(&self) -> Vec<u8> {
        compress(&codec::encode(&Joined::from(&self.shared)))
    }
}

pub fn decode_shared(bytes: &[u8]) -> Option<Strings> {
    codec::decode::<Joined>(&decompress(bytes)?)?.into_strings()
}

/// `None` unless the bytes hold a name for each of `nodes`.
pub fn decode(bytes: &[u8], shared: &Strings, nodes: usize) -> Option<Strings> {
    let record = decompress(bytes)?;
    let (codes, text): (Vec<u32>, &str) = codec::decode(&record)?;

    let mut names = Strings::with_capacity(codes.len(), text.len() + 8 * codes.len());
    let mut rest = text;
    for &code in &codes {
        let half = code as usize / 2;
        if code % 2 == 1 {
            names.push((half < shared.len()).then(|| shared.get(half))?);
        } else {
            let (name, after) = rest.split_at_checked(half)?;
            names.push(name);
            rest = after;
        }
    }
    (codes.len() == nodes).then_some(names)
}
