//! The figure of a species tree with +N / −M on its branches.

use super::legend::Key;
use super::marks::Mark;
use super::sheet::Sheet;
use super::text::Text;
use super::{NodeLook, Page};
use crate::view::depths::round_length;
use crate::view::markup::{grouped, shorten};
use crate::view::palette::{DECREASE, FAINT, INCREASE, INK};
use crate::view::read::{ChangeCount, CountedTree, NodeTitles};
use crate::view::words;

pub fn draw(counted: &CountedTree, page: Page) -> String {
    let (titles, nodes) = (
        NodeTitles::new(&counted.tree),
        0..counted.tree.parents.len(),
    );
    let least_sure: Vec<usize> = counted.least_sure().collect();
    let counts = |node| counted.at(node).map(ChangeCount::leading);

    // A circle has no room for most ancestors' numbers.
    let has_pie =
        |&node: &usize| page.is_circular && !counted.tree.is_leaf(node) && counts(node) != [0.0; 2];
    let most = nodes
        .clone()
        .filter(has_pie)
        .map(|node| counts(node).iter().sum())
        .fold(0.0, f64::max);

    let look = |node: usize| {
        let [up, down] = counts(node);
        let is_dashed = least_sure.binary_search(&node).is_ok() || counted.rests_on_ties(node);
        let pie = Mark::Pie {
            share: (up + down) / most,
            up: up / (up + down),
        };

        // The star shows where a branch is too short for its dashes to.
        let [rise, fall] = pair(&rounded(up), &rounded(down));
        let fall = fall.then(if is_dashed { "*" } else { "" }, INK);
        let stacked = counted.has_branch(node).then_some([rise, fall]);

        NodeLook {
            colour: if page.is_circular { FAINT } else { INK }.into(),
            is_dashed,
            numbers: stacked.clone().map(on_one_line).unwrap_or_default(),
            stacked,
            weight: up + down,
            on_branch: has_pie(&node).then_some(pie),
            on_node: None,
            tooltip: words::counts_at(counted, &titles, node),
        }
    };
    let looks: Vec<NodeLook> = nodes.map(look).collect();

    let mut legend = vec![Key::text(meaning(counted))];
    if looks.iter().any(|look| look.is_dashed) {
        legend.push(Key::dashes(match counted.is_fitted {
            true => "* least sure, next to the root",
            false => "* most changes here rest on ties",
        }));
    }
    if most >= 1.0 {
        let changes = round_length(most);
        let pie = Mark::Pie {
            share: changes / most,
            up: 0.5,
        };
        legend.push(Key::mark(
            pie,
            format!("the area of {} changes", rounded(changes)),
        ));
    }

    let description = match &counted.trait_name {
        Some(name) => format!("{name}: the gene trees' changes on the species tree"),
        None => format!("{}: expansions and contractions", counted.tree.id),
    };
    let tree = &counted.tree;
    Sheet {
        page,
        description,
        tree,
        looks,
        legend,
    }
    .svg()
}

fn rounded(count: f64) -> String {
    grouped(count.round_ties_even() as u64)
}

fn pair(up: &str, down: &str) -> [Text; 2] {
    [
        Text::default().then(format!("+{up}"), INCREASE),
        Text::default().then(format!("−{down}"), DECREASE),
    ]
}

fn on_one_line([up, down]: [Text; 2]) -> Text {
    up.then(" / ", FAINT).followed_by(down)
}

/// Says which count it is.
fn meaning(counted: &CountedTree) -> Text {
    let [up, down, things] = words::counted_things(counted);
    let kind = match counted.tells_ties() {
        _ if counted.is_expected() => "expected numbers",
        _ if counted.is_fitted => "in their likeliest histories",
        true if counted.undecided > 0 => "changes known to be unambiguous",
        true => "unambiguous changes",
        false => "ties are not told apart",
    };

    let start = match &counted.trait_name {
        Some(name) => format!("{}: {things} ", shorten(name, 40)),
        None => format!("{}{} ", things[..1].to_uppercase(), &things[1..]),
    };
    Text::new(start)
        .followed_by(on_one_line(pair(up, down)))
        .then(format!(" ({kind})"), INK)
}
