//! Sizes past which input is refused. All lie well above real use; docs/input.md lists them.

/// Nodes in one tree.
pub const NODES: usize = 20_000_000;
/// Bytes in one name, and in one quoted cell.
pub const NAME: usize = 64 << 10;
/// Bytes in one tree, NEXUS command, table row or FASTA line, after decompression.
pub const RECORD: usize = 256 << 20;
/// Bytes in one comment.
pub const COMMENT: usize = 16 << 20;
/// Comments within comments.
pub const COMMENT_DEPTH: usize = 1000;
/// XML elements within elements: a ladder has one for each leaf.
pub const XML_DEPTH: usize = 2_000_000;
/// Cells in one row of a table.
pub const COLUMNS: usize = 4_000_000;
/// Bytes in an xlsx workbook after decompression, and in its sheet as text.
pub const WORKBOOK: usize = 1 << 30;
