//! The picture of one trait on one tree.

use super::Page;
use super::canvas::{Drawing, NodeLook};
use super::shapes::{LegendLine, Symbol, TextRun};
use crate::tree;
use crate::view::markup::{self, shorten, signed};
use crate::view::palette::{FAINT, INK, change_colour, label_colour};
use crate::view::read::{LabelledTree, NodeTitles};
use crate::view::words;

pub fn draw(problem: &LabelledTree, page: Page) -> String {
    let labels = problem.labels.iter().map(|&label| (label, label));
    let painter = LabelPainter {
        problem,
        titles: NodeTitles::new(&problem.tree),
        extent: labels.reduce(tree::hull).unwrap_or_default(),
        least_marked: least_marked(problem),
    };

    let drawing = Drawing {
        title: format!("{}: {}", problem.tree.id, problem.trait_name),
        page,
        legend: painter.legend(),
        tree: &problem.tree,
        look: &|node| painter.look(node),
        columns: Vec::new(),
    };
    drawing.svg()
}

/// The least size of a change that is marked. Changes of one size are marked all or not at all.
fn least_marked(problem: &LabelledTree) -> Option<u64> {
    let size = |node| problem.change(node).unsigned_abs();
    let mut sizes: Vec<u64> = problem.changed_nodes().map(size).collect();
    sizes.sort_unstable_by(|a, b| b.cmp(a));

    let room = (problem.labels.len() / 25).clamp(3, 20);
    let first_left_out = sizes.get(room).copied().unwrap_or(0);
    let least = sizes.iter().rfind(|&&size| size > first_left_out);
    least.or(sizes.first()).copied()
}

/// Says how the nodes of one problem look, and what that means.
struct LabelPainter<'a> {
    problem: &'a LabelledTree,
    titles: NodeTitles<'a>,
    /// The least and the greatest label.
    extent: (i32, i32),
    least_marked: Option<u64>,
}

impl LabelPainter<'_> {
    fn look(&self, node: usize) -> NodeLook {
        let problem = self.problem;
        let (label, change) = (problem.labels[node], problem.change(node));
        let is_marked = self
            .least_marked
            .is_some_and(|least| change.unsigned_abs() >= least);

        let (low, high) = self.extent;
        let share = f64::from(label.abs_diff(low)) / f64::from(high.abs_diff(low).max(1));
        let direction = if change > 0 {
            Symbol::Increase
        } else {
            Symbol::Decrease
        };

        NodeLook {
            colour: label_colour(share),
            dashed: problem.imputed[node],
            text: self.text(node, is_marked),
            on_branch: is_marked.then_some(direction),
            on_node: match problem.imputed[node] {
                true => Some(Symbol::Imputed),
                false => problem.is_duplication(node).then_some(Symbol::Duplication),
            },
            tooltip: words::label_at(problem, &self.titles, node),
        }
    }

    fn text(&self, node: usize, is_marked: bool) -> Vec<TextRun> {
        let problem = self.problem;
        let (label, (min, max)) = (problem.labels[node].to_string(), problem.ranges[node]);
        let (name, is_imputed) = (problem.tree.names.get(node), problem.imputed[node]);

        let mut text = vec![TextRun::new(&label, INK).bold().italic_if(is_imputed)];
        if min < max {
            text.push(TextRun::new(format!("({min}..{max})"), FAINT).italic_if(is_imputed));
        }
        if is_marked {
            let change = problem.change(node);
            text.push(TextRun::new(signed(change), change_colour(change)).bold());
        }
        if problem.tree.is_leaf(node) && name != label {
            let colour = if is_imputed { FAINT } else { INK };
            text.push(TextRun::new(shorten(name, 80), colour).italic_if(is_imputed));
        }
        text
    }

    fn legend(&self) -> Vec<LegendLine> {
        let problem = self.problem;
        let mut legend = vec![self.colour_scale()];

        if problem.ranges.iter().any(|(min, max)| min < max) {
            legend.push(LegendLine::text(match problem.is_fitted() {
                true => "(low..high): the size's 95% interval; the label is that of the likeliest history",
                false => "(min..max): the label is not unique; these are its ends over all optimal labelings",
            }));
        }
        if let Some(least) = self.least_marked {
            let symbols = Symbol::Increase.svg(5.0, 0.0) + &Symbol::Decrease.svg(16.0, 0.0);
            let meaning = format!("the largest increases and decreases: by {least} or more");
            legend.push(LegendLine::text(meaning).after(symbols, 21.0));
        }
        if (0..problem.labels.len()).any(|node| problem.is_duplication(node)) {
            let meaning = "a duplication: two of the node's children share a species";
            legend.push(LegendLine::text(meaning).after(Symbol::Duplication.svg(10.0, 0.0), 21.0));
        }
        if problem.imputed.contains(&true) {
            let dashes = format!(
                "<path d=\"M0 0h18\" stroke=\"{FAINT}\" stroke-width=\"2\" stroke-dasharray=\"4 3\"/>"
            );
            let meaning = "imputed: the leaf was unknown or a range";
            legend.push(
                LegendLine::text(meaning).after(dashes + &Symbol::Imputed.svg(18.0, 0.0), 21.0),
            );
        }
        legend
    }

    fn colour_scale(&self) -> LegendLine {
        let (low, high) = self.extent;
        let steps = low.abs_diff(high).min(39) + 1;
        let left = markup::width(&low.to_string(), 11.0) + 4.0;
        let breadth = (24.0 * f64::from(steps)).min(160.0);

        // Each step reaches to the right end, under the next ones, so that no seams show.
        let mut drawing = format!("<text y=\"4\" font-size=\"11\">{low}</text>");
        for step in 0..steps {
            let x = left + breadth * f64::from(step) / f64::from(steps);
            let fill = label_colour(f64::from(step) / f64::from(steps - 1).max(1.0));
            let width = left + breadth - x;
            drawing += &format!(
                "<rect x=\"{x:.1}\" y=\"-5\" width=\"{width:.1}\" height=\"10\" fill=\"{fill}\"/>"
            );
        }

        let trait_name = shorten(&self.problem.trait_name, 40);
        LegendLine {
            drawing,
            width: left + breadth - 3.0,
            text: vec![
                TextRun::new(high.to_string(), INK),
                TextRun::new(
                    format!("colour: {trait_name} at the end of each branch"),
                    FAINT,
                ),
            ],
        }
    }
}
