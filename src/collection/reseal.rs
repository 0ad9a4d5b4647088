//! For tests and fuzzers only: a way past the checksums, to the checks that stand behind them.

use xxhash_rust::xxh3::xxh3_64;

use super::format::{ALIGN, FOOTER, Section, StoredIndex};
use super::version1::IndexV1;
use super::version2::BlockV2;
use crate::codec;

/// The file with a new index in which every checksum is right, whatever the sections hold.
/// `None` where not even the old index can be read.
pub fn reseal(file: &[u8]) -> Option<Vec<u8>> {
    let content = |section: Section| {
        let after = file.get(section.offset as usize..)?;
        after.get(..section.len as usize)
    };
    let mend = |section: &mut Section| section.checksum = content(*section).map_or(0, xxh3_64);

    let old_index = content(Section::from_footer(file.last_chunk::<FOOTER>()?))?;
    // The blocks of all versions have these sections, and later ones have `$more`.
    macro_rules! mended {
        ($index:ty, $block:ident => $more:expr) => {{
            let mut index: $index = codec::decode(old_index)?;
            mend(&mut index.shared_names);
            for $block in &mut index.blocks {
                let of_nodes = [&mut $block.parents, &mut $block.names, &mut $block.lengths];
                let of_problems = [&mut $block.catalogue, &mut $block.values, &mut $block.sizes];
                of_nodes
                    .into_iter()
                    .chain(of_problems)
                    .chain($more)
                    .for_each(mend);
            }
            codec::encode(&index)
        }};
    }
    let index = match file[8] {
        1 => mended!(IndexV1, block => None),
        2 => mended!(StoredIndex<BlockV2>, block => &mut block.species_tags),
        _ => mended!(StoredIndex, block => {
            let rows = block.rows.iter_mut();
            rows.flat_map(|rows| [&mut rows.of_problem, &mut rows.sparse_ends, &mut rows.sparse])
                .chain(&mut block.species_tags)
        }),
    };

    let pad = |bytes: &mut Vec<u8>| bytes.resize(bytes.len().next_multiple_of(ALIGN as usize), 0);
    let mut sealed = file.to_vec();
    pad(&mut sealed);
    let section = Section {
        offset: sealed.len() as u64,
        len: index.len() as u64,
        checksum: xxh3_64(&index),
    };
    sealed.extend(index);
    pad(&mut sealed);
    sealed.extend(section.to_footer());
    Some(sealed)
}
