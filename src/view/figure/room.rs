//! Finding places for the ancestors' numbers that meet no line and no other text.

use std::sync::LazyLock;

use super::layout::{Layout, NodePlace, Point};

/// What is on the page is filed under the strips of this height that it crosses.
const STRIP: f64 = 8.0;
/// Around a text.
const CLEARANCE: f64 = 1.2;
/// A text that cannot stand on its branch is so far from it, and a thin line leads there.
const LEADERS: std::ops::Range<f64> = 5.0..90.0;
/// Such a text keeps this far from lines above and below it, so as not to seem theirs.
const APART: f64 = 4.0;
/// A leader that crosses a line is as bad as one that is so much longer.
const CROSSING: f64 = 7.0;

/// A box with level sides.
#[derive(Clone, Copy)]
pub struct Rectangle {
    pub least: Point,
    pub most: Point,
}

impl Rectangle {
    pub fn around(centre: Point, width: f64, height: f64) -> Rectangle {
        let corner = |side: f64| Point {
            x: centre.x + side * width / 2.0,
            y: centre.y + side * height / 2.0,
        };
        Rectangle {
            least: corner(-1.0),
            most: corner(1.0),
        }
    }

    pub fn centre(self) -> Point {
        self.least.towards(self.most, 0.5)
    }

    fn corners(self) -> [Point; 4] {
        let Rectangle { least, most } = self;
        [
            least,
            Point { x: most.x, ..least },
            most,
            Point { x: least.x, ..most },
        ]
    }

    fn holds(self, point: Point) -> bool {
        self.meets(Rectangle::around(point, 0.0, 0.0))
    }

    fn meets(self, other: Rectangle) -> bool {
        let (a, b) = (self, other);
        a.least.x < b.most.x && b.least.x < a.most.x && a.least.y < b.most.y && b.least.y < a.most.y
    }

    fn is_crossed_by(self, line: Line) -> bool {
        let sides = self.corners().map(|corner| line.side_of(corner));
        self.meets(line.extent()) && sides.contains(&true) && sides.contains(&false)
    }
}

/// A straight line between two points.
#[derive(Clone, Copy)]
pub struct Line(pub Point, pub Point);

impl Line {
    fn extent(self) -> Rectangle {
        let Line(a, b) = self;
        Rectangle::around(a.towards(b, 0.5), (a.x - b.x).abs(), (a.y - b.y).abs())
    }

    fn side_of(self, point: Point) -> bool {
        let Line(a, b) = self;
        (b.x - a.x) * (point.y - a.y) > (b.y - a.y) * (point.x - a.x)
    }

    fn crosses(self, other: Line) -> bool {
        self.side_of(other.0) != self.side_of(other.1)
            && other.side_of(self.0) != other.side_of(self.1)
    }
}

/// Something on the page.
#[derive(Clone, Copy)]
enum Thing {
    Line(Line),
    Box(Rectangle),
}

/// Where a text has found room.
pub struct Spot {
    pub rectangle: Rectangle,
    /// From its branch, where it does not stand on that.
    pub leader: Option<Line>,
}

/// What is on the page so far.
pub struct Room<'a> {
    layout: &'a Layout,
    strips: Vec<Vec<Thing>>,
}

/// From a branch to the near corner of a text, the shortest first. None is level or upright, as the
/// tree's own lines are.
static OFFSETS: LazyLock<Vec<Point>> = LazyLock::new(|| {
    let steps = || (-30..=30).map(|step| 3.0 * f64::from(step));
    let length = |offset: &Point| offset.distance(Point::default());
    let is_slanted = |Point { x, y }: &Point| x.abs().min(y.abs()) > 0.2 * x.abs().max(y.abs());

    let offsets = steps().flat_map(|y| steps().map(move |x| Point { x, y }));
    let mut offsets: Vec<Point> = offsets
        .filter(|offset| is_slanted(offset) && LEADERS.contains(&length(offset)))
        .collect();
    offsets.sort_by(|a, b| length(a).total_cmp(&length(b)));
    offsets
});

impl<'a> Room<'a> {
    /// With the tree's branches in it.
    pub fn of(layout: &'a Layout) -> Room<'a> {
        let strips = vec![Vec::new(); (layout.bottom / STRIP) as usize + 1];
        let mut room = Room { layout, strips };

        for NodePlace { start, end, joint } in &layout.nodes {
            room.add_line(Line(*start, *end));
            for pair in joint.1.windows(2) {
                room.add_line(Line(pair[0], pair[1]));
            }
        }
        room
    }

    fn strips_of(&self, rectangle: Rectangle) -> std::ops::RangeInclusive<usize> {
        let strip = |y: f64| ((y / STRIP) as usize).min(self.strips.len() - 1);
        strip(rectangle.least.y)..=strip(rectangle.most.y)
    }

    fn add(&mut self, thing: Thing, extent: Rectangle) {
        for strip in self.strips_of(extent) {
            self.strips[strip].push(thing);
        }
    }

    pub fn add_line(&mut self, line: Line) {
        self.add(Thing::Line(line), line.extent());
    }

    pub fn add_box(&mut self, rectangle: Rectangle) {
        self.add(Thing::Box(rectangle), rectangle);
    }

    fn near(&self, rectangle: Rectangle) -> impl Iterator<Item = &Thing> {
        self.strips[self.strips_of(rectangle)].iter().flatten()
    }

    fn is_free(&self, rectangle: Rectangle) -> bool {
        let is_inside = rectangle.corners().into_iter().all(&self.layout.is_inside);
        is_inside
            && !self.near(rectangle).any(|thing| match *thing {
                Thing::Line(line) => rectangle.is_crossed_by(line),
                Thing::Box(other) => rectangle.meets(other),
            })
    }

    /// How many lines a leader crosses. `None` where it meets a box, other than one that it starts in.
    fn crossings(&self, Line(from, to): Line) -> Option<f64> {
        let leader = Line(from.towards(to, 0.01), to);
        let mut crossings = 0.0;

        for strip in self.strips_of(leader.extent()) {
            for thing in &self.strips[strip] {
                match *thing {
                    // A line that is in several of these strips counts in the first.
                    Thing::Line(line) if leader.crosses(line) => {
                        let first =
                            [line, leader].map(|line| *self.strips_of(line.extent()).start());
                        crossings += f64::from(strip == first[0].max(first[1]));
                    }
                    Thing::Box(other) if !other.holds(from) && other.is_crossed_by(leader) => {
                        return None;
                    }
                    _ => {}
                }
            }
        }
        Some(crossings)
    }

    fn take(&mut self, rectangle: Rectangle, leader: Option<Line>) -> Spot {
        self.add_box(rectangle);
        leader.into_iter().for_each(|leader| self.add_line(leader));
        Spot { rectangle, leader }
    }

    /// At the lower end of a level branch that is long enough: above it for one text, and below it
    /// too for a second. All find room or none.
    pub fn on_branch(&mut self, node: usize, widths: &[f64], height: f64) -> Option<Vec<Spot>> {
        let NodePlace { start, end, .. } = self.layout.nodes[node];
        let height = height + 2.0 * CLEARANCE;

        let places = |inset: f64| -> Vec<Rectangle> {
            let place = |(width, side): (&f64, f64)| {
                let width = width + 2.0 * CLEARANCE;
                let (x, y) = (
                    end.x - inset - width / 2.0,
                    end.y + side * (0.3 + height / 2.0),
                );
                Rectangle::around(Point { x, y }, width, height)
            };
            widths.iter().zip([-1.0, 1.0]).map(place).collect()
        };
        let fits = |&place: &Rectangle| {
            start.y == end.y && place.least.x >= start.x && self.is_free(place)
        };

        // The second inset is clear of a mark on the node.
        let places = [0.5, 3.0]
            .into_iter()
            .map(places)
            .find(|places| places.iter().all(fits))?;
        Some(
            places
                .into_iter()
                .map(|place| self.take(place, None))
                .collect(),
        )
    }

    /// As near to the middle of the branch as there is room, across as few lines as may be.
    pub fn near_branch(&mut self, node: usize, width: f64, height: f64) -> Option<Spot> {
        let NodePlace { start, end, .. } = self.layout.nodes[node];
        let from = start.towards(end, 0.5);
        let [width, height] = [width, height].map(|side| side + 2.0 * CLEARANCE);
        let (mut best, mut least) = (None, LEADERS.end);

        for offset in OFFSETS.iter() {
            let to = Point {
                x: from.x + offset.x,
                y: from.y + offset.y,
            };
            let (leader, length) = (Line(from, to), from.distance(to));
            if length >= least {
                break;
            }

            // The leader ends at the middle of the text's nearer end.
            let centre = Point {
                x: to.x + offset.x.signum() * width / 2.0,
                ..to
            };
            if self.is_free(Rectangle::around(centre, width, height + 2.0 * APART))
                && let Some(crossings) = self.crossings(leader)
                && length + CROSSING * crossings < least
            {
                least = length + CROSSING * crossings;
                best = Some((Rectangle::around(centre, width, height), leader));
            }
        }
        best.map(|(rectangle, leader)| self.take(rectangle, Some(leader)))
    }

    /// Takes a place on the branch for a mark: the middle, unless another mark is in the way there.
    pub fn for_mark(&mut self, node: usize, radius: f64) -> Point {
        let NodePlace { start, end, .. } = self.layout.nodes[node];
        if self.layout.is_dense() {
            return start.towards(end, 0.5);
        }

        let around = |point: Point| Rectangle::around(point, 1.6 * radius, 1.6 * radius);
        let is_clear = |&point: &Point| {
            let mut things = self.near(around(point));
            !things.any(|thing| matches!(thing, Thing::Box(other) if other.meets(around(point))))
        };

        let places = [0.5, 0.7, 0.3, 0.85, 0.15, 1.0, 0.0].map(|share| start.towards(end, share));
        let place = places.into_iter().find(is_clear).unwrap_or(places[0]);
        self.add_box(around(place));
        place
    }
}
