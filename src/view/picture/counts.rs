//! The full picture of a species tree, with all that is counted on its branches.

use super::Page;
use super::canvas::{Drawing, NodeLook, SideColumn};
use super::shapes::{LegendLine, TextRun};
use crate::view::markup::shorten;
use crate::view::palette::{DECREASE, FAINT, INCREASE, INK, change_colour};
use crate::view::read::{ChangeCount, CountedTree, NodeTitles};
use crate::view::words;

pub fn draw(counted: &CountedTree, page: Page) -> String {
    let titles = NodeTitles::new(&counted.tree);
    let (title, columns) = match &counted.trait_name {
        Some(name) => (
            format!("{name}: the gene trees' changes on the species tree"),
            side_columns(counted),
        ),
        None => (
            format!("{}: expansions and contractions", counted.tree.id),
            most_possible(counted),
        ),
    };

    let least_sure: Vec<usize> = counted.least_sure().collect();
    let look = |node| NodeLook {
        dashed: least_sure.binary_search(&node).is_ok(),
        ..look(counted, &titles, node)
    };
    let drawing = Drawing {
        title,
        page,
        legend: legend(counted),
        tree: &counted.tree,
        look: &look,
        columns,
    };
    drawing.svg()
}

fn look(counted: &CountedTree, titles: &NodeTitles, node: usize) -> NodeLook {
    let (tree, [up, down]) = (&counted.tree, counted.at(node));
    let mut text = Vec::new();

    if counted.has_branch(node) {
        text.extend(count_text('+', up, INCREASE));
        text.push(TextRun::new("/", FAINT));
        text.extend(count_text('−', down, DECREASE));
    }
    if tree.is_leaf(node) {
        text.push(TextRun::new(shorten(tree.names.get(node), 80), INK));
    } else if let Some(name) = tree.ancestor_name(node) {
        text.push(TextRun::new(shorten(name, 40), FAINT));
    }

    NodeLook {
        colour: change_colour(up.leading().total_cmp(&down.leading()) as i64).into(),
        text,
        tooltip: words::counts_at(counted, titles, node),
        ..NodeLook::default()
    }
}

fn count_text(sign: char, count: ChangeCount, colour: &str) -> Vec<TextRun> {
    let mut text = vec![TextRun::new(format!("{sign}{:.0}", count.leading()), colour).bold()];
    if let Some((low, high)) = count.interval {
        text.push(TextRun::new(format!("({low:.0}..{high:.0})"), colour));
    } else if let tied @ 1.. = count.tied() {
        text.push(TextRun::new(format!("({sign}{tied})"), colour));
    }
    text
}

fn legend(counted: &CountedTree) -> Vec<LegendLine> {
    let [up, down, things] = words::counted_things(counted);
    let meaning =
        format!("{things} on the branch that ends there; it has the colour of the larger number");
    let mut legend = vec![LegendLine {
        text: vec![
            TextRun::new(format!("+{up}"), INCREASE).bold(),
            TextRun::new("/", FAINT),
            TextRun::new(format!("−{down}"), DECREASE).bold(),
            TextRun::new(meaning, FAINT),
        ],
        ..LegendLine::default()
    }];

    legend.push(LegendLine::text(match counted.tells_ties() {
        _ if counted.is_expected() => "bold: the expected number, over all histories; (in brackets): its 95% interval, if the model is right",
        _ if counted.is_fitted => "counted in each family's likeliest history",
        true if counted.undecided > 0 => "bold: known to be unambiguous, in every optimal labeling; (in brackets): more that the tie rule chose, which may rest on a tie",
        true => "bold: unambiguous, found in every optimal labeling; (in brackets): more that the tie rule chose, which rest on a tie",
        false => "ties are not told apart here, so any count may rest on the tie rule",
    }));
    if counted.is_fitted {
        legend.push(LegendLine::text(
            "dashed: the branches below the root are the least sure, and may be far outside their intervals",
        ));
    }
    if counted.at(0)[0].possible.is_some() {
        legend.push(LegendLine::text(
            "at most: the families that go up, or down, in at least one optimal labeling",
        ));
    }
    if counted.trait_name.is_some() {
        legend.extend([
            LegendLine::text("edges: all that are placed on the branch; gained, lost: the sums of their changes, tied ones included"),
            LegendLine::text("genes: the speciations and leaves at the node; median: of their labels; duplications: those at the node"),
        ]);
    }
    legend
}

/// What another tie rule could give, where the tables say.
fn most_possible(counted: &CountedTree) -> Vec<SideColumn> {
    let column = |(direction, heading): (usize, _)| {
        let nodes = 0..counted.tree.parents.len();
        let cell = |node| Some(counted.at(node)[direction].possible?.to_string());
        let cells = nodes.map(cell).collect::<Option<_>>()?;
        Some(SideColumn { heading, cells })
    };

    let headings = ["up at most", "down at most"].into_iter().enumerate();
    headings.filter_map(column).collect()
}

fn side_columns(counted: &CountedTree) -> Vec<SideColumn> {
    let cell = |value: &Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    let columns = counted.figures.iter().map(|figures| SideColumn {
        heading: figures.name,
        cells: figures.values.iter().map(cell).collect(),
    });
    columns.collect()
}
