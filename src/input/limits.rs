//! Sizes past which input is refused. All lie well above real use; docs/input.md lists them.

/// Nodes in one tree.
pub const NODES: usize = 20_000_000;
/// Bytes in one name, and in one quoted cell.
pub const NAME: usize = 64 << 10;
/// Bytes in one tree, NEXUS command, table row, FASTA line or PHYLIP file, after decompression.
pub const RECORD: usize = 256 << 20;
/// Bytes in one comment.
pub const COMMENT: usize = 16 << 20;
/// Comments within comments.
pub const COMMENT_DEPTH: usize = 1000;
/// XML elements within elements: a ladder has one for each leaf.
pub const XML_DEPTH: usize = 2_000_000;
/// Cells in one row of a table; rows or columns of a matrix.
pub const COLUMNS: usize = 4_000_000;
/// Cells in a NEXUS or PHYLIP matrix.
pub const CELLS: usize = 50_000_000;
/// Cells of a NEXUS matrix that hold several states.
pub const RANGE_CELLS: usize = 4_000_000;
/// Cells of a NEXUS matrix that are no values. Each has its own message.
pub const BAD_CELLS: usize = 100_000;
/// Lines of a tree file that are no tree, one after the other.
pub const STRAY_LINES: usize = 100_000;
/// Bytes of trees that a file, or the small files that are read together, may always unpack to.
pub const UNPACKED_TREES: usize = 16 << 20;
/// Past those, how many times as long as their file the trees may be.
pub const TREE_GROWTH: usize = 250;
/// How many times as long as a tree's text the names that NEXUS gives its leaves may be.
pub const NAME_GROWTH: usize = 1000;
/// Blocks of taxa that one NEXUS tree may have to choose from.
pub const TAXA_BLOCKS: usize = 100;
/// Bytes in an xlsx workbook after decompression.
pub const WORKBOOK: usize = 1 << 30;
/// Bytes of history that an xz or zstd file may need for its decompression.
pub const WINDOW: usize = 128 << 20;
/// Bytes of memory that the content of any file may take.
pub const HELD: u64 = 512 << 20;
/// Past those, how many times the file's own size it may take. Only packed files come near it.
pub const HELD_GROWTH: u64 = 64;

/// What is left of the memory that a file's content may take.
pub struct Allowance {
    limit: u64,
    left: u64,
}

/// A file has used up its [`Allowance`].
#[derive(Debug, thiserror::Error)]
#[error(
    "its content takes more than the limit of {0} MiB of memory for a file of its size; check that \
     it is the right file, and if so, give it unpacked"
)]
pub struct Excess(u64);

impl Allowance {
    pub fn of(file_size: u64) -> Allowance {
        let limit = HELD.max(HELD_GROWTH.saturating_mul(file_size));
        Allowance { limit, left: limit }
    }

    #[inline]
    pub fn spend(&mut self, bytes: usize) -> Result<(), Excess> {
        self.left = self
            .left
            .checked_sub(bytes as u64)
            .ok_or(Excess(self.limit >> 20))?;
        Ok(())
    }
}
