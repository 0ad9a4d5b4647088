//! A tree in a circle, with the root near its centre and the names around it.

use std::f64::consts::TAU;

use super::genera::{self, Genus};
use super::layout::{Area, Layout, LeafText, NAME_SIZE, NUMBER_SHARE, NodePlace, Point, Skeleton};
use crate::view::palette::FAINT;

/// The share of the circle that the leaves fill. The gap shows where the first and the last are.
const FILLED: f64 = 0.97;
/// The share of the tree's radius that lies within the root.
const HOLLOW: f64 = 0.06;
/// The most of the radius that the leaves' texts take.
const TEXT_SHARE: f64 = 0.45;
/// The ancestors' numbers stay legible, however small the names get.
const LEAST_NUMBER_SIZE: f64 = 5.5;
/// Of the straight pieces that stand for an arc where room is sought.
const PIECE_LENGTH: f64 = 6.0;
/// Smaller names cannot be read in print, so a ring around them names the genera.
const LEGIBLE_SIZE: f64 = 3.5;
const GENUS_SIZE: f64 = 6.5;
const GAP: f64 = 3.0;

/// Turns rows and radii into points.
#[derive(Clone, Copy)]
struct Dial {
    centre: Point,
    /// The angle from row to row.
    step: f64,
}

impl Dial {
    /// Clockwise from the right, where the gap is.
    fn angle(self, row: f64) -> f64 {
        TAU * (1.0 - FILLED) / 2.0 + self.step * (row + 0.5)
    }

    fn point(self, row: f64, radius: f64) -> Point {
        let (sine, cosine) = self.angle(row).sin_cos();
        Point {
            x: self.centre.x + radius * cosine,
            y: self.centre.y + radius * sine,
        }
    }

    fn arc(self, [first, last]: [f64; 2], radius: f64) -> (String, Vec<Point>) {
        if first == last {
            return Default::default();
        }

        let angle = self.step * (last - first);
        let pieces = (angle * radius / PIECE_LENGTH).ceil().max(1.0);
        let along = |piece| self.point(first + (last - first) * f64::from(piece) / pieces, radius);

        let (from, to) = (self.point(first, radius), self.point(last, radius));
        let is_long = u8::from(angle > TAU / 2.0);
        (
            format!("M{from}A{radius:.2} {radius:.2} 0 {is_long} 1 {to}"),
            (0..=pieces as u32).map(along).collect(),
        )
    }

    /// The name starts at the first radius and the numbers at the second. None is upside down.
    fn leaf_text(self, row: usize, leaf: &LeafText, radii: [f64; 2], size: f64) -> String {
        let angle = self.angle(row as f64);
        let is_left = angle.cos() < 0.0;

        let parts = [(&leaf.name, size), (&leaf.numbers, NUMBER_SHARE * size)];
        let texts = parts.into_iter().zip(radii).map(|((text, size), radius)| {
            let x = if is_left {
                -radius - text.width(size)
            } else {
                radius
            };
            text.svg(Point { x, y: 0.0 }, size)
        });

        let degrees = angle.to_degrees() - if is_left { 180.0 } else { 0.0 };
        let (centre, texts) = (self.centre, texts.collect::<String>());
        format!("<g transform=\"translate({centre}) rotate({degrees:.3})\">{texts}</g>")
    }

    /// An arc for each genus whose name has room beyond it, the largest first.
    fn genus_ring(self, mut genera: Vec<Genus>, radius: f64) -> String {
        let (mut ring, mut taken) = (String::new(), Vec::<(f64, f64)>::new());
        genera.sort_by_key(|genus| std::cmp::Reverse(genus.rows.len()));

        for Genus { name, rows } in genera {
            let ends = [rows.start as f64 - 0.3, rows.end as f64 - 0.7];
            let (middle, width) = (
                self.angle(ends[0].midpoint(ends[1])),
                name.width(GENUS_SIZE),
            );
            let half = (width / 2.0 + GAP) / radius;

            let is_long = self.step * rows.len() as f64 > half / 2.0;
            if !is_long
                || taken
                    .iter()
                    .any(|&(other, its_half)| (middle - other).abs() < half + its_half)
            {
                continue;
            }
            taken.push((middle, half));

            // In the lower half the letters stand on the outside, so that they are upright.
            let side = middle.sin().signum();
            let text = name.svg(
                Point {
                    x: -width / 2.0,
                    y: side * (radius + 0.8 * GENUS_SIZE),
                },
                GENUS_SIZE,
            );
            ring += &format!(
                "\n<path d=\"{}\" fill=\"none\" stroke=\"{FAINT}\" stroke-width=\"0.8\"/>\
                 <g transform=\"translate({}) rotate({:.3})\">{text}</g>",
                self.arc(ends, radius).0,
                self.centre,
                middle.to_degrees() - 90.0 * side
            );
        }
        ring
    }
}

pub fn lay_out(tree: &Skeleton, area: Area) -> Layout {
    let (outer, [names, texts]) = ((area.right - area.left) / 2.0, tree.text_widths());
    let dial = Dial {
        centre: Point {
            x: area.left + outer,
            y: area.top + outer,
        },
        step: TAU * FILLED / tree.leaves.len() as f64,
    };

    // The names are as tall as the rows are apart where they start, which depends on their size.
    let size_within = |radius: f64| {
        let fitting = dial.step * radius / (1.05 + dial.step * texts);
        NAME_SIZE.min(fitting).min(TEXT_SHARE * radius / texts)
    };
    let mut genera = genera::of(&tree.leaves);
    genera.retain(|_| size_within(outer) < LEGIBLE_SIZE);

    let texts_end = outer
        - if genera.is_empty() {
            0.0
        } else {
            GAP + 1.4 * GENUS_SIZE
        };
    let size = size_within(texts_end);
    let names_radius = texts_end - size * texts;
    let tips = names_radius - GAP;
    let (hollow, breadth) = (HOLLOW * tips, (1.0 - HOLLOW) * tips);

    let radius = |node: usize| hollow + breadth * tree.depths[node];
    let place = |node: usize| {
        let start = match node {
            0 => 0.0,
            _ => radius(tree.parents[node] as usize),
        };
        let [start, end] = [start, radius(node)].map(|radius| dial.point(tree.row(node), radius));
        let joint = dial.arc(tree.spans[node], radius(node));
        NodePlace { start, end, joint }
    };

    let (rows, radii) = (
        0..tree.leaves.len(),
        [names_radius, names_radius + size * names],
    );
    let guide = |row| dial.point(row as f64, names_radius - GAP / 2.0);
    let leaf_text = |row| dial.leaf_text(row, &tree.leaves[row], radii, size);

    Layout {
        nodes: (0..tree.parents.len()).map(place).collect(),
        guides: rows.clone().map(guide).collect(),
        leaf_texts: rows.map(leaf_text).collect(),
        surroundings: dial.genus_ring(genera, texts_end + GAP),
        is_inside: Box::new(move |point| point.distance(dial.centre) < tips),
        pitch: dial.step * tips,
        breadth,
        number_size: LEAST_NUMBER_SIZE.max(NUMBER_SHARE * size),
        bottom: area.top + 2.0 * outer,
    }
}
