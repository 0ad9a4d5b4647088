//! A tree from left to right, with a row for each leaf.

use super::layout::{
    Area, Layout, NAME_SIZE, NUMBER_SHARE, NodePlace, PAGE_HEIGHT, Point, Skeleton,
};

/// The rows close up to keep the tree on one page, as far as this.
const LEAST_PITCH: f64 = 8.0;
const GREATEST_PITCH: f64 = 20.0;
/// The most of the width that the leaves' texts take. Beyond it they get smaller.
const TEXT_SHARE: f64 = 0.55;
const GAP: f64 = 4.0;

/// `root_text` is the width, at size 1, of the numbers on the root's branch.
pub fn lay_out(tree: &Skeleton, area: Area, root_text: f64) -> Layout {
    let (leaves, [names, texts]) = (tree.leaves.len() as f64, tree.text_widths());
    let pitch = (PAGE_HEIGHT / leaves).clamp(LEAST_PITCH, GREATEST_PITCH);

    let width = area.right - area.left;
    let size = NAME_SIZE.min(0.8 * pitch).min(TEXT_SHARE * width / texts);
    let number_size = NUMBER_SHARE * size;

    let root_x = area.left + (number_size * root_text + GAP).min(0.2 * width);
    let names_x = area.right - size * texts;
    let breadth = names_x - GAP - root_x;

    let x = |node: usize| root_x + breadth * tree.depths[node];
    let y = |row: f64| area.top + pitch * (row + 0.7);
    let place = |node: usize| {
        let start = match node {
            0 => area.left,
            _ => x(tree.parents[node] as usize),
        };
        let [top, bottom] = tree.spans[node].map(|row| Point {
            x: x(node),
            y: y(row),
        });
        let [start, end] = [start, x(node)].map(|x| Point {
            x,
            y: y(tree.row(node)),
        });

        let joint = match top.y < bottom.y {
            true => (format!("M{top}V{:.2}", bottom.y), vec![top, bottom]),
            false => Default::default(),
        };
        NodePlace { start, end, joint }
    };

    let at = |x: f64, row: usize| Point {
        x,
        y: y(row as f64),
    };
    let leaf_texts = tree.leaves.iter().enumerate().map(|(row, leaf)| {
        let numbers = leaf
            .numbers
            .svg(at(names_x + size * names, row), number_size);
        leaf.name.svg(at(names_x, row), size) + &numbers
    });

    let bottom = y(leaves - 0.3);
    Layout {
        nodes: (0..tree.parents.len()).map(place).collect(),
        guides: (0..tree.leaves.len())
            .map(|row| at(names_x - GAP / 2.0, row))
            .collect(),
        leaf_texts: leaf_texts.collect(),
        surroundings: String::new(),
        is_inside: Box::new(move |Point { x, y }| {
            (area.left..names_x - GAP / 2.0).contains(&x) && (area.top..bottom).contains(&y)
        }),
        pitch,
        breadth,
        number_size,
        bottom,
    }
}
