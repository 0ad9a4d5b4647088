//! A rectangular tree drawing, whatever its colours and texts mean.

use super::Page;
use super::layout::TreeLayout;
use super::shapes::{LegendLine, Symbol, TextRun, write_text};
use crate::cost::Total;
use crate::tree;
use crate::view::depths::round_length;
use crate::view::markup::{self, escape, shorten};
use crate::view::palette::INK;
use crate::view::read::Outline;

const MARGIN: f64 = 20.0;
const LEGEND_PITCH: f64 = 19.0;
const LEGEND_SIZE: f64 = 11.0;
const LONGEST_SCALE_BAR: f64 = 90.0;

/// How one node and the branch above it look.
#[derive(Default)]
pub struct NodeLook {
    pub colour: String,
    pub dashed: bool,
    pub text: Vec<TextRun>,
    pub on_branch: Option<Symbol>,
    pub on_node: Option<Symbol>,
    pub tooltip: String,
}

/// A column to the right of the tree, with a cell for each node.
pub struct SideColumn {
    pub heading: &'static str,
    pub cells: Vec<String>,
}

/// All that is in a picture.
pub struct Drawing<'a> {
    pub title: String,
    pub page: Page<'a>,
    pub legend: Vec<LegendLine>,
    pub tree: &'a Outline,
    pub look: &'a dyn Fn(usize) -> NodeLook,
    pub columns: Vec<SideColumn>,
}

/// A tree's layout in the units of the picture.
struct Geometry {
    layout: TreeLayout,
    /// The height of the first row.
    top: f64,
    /// From row to row. It leaves room for the tallest letters.
    pitch: f64,
    font_size: f64,
    stroke: f64,
    per_unit: f64,
}

impl Geometry {
    fn of(tree: &Outline) -> Geometry {
        let (layout, leaves) = (TreeLayout::of(tree), tree::leaves(&tree.parents).count());
        let (pitch, font_size, stroke) = match leaves {
            ..=30 => (16.0, 12.0, 3.0),
            _ => (13.0, 10.0, 2.2),
        };

        let breadth = (260.0 + 60.0 * (leaves as f64).log2()).min(900.0);
        Geometry {
            per_unit: breadth / layout.depths.iter().copied().fold(1e-290, f64::max),
            layout,
            top: 0.0,
            pitch,
            font_size,
            stroke,
        }
    }

    fn row_y(&self, row: usize) -> f64 {
        self.top + self.pitch * row as f64
    }

    fn point(&self, node: usize) -> (f64, f64) {
        let x = MARGIN + 14.0 + self.per_unit * self.layout.depths[node];
        (x, self.row_y(self.layout.rows[node]))
    }
}

impl Drawing<'_> {
    /// The whole SVG element.
    pub fn svg(mut self) -> String {
        let mut geometry = Geometry::of(self.tree);
        if let Some(title) = self.page.title {
            self.title = title.into();
        }

        let notices = self.page.notices.iter().map(String::as_str);
        let lines = notices
            .chain([self.page.caption])
            .filter(|line| !line.is_empty());
        self.legend
            .splice(..0, lines.map(|line| LegendLine::text(shorten(line, 200))));
        self.legend.push(scale_line(&geometry, self.tree));

        let heading_room = if self.columns.is_empty() { 0.0 } else { 12.0 };
        geometry.top = MARGIN + 38.0 + LEGEND_PITCH * self.legend.len() as f64 + heading_room;

        let mut body = String::new();
        let legend_end = self.write_legend(&mut body);
        let tree_end = self.write_tree(&mut body, &geometry);
        let table_end = self.write_columns(&mut body, &geometry, tree_end);

        let width = (legend_end.max(table_end) + MARGIN).ceil();
        let height = (geometry.row_y(self.tree.parents.len() - 1) + MARGIN).ceil();
        let start = markup::svg_start([width, height], self.page.width, &self.title);
        let head = format!("{start}{}\n", self.stripes(&geometry, table_end));

        body.insert_str(0, &head);
        body + "\n</svg>\n"
    }

    /// Like the next two, it returns how far to the right it has written.
    fn write_legend(&self, out: &mut String) -> f64 {
        let title = TextRun::new(shorten(&self.title, 120), INK).bold();
        let mut right = write_text(out, &[title], (MARGIN, MARGIN), 14.0);

        for (number, line) in self.legend.iter().enumerate() {
            let y = MARGIN + 24.0 + LEGEND_PITCH * number as f64;
            *out += &format!(
                "<g transform=\"translate({MARGIN} {y})\">{}</g>",
                line.drawing
            );

            let indent = if line.width > 0.0 {
                line.width + 7.0
            } else {
                0.0
            };
            right = right.max(write_text(
                out,
                &line.text,
                (MARGIN + indent, y),
                LEGEND_SIZE,
            ));
        }
        right
    }

    fn write_tree(&self, out: &mut String, geometry: &Geometry) -> f64 {
        let (mut lines, mut right) = (Vec::new(), 0.0f64);
        let mut texts = String::new();

        for (node, &parent) in self.tree.parents.iter().enumerate() {
            let (look, (x, y)) = ((self.look)(node), geometry.point(node));
            let start = match node {
                0 => MARGIN,
                _ => geometry.point(parent as usize).0,
            };
            lines.push(branch_path(geometry, node, start, &look));

            let size = geometry.font_size - if self.tree.is_leaf(node) { 0.0 } else { 1.0 };
            texts += &format!("\n<g><title>{}</title>", escape(&look.tooltip));
            right = right.max(write_text(&mut texts, &look.text, (x + 8.0, y), size));

            texts.extend(
                look.on_branch
                    .map(|symbol| symbol.svg(start.midpoint(x), y)),
            );
            texts.extend(look.on_node.map(|symbol| symbol.svg(x, y)));
            texts += "</g>";
        }

        // Parents come last, so that their uprights cover the ends of their children's branches.
        *out += &format!("\n<g fill=\"none\" stroke-width=\"{}\">", geometry.stroke);
        out.extend(lines.into_iter().rev());
        out.extend(["</g>", &texts]);
        right
    }

    fn write_columns(&self, out: &mut String, geometry: &Geometry, left: f64) -> f64 {
        let (mut right, size) = (left, geometry.font_size - 1.0);

        for SideColumn { heading, cells } in &self.columns {
            let texts = cells.iter().map(String::as_str).chain([*heading]);
            right += 14.0
                + texts
                    .map(|text| markup::width(text, size))
                    .fold(0.0, f64::max);

            let heading = TextRun::new(*heading, INK).bold();
            *out += "\n<g text-anchor=\"end\">";
            write_text(
                out,
                &[heading],
                (right, geometry.top - geometry.pitch),
                size,
            );
            for (node, cell) in cells.iter().enumerate() {
                let (_, y) = geometry.point(node);
                write_text(out, &[TextRun::new(cell, INK)], (right, y), size);
            }
            *out += "</g>";
        }
        right
    }

    /// Bands that lead the eye from a node to its cells.
    fn stripes(&self, geometry: &Geometry, right: f64) -> String {
        if self.columns.is_empty() {
            return String::new();
        }

        let (left, pitch) = (MARGIN - 6.0, geometry.pitch);
        let band = |row| {
            let top = geometry.row_y(row) - pitch / 2.0;
            format!("M{left} {top:.1}H{:.1}v{pitch}H{left}z", right + 6.0)
        };
        let bands: String = (0..self.tree.parents.len()).step_by(2).map(band).collect();
        format!("<path fill=\"#f4f4f4\" d=\"{bands}\"/>")
    }
}

/// The branch from `start` to a node, and the upright line that joins the node's children.
fn branch_path(geometry: &Geometry, node: usize, start: f64, look: &NodeLook) -> String {
    let ((x, y), (first, last)) = (geometry.point(node), geometry.layout.uprights[node]);
    let mut path = format!("M{start:.1} {y:.1}H{x:.1}");

    if first < last {
        let overhang = geometry.stroke / 2.0;
        let (top, bottom) = (geometry.row_y(first), geometry.row_y(last));
        path += &format!("M{x:.1} {:.1}V{:.1}", top - overhang, bottom + overhang);
    }

    let dashes = if look.dashed {
        " stroke-dasharray=\"4 3\""
    } else {
        ""
    };
    format!("\n<path stroke=\"{}\"{dashes} d=\"{path}\"/>", look.colour)
}

fn scale_line(geometry: &Geometry, tree: &Outline) -> LegendLine {
    if !geometry.layout.is_to_scale {
        return LegendLine::text("branch lengths are not shown");
    }

    let length = round_length(LONGEST_SCALE_BAR / geometry.per_unit);
    let lacking = match tree.lengths[1..].contains(&None) {
        true => "; branches without one are drawn with the median",
        false => "",
    };
    let width = length * geometry.per_unit;
    let bar =
        format!("<path d=\"M0 -3v6m0 -3h{width:.1}m0 -3v6\" fill=\"none\" stroke=\"{INK}\"/>");
    LegendLine::text(format!("branch length {}{lacking}", Total::Real(length))).after(bar, width)
}
