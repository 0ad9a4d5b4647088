//! The signs on branches and nodes.

use std::f64::consts::TAU;

use super::layout::Point;
use crate::view::palette::{DECREASE, INCREASE, INK};

/// How much a label changes, by its ratio to its parent's.
#[derive(Clone, Copy, PartialEq)]
pub enum Leap {
    Doubling,
    Rise,
    Fall,
}

/// A sign.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    /// It is hollow unless it `is_sure`.
    Leap {
        leap: Leap,
        is_sure: bool,
    },
    Duplication,
    /// Its area is this `share` of the largest, and the part `up` of it is of increases.
    Pie {
        share: f64,
        up: f64,
    },
}

impl Mark {
    const LARGEST_PIE: f64 = 5.5;

    pub fn radius(self) -> f64 {
        match self {
            // A little smaller, so that it is drawn on top of the others.
            Mark::Leap {
                leap: Leap::Doubling,
                ..
            } => 2.9,
            Mark::Leap { .. } => 3.0,
            Mark::Duplication => 1.9,
            Mark::Pie { share, .. } => Mark::LARGEST_PIE * share.sqrt(),
        }
    }

    pub fn svg(self, at: Point) -> String {
        let radius = self.radius();
        let corner = |turn: f64| Point {
            x: at.x + radius * (TAU * turn).sin(),
            y: at.y - radius * (TAU * turn).cos(),
        };
        let polygon = |corners: u32, first: f64| {
            let turns = (0..corners).map(|each| first + f64::from(each) / f64::from(corners));
            let corners: Vec<String> = turns.map(|turn| corner(turn).to_string()).collect();
            format!("M{}z", corners.join("L"))
        };
        let shape = |path: String, fill: &str, stroke: &str, width: f64| {
            format!(
                "<path d=\"{path}\" fill=\"{fill}\" stroke=\"{stroke}\" stroke-width=\"{width}\"/>"
            )
        };

        match self {
            Mark::Leap { leap, is_sure } => {
                let (path, colour) = match leap {
                    Leap::Doubling => (polygon(4, 0.0), INK),
                    Leap::Rise => (polygon(3, 0.0), INK),
                    Leap::Fall => (polygon(3, 0.5), DECREASE),
                };
                match is_sure {
                    true => shape(path, colour, "#fff", 0.4),
                    false => shape(path, "#fff", colour, 0.6),
                }
            }
            Mark::Duplication => shape(polygon(4, 0.125), INK, INK, 0.6),
            Mark::Pie { up, .. } => {
                // The disc has the colour of the larger part, so that the slice is at most half.
                let (disc, slice, turns) = match up >= 0.5 {
                    true => (INCREASE, DECREASE, [up, 1.0]),
                    false => (DECREASE, INCREASE, [0.0, up]),
                };
                let ([from, to], Point { x, y }) = (turns.map(corner), at);
                format!(
                    "<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius:.2}\" fill=\"{disc}\" stroke=\"#fff\" stroke-width=\"0.3\"/>\
                     <path d=\"M{at}L{from}A{radius:.2} {radius:.2} 0 0 1 {to}z\" fill=\"{slice}\"/>"
                )
            }
        }
    }
}
