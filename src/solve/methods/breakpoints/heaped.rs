//! Each row's break points in two heaps, one for each end: log N for a point, however long the rows.

use super::heap::{Heap, Heaps};
use super::points::Points;

/// The heaps of all rows.
pub struct HeapedPoints {
    /// Zero once either side has clipped the point.
    rises: Vec<i128>,
    /// For the left and the right side. A key is a label and then the point's number, complemented
    /// on the right. The two orders being exact opposites, what lies below a point that the other
    /// side has clipped is clipped too, and can be dropped unseen.
    heaps: [Heaps; 2],
}

impl Points for HeapedPoints {
    type Row = [Heap; 2];

    fn with_capacity(nodes: usize) -> HeapedPoints {
        HeapedPoints {
            rises: Vec::with_capacity(nodes),
            heaps: [(); 2].map(|()| Heaps::with_capacity(nodes)),
        }
    }

    fn push(&mut self, row: &mut [Heap; 2], label: i32, rise: i128) {
        let key = i64::from(label) << 32 | self.rises.len() as i64;
        self.rises.push(rise);
        for (side, key) in [key, !key].into_iter().enumerate() {
            let single = self.heaps[side].single(key);
            row[side] = self.heaps[side].meld(row[side], single);
        }
    }

    #[inline]
    fn meld(&mut self, first: [Heap; 2], second: [Heap; 2]) -> Option<[Heap; 2]> {
        Some([0, 1].map(|side| self.heaps[side].meld(first[side], second[side])))
    }

    #[inline]
    fn outermost(&mut self, row: [Heap; 2], side: usize) -> Option<(i32, &mut i128)> {
        let (point, key) = self.heaps[side].peek(row[side])?;
        Some(((key >> 32) as i32, &mut self.rises[point]))
    }

    #[inline]
    fn pop(&mut self, row: &mut [Heap; 2], side: usize) {
        row[side] = self.heaps[side].pop(row[side], |point| self.rises[point] == 0);
    }

    /// A clipped point must not get live ones below it.
    #[inline]
    fn tidy(&self, row: &mut [Heap; 2]) {
        for (heap, heaps) in row.iter_mut().zip(&self.heaps) {
            let top = heaps.peek(*heap);
            if top.is_some_and(|(point, _)| self.rises[point] == 0) {
                *heap = Heap::default();
            }
        }
    }
}
