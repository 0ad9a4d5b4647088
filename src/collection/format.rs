//! The records of the current format version.
//!
//! Changing a field here makes a new version. No working type is stored, so changing one cannot.

use bincode::{Decode, Encode};

use crate::codec::Joined;

/// The first byte is not ASCII and the line ends are mixed, so a transfer as text is noticed.
pub const MAGIC: [u8; 8] = *b"\x89MSC\r\n\x1a\n";
pub const VERSION: u32 = 3;
/// Magic, version, four bytes of zeros.
pub const HEADER: usize = 16;
/// The index's offset, length and checksum, then the magic again.
pub const FOOTER: usize = 32;
/// Sections start at multiples of this, so that their integers can be used in place.
pub const ALIGN: u64 = 4;
/// The most leaves times problems in a block of shared rows, so that a small file cannot stand for
/// more values than a thread can hold.
pub const MAX_SHARED_CELLS: usize = 1 << 24;

#[cfg(target_endian = "big")]
compile_error!("collections are little-endian and used in place");

/// Some bytes of the file, with their XXH3-64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Encode, Decode)]
pub struct Section {
    pub offset: u64,
    pub len: u64,
    pub checksum: u64,
}

impl Section {
    /// The index's section, from the file's footer.
    pub fn from_footer(footer: &[u8; FOOTER]) -> Section {
        let [offset, len, checksum]: [u64; 3] = bytemuck::pod_read_unaligned(&footer[..24]);
        Section {
            offset,
            len,
            checksum,
        }
    }

    /// The footer of a file whose index this is.
    pub fn to_footer(self) -> Vec<u8> {
        let numbers = [self.offset, self.len, self.checksum];
        [bytemuck::bytes_of(&numbers), &MAGIC].concat()
    }
}

/// Where one forest's arrays are. Blocks that slice one tree share the sections of its nodes.
#[derive(Clone, Copy, Debug, Default, Encode, Decode)]
pub struct StoredBlock {
    pub parents: Section,
    pub names: Section,
    pub lengths: Section,
    pub catalogue: Section,
    pub values: Section,
    /// Bytes in one value: 1, 2 or 4.
    pub width: u8,
    /// Two `u32` for each problem, compressed. These sections lie together before the index.
    pub sizes: Section,
    pub slice_of: Option<u64>,
    pub species_tags: Option<Section>,
    /// Where this is set, `values` holds only the distinct dense rows.
    pub rows: Option<StoredRows>,
}

/// The arrays of [`crate::forest::SharedRows`].
#[derive(Clone, Copy, Debug, Default, Encode, Decode)]
pub struct StoredRows {
    pub of_problem: Section,
    pub dense_count: u32,
    pub sparse_ends: Section,
    pub sparse: Section,
}

/// The table of contents.
#[derive(Debug, Default, Encode, Decode)]
pub struct StoredIndex<Block = StoredBlock> {
    pub blocks: Vec<Block>,
    pub shared_names: Section,
    /// The `--scale` that the values were multiplied by.
    pub scale: Option<String>,
    /// As Newick.
    pub species_tree: Option<String>,
}

/// What a block holds beside its arrays.
#[derive(Encode, Decode)]
pub struct StoredCatalogue {
    pub trees: Vec<StoredTreeSize>,
    pub ids: Joined,
    /// Each run of equal trait names once, and the length of each run unless all are 1.
    pub traits: Joined,
    pub trait_runs: Vec<u32>,
    /// The problems that have inexact leaves or a fault, by rising number.
    pub remarks: Vec<(u32, StoredRemark)>,
    /// The trees that have marks, by rising number.
    pub marks: Vec<(u32, StoredMarks)>,
}

/// How much of its block's arrays a tree takes.
#[derive(Encode, Decode)]
pub struct StoredTreeSize {
    pub nodes: u32,
    pub leaves: u32,
    pub problems: u32,
}

/// A tree's `[&R]` or `[&U]`, and its `[&W]` as written.
#[derive(Encode, Decode)]
pub struct StoredMarks {
    pub rooted: Option<bool>,
    pub weight: Option<String>,
}

/// A leaf's place, and its range unless it is unknown.
pub type StoredInexactLeaf = (u32, Option<(i32, i32)>);

/// What a problem has beside its exact values.
#[derive(Encode, Decode)]
pub struct StoredRemark {
    pub inexact: Vec<StoredInexactLeaf>,
    pub unlisted: Vec<u32>,
    pub fault: Option<StoredFault>,
}

/// Why a problem could not be read.
#[derive(Encode, Decode)]
pub struct StoredFault {
    pub cause: StoredCause,
    pub message: String,
    pub bad_leaves: Vec<u32>,
}

/// The kind of a fault. Variants are stored by their number.
#[derive(Clone, Copy, Encode, Decode)]
pub enum StoredCause {
    Input,
    Tree,
    Unlisted,
    Ambiguous,
    Value,
    Length,
    Rooting,
    Species,
    TooLarge,
}
