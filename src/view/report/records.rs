//! The page's data: one line of JSON for each record. `page/data.js` reads them.

use serde::Serialize;
use serde_json::json;

use super::scores::{Ending, RapidTest, RunKind, Score};
use crate::view::markup::shorten;
use crate::view::palette::LABEL_SCALE;
use crate::view::read::{ChangedEdge, CountedTree, LabelledTree, Outline};

/// `["kind", content]`. JSON has no line end within its texts.
fn line(kind: &str, content: &impl Serialize) -> String {
    serde_json::to_string(&(kind, content)).expect("records have no maps") + "\n"
}

/// What the scripts need to know of the whole run.
pub fn run(kind: &RunKind) -> String {
    let content = json!({
        "hasOneTree": kind.only_tree.is_some(),
        "hasOneTrait": kind.has_one_trait,
        "solved": kind.solved,
        "isFitted": kind.is_fitted,
        "credibleLevel": ChangedEdge::CREDIBLE,
        "rapidLevel": RapidTest::LEVEL,
        "labelScale": LABEL_SCALE,
    });
    line("run", &content)
}

/// A tree, which any number of problems may be drawn on.
#[derive(Serialize)]
struct ShapeRecord<'a> {
    number: u64,
    parents: &'a [u32],
    names: Vec<&'a str>,
    /// Single precision is enough for a drawing.
    lengths: Vec<Option<f32>>,
    duplications: Vec<usize>,
}

impl ShapeRecord<'_> {
    fn of(tree: &Outline) -> ShapeRecord<'_> {
        let narrow = |length: &Option<f64>| length.map(|length| length as f32);
        ShapeRecord {
            number: 0,
            parents: &tree.parents,
            names: tree.names.iter().collect(),
            lengths: tree.lengths.iter().map(narrow).collect(),
            duplications: Vec::new(),
        }
    }
}

pub fn shape(number: u64, tree: &Outline, duplications: Vec<usize>) -> String {
    let record = ShapeRecord {
        number,
        duplications,
        ..ShapeRecord::of(tree)
    };
    line("shape", &record)
}

/// The species tree with its counts.
pub fn overview(counted: &CountedTree) -> String {
    let content = json!({
        "shape": ShapeRecord::of(&counted.tree),
        "trait": counted.trait_name,
        "leastSure": counted.least_sure().collect::<Vec<_>>(),
        "countings": counted.countings,
        "figures": counted.figures,
    });
    line("overview", &content)
}

pub fn description(family: &str, text: &str) -> String {
    line("description", &(family, shorten(text, 300)))
}

/// With a list for each leaf of the species tree.
pub fn genes(family: &str, lists: &[Vec<String>]) -> String {
    line("genes", &(family, lists))
}

/// What a problem's changes come to.
#[derive(Clone, Copy, Default, Serialize)]
pub struct ChangeSummary {
    pub changes: u64,
    /// With its sign.
    pub largest: i64,
}

/// A row in the list of problems.
#[derive(Default, Serialize)]
struct ProblemRecord<'a> {
    number: u64,
    tree: &'a str,
    r#trait: &'a str,
    leaves: Option<u64>,
    cost: Option<&'a str>,
    root: Option<[i32; 3]>,
    #[serde(flatten)]
    changes: Option<ChangeSummary>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rapid: Option<RapidTest>,
}

pub fn problem(score: &Score, changes: Option<ChangeSummary>) -> String {
    let mut record = ProblemRecord {
        number: score.number,
        tree: &score.tree,
        r#trait: &score.trait_name,
        leaves: score.leaves,
        changes,
        rapid: score.rapid,
        ..ProblemRecord::default()
    };

    match &score.ending {
        Ending::Solved {
            cost_text, root, ..
        } => {
            (record.cost, record.root) = (Some(cost_text.as_str()), Some(*root));
        }
        Ending::Unsolved { message, .. } => record.failure = Some(shorten(message, 1000)),
    }
    line("problem", &record)
}

/// A changed edge as a plain list, since there are very many: its node, `from`, `to`, whether it
/// is unambiguous, its bounds, its p, its species branch, whether it follows a duplication, its
/// probability, and a name where no tree gives one.
#[derive(Serialize)]
pub struct EdgeRecord(
    usize,
    i32,
    i32,
    Option<u8>,
    Option<(i64, i64)>,
    Option<f64>,
    Option<u32>,
    u8,
    Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")] Option<String>,
);

impl EdgeRecord {
    pub fn of(edge: &ChangedEdge, title: Option<String>) -> EdgeRecord {
        let is_unambiguous = edge.is_unambiguous.map(u8::from);
        let ChangedEdge {
            node,
            from,
            to,
            bounds,
            p,
            branch,
            probability,
            ..
        } = *edge;
        let after = u8::from(edge.is_after_duplication);
        EdgeRecord(
            node,
            from,
            to,
            is_unambiguous,
            bounds,
            p,
            branch,
            after,
            probability,
            title,
        )
    }
}

/// An entry of the list of largest changes, or of that of `leaves`.
pub fn large_change(score: &Score, edge: &ChangedEdge, title: String, is_leaf: bool) -> String {
    let content = json!({
        "number": score.number,
        "tree": shorten(&score.tree, 300),
        "trait": shorten(&score.trait_name, 300),
        "edge": EdgeRecord::of(edge, Some(title)),
    });
    line(if is_leaf { "leafChange" } else { "largeChange" }, &content)
}

/// With the root's label, all that is needed to draw a problem on its shape.
#[derive(Serialize)]
struct LabelingRecord<'a> {
    number: u64,
    shape: Option<u64>,
    edges: &'a [EdgeRecord],
    /// Each node whose label is not unique, with its ends. `None` without the table `nodes`.
    ranges: Option<Vec<(usize, i32, i32)>>,
    imputed: Option<Vec<usize>>,
}

pub fn labeling(
    number: u64,
    shape: Option<u64>,
    edges: &[EdgeRecord],
    nodes: Option<&LabelledTree>,
) -> String {
    let ranges = |problem: &LabelledTree| {
        let all = problem.ranges.iter().enumerate();
        all.filter_map(|(node, &(min, max))| (min < max).then_some((node, min, max)))
            .collect()
    };
    let imputed = |problem: &LabelledTree| {
        (0..problem.imputed.len())
            .filter(|&node| problem.imputed[node])
            .collect()
    };

    let record = LabelingRecord {
        number,
        shape,
        edges,
        ranges: nodes.map(ranges),
        imputed: nodes.map(imputed),
    };
    line("labeling", &record)
}
