//! Pairing heaps in one arena: they merge in constant time and allocate nothing for a node.

/// A heap is its least item's position plus one; the default is the empty heap.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Heap(u32);

const EMPTY: Heap = Heap(0);

/// A key in a heap, with its first child and its next sibling.
struct HeapItem {
    key: i64,
    child: Heap,
    sibling: Heap,
}

/// The items of many heaps.
pub struct Heaps(Vec<HeapItem>);

impl Heaps {
    pub fn with_capacity(items: usize) -> Heaps {
        Heaps(Vec::with_capacity(items))
    }

    /// A heap of one new item. Items are numbered from 0 in the order of their making.
    #[inline]
    pub fn single(&mut self, key: i64) -> Heap {
        self.0.push(HeapItem {
            key,
            child: EMPTY,
            sibling: EMPTY,
        });
        Heap(self.0.len() as u32)
    }

    /// The number and key of the least item.
    #[inline]
    pub fn peek(&self, heap: Heap) -> Option<(usize, i64)> {
        let index = heap.0.checked_sub(1)? as usize;
        Some((index, self.0[index].key))
    }

    #[inline]
    pub fn meld(&mut self, a: Heap, b: Heap) -> Heap {
        let (Some((_, key_a)), Some((_, key_b))) = (self.peek(a), self.peek(b)) else {
            return Heap(a.0.max(b.0));
        };

        let (top, other) = if key_a <= key_b { (a, b) } else { (b, a) };
        self.item(other).sibling = std::mem::replace(&mut self.item(top).child, other);
        top
    }

    /// The heap without its least item: its children are melded in pairs, then the pairs from the
    /// last to the first. Children whose number is `spent` are dropped with all below them.
    pub fn pop(&mut self, heap: Heap, spent: impl Fn(usize) -> bool) -> Heap {
        let (mut next, mut pairs) = (self.item(heap).child, EMPTY);
        loop {
            let mut take = || loop {
                let child = next;
                let Some((number, _)) = self.peek(child) else {
                    break EMPTY;
                };
                next = self.0[number].sibling;
                if !spent(number) {
                    break child;
                }
            };

            let (first, second) = (take(), take());
            if first == EMPTY {
                break;
            }
            let pair = self.meld(first, second);
            self.item(pair).sibling = std::mem::replace(&mut pairs, pair);
        }

        let mut all = EMPTY;
        while pairs != EMPTY {
            let rest = self.item(pairs).sibling;
            (all, pairs) = (self.meld(all, pairs), rest);
        }
        all
    }

    #[inline]
    fn item(&mut self, heap: Heap) -> &mut HeapItem {
        &mut self.0[heap.0 as usize - 1]
    }
}
