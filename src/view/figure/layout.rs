//! Where the parts of a tree lie on the page, whether in rows or in a circle.

use super::text::Text;
use crate::tree;
use crate::view::depths;
use crate::view::read::Outline;

/// The size of the leaves' names, where there is room for it.
pub const NAME_SIZE: f64 = 8.0;
/// That of the numbers, as a share of it.
pub const NUMBER_SHARE: f64 = 0.9;

/// That of a page, less its caption.
pub const PAGE_HEIGHT: f64 = 600.0;
/// With more nodes on a page, lines and marks run together.
const DENSE_NODES: usize = 5_000;

/// A place on the page. `y` runs down.
#[derive(Clone, Copy, Default)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn distance(self, other: Point) -> f64 {
        (self.x - other.x).hypot(self.y - other.y)
    }

    /// The point this share of the way to another.
    pub fn towards(self, other: Point, share: f64) -> Point {
        Point {
            x: self.x + share * (other.x - self.x),
            y: self.y + share * (other.y - self.y),
        }
    }
}

impl std::fmt::Display for Point {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.2} {:.2}", self.x, self.y)
    }
}

/// A tree before it is fitted to a page.
pub struct Skeleton<'a> {
    pub parents: &'a [u32],
    /// Each node's distance from the root, as a share of the greatest.
    pub depths: Vec<f64>,
    /// The greatest, where it is in branch lengths.
    pub height: Option<f64>,
    /// The leaves are in rows 0, 1, 2 and so on. These are those of each node's first and last
    /// child, between which it lies in the middle; a leaf has its own twice.
    pub spans: Vec<[f64; 2]>,
    pub leaves: Vec<LeafText>,
}

/// What is written beyond a leaf.
pub struct LeafText {
    pub name: Text,
    pub numbers: Text,
}

impl<'a> Skeleton<'a> {
    pub fn of(tree: &'a Outline, leaves: Vec<LeafText>) -> Skeleton<'a> {
        let (mut depths, is_to_scale) = depths::of(tree);
        let height = depths.iter().copied().fold(1e-290, f64::max);
        depths.iter_mut().for_each(|depth| *depth /= height);

        let mut spans = vec![[f64::INFINITY, f64::NEG_INFINITY]; depths.len()];
        for (row, leaf) in tree::leaves(&tree.parents).enumerate() {
            spans[leaf] = [row as f64; 2];
        }
        for node in (1..spans.len()).rev() {
            let row = spans[node][0].midpoint(spans[node][1]);
            let [first, last] = &mut spans[tree.parents[node] as usize];
            (*first, *last) = (first.min(row), last.max(row));
        }

        Skeleton {
            parents: &tree.parents,
            height: is_to_scale.then_some(height),
            depths,
            spans,
            leaves,
        }
    }

    pub fn row(&self, node: usize) -> f64 {
        self.spans[node][0].midpoint(self.spans[node][1])
    }

    /// At size 1 of the names: where the numbers start, and where they end.
    pub fn text_widths(&self) -> [f64; 2] {
        let widest =
            |width: fn(&LeafText) -> f64| self.leaves.iter().map(width).fold(0.0, f64::max);
        let names = widest(|leaf| leaf.name.width(1.0)) + 0.8;
        [
            names,
            names + widest(|leaf| leaf.numbers.width(NUMBER_SHARE)),
        ]
    }
}

/// One node on the page.
pub struct NodePlace {
    /// The upper end of its branch.
    pub start: Point,
    pub end: Point,
    /// The line that joins its children, as the data of an SVG path and as points along it.
    pub joint: (String, Vec<Point>),
}

/// A tree on the page.
pub struct Layout {
    pub nodes: Vec<NodePlace>,
    /// For each leaf, the place up to which a faint line leads from it to its name.
    pub guides: Vec<Point>,
    /// The SVG of each leaf's name and numbers.
    pub leaf_texts: Vec<String>,
    /// The SVG of whatever lies beyond those.
    pub surroundings: String,
    /// Whether a point is among the branches, and clear of those texts.
    pub is_inside: Box<dyn Fn(Point) -> bool>,
    /// From leaf to leaf.
    pub pitch: f64,
    /// From the root to the farthest leaf.
    pub breadth: f64,
    /// The size of the ancestors' numbers.
    pub number_size: f64,
    pub bottom: f64,
}

impl Layout {
    pub fn pages(&self) -> usize {
        (self.bottom / PAGE_HEIGHT).ceil() as usize
    }

    /// Whether it is no use to seek room among its branches.
    pub fn is_dense(&self) -> bool {
        self.nodes.len() > self.pages() * DENSE_NODES
    }
}

/// The part of the page that a tree may take. It may reach down as far as it needs.
#[derive(Clone, Copy)]
pub struct Area {
    pub left: f64,
    pub right: f64,
    pub top: f64,
}
