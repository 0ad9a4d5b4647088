//! Putting a figure together, whatever its colours and numbers mean.

use super::layout::{Area, Layout, LeafText, NodePlace, Point, Skeleton};
use super::legend::{self, Key};
use super::marks::Mark;
use super::room::{Line, Rectangle, Room, Spot};
use super::text::Text;
use super::{NodeLook, Page, circle, rows};
use crate::tree;
use crate::view::font::Face;
use crate::view::markup::{self, escape, shorten};
use crate::view::palette::FAINT;
use crate::view::read::Outline;

/// Two columns of most journals, in millimetres.
const DEFAULT_WIDTH: f64 = 170.0;
const POINTS_A_MILLIMETRE: f64 = 72.0 / 25.4;
const MARGIN: f64 = 4.0;
const TITLE_SIZE: f64 = 10.0;
/// Of a text's size, the height of its digits and brackets.
const TEXT_HEIGHT: f64 = 0.85;
/// More leading lines than these on a page would hide its tree.
const MAX_LEADERS: usize = 30;
const MAX_LED_PAGES: usize = 50;
const LONGEST_NAME: usize = 80;

/// All that is in a figure.
pub struct Sheet<'a> {
    pub page: Page<'a>,
    /// What it is of, for readers who cannot see it.
    pub description: String,
    pub tree: &'a Outline,
    pub looks: Vec<NodeLook>,
    pub legend: Vec<Key>,
}

impl Sheet<'_> {
    pub fn svg(mut self) -> String {
        let millimetres = self.page.width.unwrap_or(DEFAULT_WIDTH);
        let width = (millimetres * POINTS_A_MILLIMETRE).round();
        let mut area = Area {
            left: MARGIN,
            right: width - MARGIN,
            top: MARGIN,
        };

        let mut body = String::new();
        area.top = self.write_title(&mut body, area);

        self.name_ancestors();
        let skeleton = Skeleton::of(self.tree, self.leaf_texts());
        let layout = match self.page.is_circular {
            true => circle::lay_out(&skeleton, area),
            false => rows::lay_out(&skeleton, area, self.looks[0].numbers.width(1.0) + 0.6),
        };

        let mut room = Room::of(&layout);
        let marks = self.place_marks(&layout, &mut room);
        let spots = self.place_numbers(&layout, &mut room);

        self.write_branches(&mut body, &layout);
        self.write_nodes(&mut body, &layout, &spots);
        for (node, mark, at) in marks {
            body += &self.with_tooltip(node, &mark.svg(at));
        }
        body += &layout.surroundings;

        let unplaced = self
            .numbered_ancestors()
            .filter(|&node| spots[node].is_empty())
            .count();
        self.complete_legend(skeleton.height, &layout, unplaced);
        area.top = layout.bottom + MARGIN;
        let height = (legend::write(&mut body, &self.legend, area) + MARGIN).ceil();

        let description = self.page.title.unwrap_or(&self.description);
        markup::svg_start([width, height], Some(millimetres), description) + &body + "\n</svg>\n"
    }

    /// Returns how far down it reaches.
    fn write_title(&self, out: &mut String, area: Area) -> f64 {
        let title = Text::new(self.page.title.unwrap_or_default()).in_face(Face::Bold);
        let mut top = area.top;

        for line in title
            .lines(TITLE_SIZE, area.right - area.left)
            .iter()
            .filter(|line| !line.is_empty())
        {
            *out += &line.svg(
                Point {
                    x: area.left,
                    y: top + 0.6 * TITLE_SIZE,
                },
                TITLE_SIZE,
            );
            top += 1.4 * TITLE_SIZE;
        }
        top
    }

    /// Only the names that the user gave are shown: those in trees are mostly numbers and codes.
    fn name_ancestors(&mut self) {
        for &node in &self.tree.renamed {
            let look = &mut self.looks[node];
            let space = if look.numbers.is_empty() { "" } else { " " };
            let name = Text::new(shorten(self.tree.names.get(node), LONGEST_NAME) + space);

            look.numbers = name.followed_by(std::mem::take(&mut look.numbers));
            (look.weight, look.stacked) = (f64::INFINITY, None);
        }
    }

    fn leaf_texts(&self) -> Vec<LeafText> {
        let text = |node: usize| LeafText {
            name: Text::name(self.tree.names.get(node), LONGEST_NAME),
            numbers: self.looks[node].numbers.clone(),
        };
        tree::leaves(&self.tree.parents).map(text).collect()
    }

    fn numbered_ancestors(&self) -> impl Iterator<Item = usize> {
        (0..self.looks.len())
            .filter(|&node| !self.tree.is_leaf(node) && !self.looks[node].numbers.is_empty())
    }

    /// The faint line from each leaf to its name.
    fn guides<'l>(&'l self, layout: &'l Layout) -> impl Iterator<Item = Line> {
        let leaves = tree::leaves(&self.tree.parents).zip(&layout.guides);
        let lines = leaves.map(|(leaf, &name)| Line(layout.nodes[leaf].end, name));
        lines.filter(|Line(leaf, name)| leaf.distance(*name) > 4.0)
    }

    /// Gives each mark its place, and takes that from the room.
    fn place_marks(&self, layout: &Layout, room: &mut Room) -> Vec<(usize, Mark, Point)> {
        let mut marks = Vec::new();

        for (node, look) in self.looks.iter().enumerate() {
            if let Some(mark) = look.on_node {
                let (at, side) = (layout.nodes[node].end, 1.6 * mark.radius());
                room.add_box(Rectangle::around(at, side, side));
                marks.push((node, mark, at));
            }
            marks.extend(
                look.on_branch
                    .map(|mark| (node, mark, room.for_mark(node, mark.radius()))),
            );
        }

        // The small ones are drawn on top.
        marks.sort_by(|a, b| b.1.radius().total_cmp(&a.1.radius()));
        marks
    }

    /// For each node, where its numbers stand: in one spot, in two if they are stacked, or nowhere.
    fn place_numbers(&self, layout: &Layout, room: &mut Room) -> Vec<Vec<Spot>> {
        // In a circle these leave no room at all, so the numbers cover them.
        if !self.page.is_circular {
            self.guides(layout).for_each(|guide| room.add_line(guide));
        }

        let mut waiting: Vec<usize> = self.numbered_ancestors().collect();
        waiting.sort_by(|&a, &b| self.looks[b].weight.total_cmp(&self.looks[a].weight));
        let width = |text: &Text| text.width(layout.number_size);
        let height = TEXT_HEIGHT * layout.number_size;

        let mut spots: Vec<Vec<Spot>> = self.looks.iter().map(|_| Vec::new()).collect();
        waiting.retain(|&node| {
            let NodeLook {
                numbers, stacked, ..
            } = &self.looks[node];
            let found = room.on_branch(node, &[width(numbers)], height);
            let found = found
                .or_else(|| room.on_branch(node, &stacked.as_ref()?.each_ref().map(width), height));

            spots[node] = found.unwrap_or_default();
            spots[node].is_empty()
        });

        let most = match layout.is_dense() {
            true => 0,
            false => MAX_LEADERS * layout.pages().min(MAX_LED_PAGES),
        };
        for &node in waiting.iter().take(most) {
            spots[node].extend(room.near_branch(node, width(&self.looks[node].numbers), height));
        }
        spots
    }

    fn write_branches(&self, out: &mut String, layout: &Layout) {
        let stroke = stroke(layout);
        let guides: String = self
            .guides(layout)
            .map(|Line(from, to)| format!("M{from}L{to}"))
            .collect();
        if !guides.is_empty() {
            *out += &format!(
                "\n<path d=\"{guides}\" stroke=\"#ddd\" stroke-width=\"{:.2}\"/>",
                0.4 * stroke
            );
        }

        // Parents come last, so that their joints cover the ends of their children's branches.
        *out += &format!("\n<g fill=\"none\" stroke-width=\"{stroke:.2}\">");
        for (look, NodePlace { start, end, joint }) in self.looks.iter().zip(&layout.nodes).rev() {
            let dashes = match look.is_dashed {
                true => format!(
                    " stroke-dasharray=\"{:.2} {:.2}\"",
                    3.0 * stroke,
                    2.0 * stroke
                ),
                false => String::new(),
            };
            *out += &format!(
                "\n<g stroke=\"{}\"><path d=\"M{start}L{end}\"{dashes}/>",
                look.colour
            );
            if !joint.0.is_empty() {
                *out += &format!("<path d=\"{}\" stroke-linecap=\"square\"/>", joint.0);
            }
            *out += "</g>";
        }
        *out += "</g>";
    }

    fn write_nodes(&self, out: &mut String, layout: &Layout, spots: &[Vec<Spot>]) {
        for (leaf, text) in tree::leaves(&self.tree.parents).zip(&layout.leaf_texts) {
            *out += &self.with_tooltip(leaf, text);
        }

        for (node, spots) in spots
            .iter()
            .enumerate()
            .filter(|(_, spots)| !spots.is_empty())
        {
            let look = &self.looks[node];
            let texts = match &look.stacked {
                Some(stacked) if spots.len() > 1 => stacked,
                _ => std::slice::from_ref(&look.numbers),
            };

            let parts = spots
                .iter()
                .zip(texts)
                .map(|(spot, text)| numbers_svg(spot, text, layout));
            *out += &self.with_tooltip(node, &parts.collect::<String>());
        }
    }

    fn with_tooltip(&self, node: usize, parts: &str) -> String {
        format!(
            "\n<g><title>{}</title>{parts}</g>",
            escape(&self.looks[node].tooltip)
        )
    }

    /// `height` is the tree's, where it is drawn to scale.
    fn complete_legend(&mut self, height: Option<f64>, layout: &Layout, unplaced: usize) {
        let remark = match self.tree.lengths.iter().skip(1).any(Option::is_none) {
            true => "; the median where there is none",
            false => "",
        };
        self.legend.push(match height {
            Some(height) => Key::scale(height, layout.breadth, remark),
            None => Key::text(Text::new("Branch lengths are not shown")),
        });

        if unplaced > 0 {
            let words = format!("Inner branches without room for their numbers: {unplaced}");
            self.legend.push(Key::text(Text::new(words)));
        }

        let notices = self
            .page
            .notices
            .iter()
            .map(|notice| Text::new(notice).in_face(Face::Bold));
        let caption = self.page.caption.filter(|caption| !caption.is_empty());
        self.legend
            .extend(notices.chain(caption.map(Text::new)).map(Key::text));
    }
}

/// The width of a branch.
fn stroke(layout: &Layout) -> f64 {
    (0.4 * layout.pitch).min(0.9)
}

/// A text in its spot, after any line that leads there from a dot on its branch.
fn numbers_svg(Spot { rectangle, leader }: &Spot, text: &Text, layout: &Layout) -> String {
    let (Rectangle { least, most }, Point { x, y }) = (rectangle, rectangle.centre());
    let x = x - text.width(layout.number_size) / 2.0;

    let leader = leader.map(|Line(from, to)| {
        let backing = format!("M{least}H{:.2}V{:.2}H{:.2}z", most.x, most.y, least.x);
        let (Point { x, y }, radius) = (from, 1.2 * stroke(layout));
        format!(
            "<path d=\"{backing}\" fill=\"#fff\"/>\
             <path d=\"M{from}L{to}\" stroke=\"{FAINT}\" stroke-width=\"0.35\"/>\
             <circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius:.2}\"/>"
        )
    });
    leader.unwrap_or_default() + &text.svg(Point { x, y }, layout.number_size)
}
