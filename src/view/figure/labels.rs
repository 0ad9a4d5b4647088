//! The figure of one trait on one tree.

use super::legend::Key;
use super::marks::{Leap, Mark};
use super::sheet::Sheet;
use super::text::Text;
use super::{NodeLook, Page};
use crate::tree;
use crate::view::markup::shorten;
use crate::view::palette::{FAINT, label_colour};
use crate::view::read::{ChangedEdge, LabelledTree, NodeTitles, edges_of_nodes};
use crate::view::words;

/// On a larger tree, an ancestor has its numbers only where they are not its parent's.
const MAX_NUMBERED_NODES: usize = 80;

pub fn draw(problem: &LabelledTree, page: Page) -> String {
    let (titles, scale) = (NodeTitles::new(&problem.tree), ColourScale::of(problem));
    let numbers_all = problem.labels.len() <= MAX_NUMBERED_NODES;
    let sizes = tree::subtree_sizes(&problem.tree.parents);

    let look = |node: usize| {
        let (own, above) = (
            (problem.labels[node], problem.ranges[node]),
            problem.above(node),
        );
        let has_numbers = numbers_all || node == 0 || own != above || problem.tree.is_leaf(node);

        NodeLook {
            colour: scale.colour(own.0),
            is_dashed: problem.imputed[node],
            numbers: if has_numbers {
                numbers(problem, node)
            } else {
                Text::default()
            },
            weight: match node {
                0 => f64::MAX,
                _ => problem.change(node).unsigned_abs() as f64 * f64::from(sizes[node]).sqrt(),
            },
            stacked: None,
            on_branch: None,
            on_node: problem.is_duplication(node).then_some(Mark::Duplication),
            tooltip: words::label_at(problem, &titles, node),
        }
    };
    let mut looks: Vec<NodeLook> = (0..problem.labels.len()).map(look).collect();

    // A ratio means nothing where values may be negative.
    for edge in edges_of_nodes(problem, &[]).filter(|_| scale.low >= 0) {
        let is_sure = is_sure(problem, &edge);
        looks[edge.node].on_branch = leap(&edge).map(|leap| Mark::Leap { leap, is_sure });
    }

    Sheet {
        description: format!("{}: {}", problem.tree.id, problem.trait_name),
        legend: legend(problem, &scale, &looks, numbers_all),
        tree: &problem.tree,
        page,
        looks,
    }
    .svg()
}

fn numbers(problem: &LabelledTree, node: usize) -> Text {
    let shown = |number: i32| number.to_string().replace('-', "−");
    let (label, (low, high)) = (shown(problem.labels[node]), problem.ranges[node]);
    let dash = if low < 0 { " to " } else { "–" };

    let range = (low < high).then(|| format!(" ({}{dash}{})", shown(low), shown(high)));
    let text = match problem.imputed[node] {
        true => Text::default().then(format!("[{label}]"), FAINT),
        // Its name says it already.
        false if problem.tree.is_leaf(node) && problem.tree.names.get(node) == label => {
            return Text::default();
        }
        false => Text::new(label),
    };
    text.then(range.unwrap_or_default(), FAINT)
}

fn leap(edge: &ChangedEdge) -> Option<Leap> {
    match (i64::from(edge.from), i64::from(edge.to)) {
        (from @ 1.., to) if to >= 2 * from => Some(Leap::Doubling),
        (from, to) if 2 * to >= 3 * from => Some(Leap::Rise),
        (from, to) if 3 * to <= 2 * from => Some(Leap::Fall),
        _ => None,
    }
}

/// Whether the label goes this way in every optimal labeling, or clear of both intervals.
fn is_sure(problem: &LabelledTree, edge: &ChangedEdge) -> bool {
    let ((_, upper), lower) = (problem.above(edge.node), problem.ranges[edge.node]);
    lower.0 > upper.1 || lower.1 < upper.0
}

fn legend(
    problem: &LabelledTree,
    scale: &ColourScale,
    looks: &[NodeLook],
    numbers_all: bool,
) -> Vec<Key> {
    // A family's number would be taken for one of its sizes.
    let name = shorten(&problem.trait_name, 40);
    let kind = if name.contains(char::is_alphabetic) {
        ""
    } else {
        "trait "
    };

    let mut legend = vec![scale.key(&format!("{kind}{name}"))];
    let mut say = |words: &str| legend.push(Key::text(Text::new(words)));

    if !numbers_all {
        say("Numbers: where it changes");
    }
    if problem.ranges.iter().any(|(low, high)| low < high) {
        say(match problem.is_fitted() {
            true => "(a–b) 95% interval",
            false => "(a–b) range of equally good values",
        });
    }

    let marks: Vec<Mark> = looks
        .iter()
        .flat_map(|look| [look.on_branch, look.on_node])
        .flatten()
        .collect();
    let sure = |leap| Mark::Leap {
        leap,
        is_sure: true,
    };
    let tied = |leap| Mark::Leap {
        leap,
        is_sure: false,
    };
    let leaps = [
        (Leap::Doubling, "doubled or more"),
        (Leap::Rise, "up by half or more"),
        (Leap::Fall, "down by a third or more"),
    ];

    for (leap, words) in leaps {
        if marks.contains(&sure(leap)) || marks.contains(&tied(leap)) {
            legend.push(Key::mark(sure(leap), words));
        }
    }
    if let Some(hollow) = leaps
        .map(|(leap, _)| tied(leap))
        .into_iter()
        .find(|mark| marks.contains(mark))
    {
        legend.push(Key::mark(
            hollow,
            match problem.is_fitted() {
                true => "hollow: the intervals overlap",
                false => "hollow: may rest on a tie",
            },
        ));
    }
    if marks.contains(&Mark::Duplication) {
        legend.push(Key::mark(Mark::Duplication, "duplication"));
    }
    if problem.imputed.contains(&true) {
        legend.push(Key::dashes("[n] imputed"));
    }
    legend
}

/// From the least label to the greatest.
struct ColourScale {
    low: i32,
    high: i32,
}

impl ColourScale {
    fn of(problem: &LabelledTree) -> ColourScale {
        let labels = problem.labels.iter().map(|&label| (label, label));
        let (low, high) = labels.reduce(tree::hull).unwrap_or_default();
        ColourScale { low, high }
    }

    /// Over a wide range, a few large values would leave all others one colour.
    fn is_logarithmic(&self) -> bool {
        self.low > 0 && self.high / self.low >= 4
    }

    fn colour(&self, label: i32) -> String {
        let [low, label, high] =
            [self.low, label, self.high].map(|value| match self.is_logarithmic() {
                true => f64::from(value).ln(),
                false => f64::from(value),
            });
        label_colour((label - low) / (high - low).max(f64::MIN_POSITIVE))
    }

    fn key(&self, trait_name: &str) -> Key {
        let ColourScale { low, high } = self;
        let kind = if self.is_logarithmic() {
            " (log scale)"
        } else {
            ""
        };

        match low < high {
            true => Key::colours(&format!("{trait_name}: {low}"), format!("{high}{kind}")),
            false => Key::text(Text::new(format!("{trait_name}: {low} throughout"))),
        }
    }
}
