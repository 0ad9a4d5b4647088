//! What holds the break points of all rows.

/// The left and the right end of a row. Seen from the right, labels are complemented, so that they
/// rise inwards from both ends.
pub const LEFT: usize = 0;
pub const RIGHT: usize = 1;

/// Break points, each a label with the amount by which the slope rises there. Points with one
/// label stand in the order of their making.
pub trait Points {
    /// The points of one row. The default has none.
    type Row: Copy + Default;

    fn with_capacity(nodes: usize) -> Self;

    /// Adds a point to the row that was begun last, at or after its other labels.
    fn push(&mut self, row: &mut Self::Row, label: i32, rise: i128);

    /// The points of two rows, of which the second was finished last. `None` where this store gives up.
    fn meld(&mut self, first: Self::Row, second: Self::Row) -> Option<Self::Row>;

    /// The label and rise of the outermost point on one side. A rise of 0 is one that is spent.
    fn outermost(&mut self, row: Self::Row, side: usize) -> Option<(i32, &mut i128)>;

    /// Drops that point.
    fn pop(&mut self, row: &mut Self::Row, side: usize);

    /// Ends the clipping of a row.
    fn tidy(&self, _row: &mut Self::Row) {}
}
