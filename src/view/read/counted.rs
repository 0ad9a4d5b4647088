//! A species tree with the changes that were counted on its branches.

use anyhow::Result;
use serde::Serialize;

use super::edges::ChangedEdge;
use super::lengths;
use super::outline::{Outline, keep};
use super::reader::{ColumnPlace, TableReader};
use super::source::RunTables;
use crate::output::Table;

/// How many changes go one way on one branch.
#[derive(Clone, Copy, Default, Serialize)]
pub struct ChangeCount {
    /// In the labeling that the tie rule chose.
    pub chosen: u64,
    /// In every optimal labeling, where the tables say.
    pub unambiguous: Option<u64>,
    /// In at least one, where the tables say.
    pub possible: Option<u64>,
    /// Under a fitted cost.
    pub expected: Option<f64>,
    /// The 95% interval of that.
    pub interval: Option<(f64, f64)>,
}

impl ChangeCount {
    /// The number that a reader should go by.
    pub fn leading(self) -> f64 {
        self.expected
            .unwrap_or(self.unambiguous.unwrap_or(self.chosen) as f64)
    }

    /// The chosen changes that an equally good labeling does without.
    pub fn tied(self) -> u64 {
        self.chosen - self.unambiguous.unwrap_or(self.chosen)
    }
}

/// Which changes are counted.
#[derive(Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Counting {
    #[default]
    All,
    /// Those on the edges of gene trees that start at a speciation.
    Speciation,
    /// Each gene tree once, however many of its edges change.
    Families,
    /// The unlikely changes of rapid families.
    Rapid,
}

impl Counting {
    const EACH: [Counting; 4] = [
        Counting::All,
        Counting::Speciation,
        Counting::Families,
        Counting::Rapid,
    ];

    /// What the names of its columns start with.
    fn prefix(self) -> &'static str {
        match self {
            Counting::All => "",
            Counting::Speciation => "speciation_",
            Counting::Families => "families_",
            Counting::Rapid => "rapid_",
        }
    }
}

/// One way of counting, node by node.
#[derive(Default, Serialize)]
pub struct BranchCounts {
    pub counting: Counting,
    pub increases: Vec<ChangeCount>,
    pub decreases: Vec<ChangeCount>,
}

/// Another column of the table that the counts are from.
#[derive(Serialize)]
pub struct NodeFigures {
    pub name: &'static str,
    pub values: Vec<Option<f64>>,
}

/// A tree with its counts.
#[derive(Default)]
pub struct CountedTree {
    pub tree: Outline,
    /// The one trait, where many gene trees were counted; `None` where many traits were.
    pub trait_name: Option<String>,
    /// Each way of counting that the tables have. The first is the one that a picture shows.
    pub countings: Vec<BranchCounts>,
    pub figures: Vec<NodeFigures>,
    /// Whether the cost is fitted, whatever is counted.
    pub is_fitted: bool,
    /// The nodes on the branches below the root of the whole tree, in order.
    below_root: Vec<usize>,
    /// [`CountedTree::tied_at_root`] of the whole tree, where this is a clade of it.
    tied_above_clade: Option<u64>,
    /// The changes of which the tables do not say whether they are unambiguous. They count as tied.
    pub undecided: u64,
}

const SPECIES_FIGURES: &[&str] = &["edges", "gained", "lost", "genes", "median", "duplications"];
const BRANCH_FIGURES: &[&str] = &["gained", "lost", "total", "present", "arose", "vanished"];
const FITTED_FIGURES: &[&str] = &["total_mean", "present_mean", "arose_mean", "vanished_mean"];

impl CountedTree {
    /// With nothing counted yet. `tells_ties` says that the unambiguous changes will be.
    pub fn empty(tree: Outline, tells_ties: bool) -> CountedTree {
        let zero = ChangeCount {
            unambiguous: tells_ties.then_some(0),
            ..ChangeCount::default()
        };
        let counts = BranchCounts {
            counting: Counting::All,
            increases: vec![zero; tree.parents.len()],
            decreases: vec![zero; tree.parents.len()],
        };

        CountedTree {
            countings: vec![counts],
            below_root: children_of_root(&tree),
            tree,
            ..CountedTree::default()
        }
    }

    pub fn count(&mut self, edge: &ChangedEdge) {
        let counts = match edge.change() > 0 {
            true => &mut self.countings[0].increases,
            false => &mut self.countings[0].decreases,
        };
        let Some(count) = counts.get_mut(edge.node) else {
            return;
        };

        count.chosen += 1;
        if let Some(unambiguous) = &mut count.unambiguous {
            *unambiguous += u64::from(edge.is_unambiguous == Some(true));
            self.undecided += u64::from(edge.is_unambiguous.is_none());
        }
    }

    /// Puts a way of counting first. `None` where the tables lack it.
    pub fn choose(&mut self, counting: Counting) -> Option<()> {
        let mut all = self.countings.iter();
        let place = all.position(|counts| counts.counting == counting)?;
        self.countings.swap(0, place);
        Some(())
    }

    pub fn counting(&self) -> Counting {
        self.countings[0].counting
    }

    /// The increases and the decreases on the branch above a node.
    pub fn at(&self, node: usize) -> [ChangeCount; 2] {
        let counts = &self.countings[0];
        [counts.increases[node], counts.decreases[node]]
    }

    /// The root has a branch only under an ancestor, or after a duplication.
    pub fn has_branch(&self, node: usize) -> bool {
        self.tree.first_node + node > 0 || self.at(node).iter().any(|count| count.chosen > 0)
    }

    pub fn tells_ties(&self) -> bool {
        self.at(0)[0].unambiguous.is_some()
    }

    pub fn is_expected(&self) -> bool {
        self.at(0)[0].expected.is_some()
    }

    /// Under a fitted cost, the branches below the root, whose counts rest most on the model.
    pub fn least_sure(&self) -> impl Iterator<Item = usize> {
        self.below_root.iter().copied().filter(|_| self.is_fitted)
    }

    /// Whether more of the changes that a branch may have rest on ties than do not.
    pub fn rests_on_ties(&self, node: usize) -> bool {
        let both = self.at(node);
        let open = both.map(|count| {
            count
                .possible
                .unwrap_or(count.chosen)
                .saturating_sub(count.unambiguous.unwrap_or(u64::MAX))
        });
        let shared = self
            .tied_at_root()
            .filter(|_| self.below_root.contains(&node));

        let open = (open[0] + open[1]).max(shared.unwrap_or(0));
        open as f64 > both[0].leading() + both[1].leading()
    }

    /// The tied changes on a pair of branches below the root. Either of the two may have them.
    fn tied_at_root(&self) -> Option<u64> {
        match self.below_root[..] {
            [one, other] => Some(
                [one, other]
                    .iter()
                    .flat_map(|&node| self.at(node))
                    .map(ChangeCount::tied)
                    .sum(),
            ),
            _ => self.tied_above_clade,
        }
    }

    /// Keeps only a node and those below it.
    pub fn keep_clade(&mut self, node: usize) {
        self.tied_above_clade = self.tied_at_root();
        let kept = self.tree.keep_clade(node);

        self.below_root.retain(|below| kept.contains(below));
        self.below_root.iter_mut().for_each(|below| *below -= node);
        for counts in &mut self.countings {
            keep(&mut counts.increases, &kept);
            keep(&mut counts.decreases, &kept);
        }
        self.figures
            .iter_mut()
            .for_each(|figures| keep(&mut figures.values, &kept));
    }

    /// From the table `branches`: the first tree of this id, if there is one.
    pub fn of_branches(run: &RunTables, id: &str) -> Result<Option<CountedTree>> {
        let mut rows = run.open(Table::Branches)?;
        let [tree] = rows.columns(["tree"])?;
        let figures = match rows.optional_column("total_mean") {
            Some(_) => FITTED_FIGURES,
            None => BRANCH_FIGURES,
        };

        while rows.has_row() && rows.text(tree) != id {
            rows.advance()?;
        }
        match rows.has_row() {
            true => CountedTree::read(&mut rows, id, figures).map(Some),
            false => Ok(None),
        }
    }

    /// From the table `species`: the first few traits that are `wanted`.
    pub fn of_species(
        run: &RunTables,
        most: usize,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<CountedTree>> {
        let (mut rows, mut found) = (run.open(Table::Species)?, Vec::new());
        let [trait_column] = rows.columns(["trait"])?;
        let lengths = lengths::of_species_tree(run)?;

        while rows.has_row() && found.len() < most {
            let trait_name = rows.text(trait_column).to_owned();
            let mut counted = CountedTree::read(&mut rows, "species tree", SPECIES_FIGURES)?;

            if wanted(&trait_name) {
                counted.tree.set_lengths(lengths.clone());
                counted.trait_name = Some(trait_name);
                found.push(counted);
            }
        }
        Ok(found)
    }

    /// The tree on whose root the reader stands, with those of the `figures` that the table has.
    fn read(rows: &mut TableReader, id: &str, figures: &[&'static str]) -> Result<CountedTree> {
        let outline @ [node, ..] = rows.columns(Outline::COLUMNS)?;
        rows.columns(["increased", "decreased"])?;

        let mut counted = CountedTree::default();
        counted.tree.restart(id);
        counted.is_fitted = rows.optional_column("increased_mean").is_some();

        let mut count_columns = Vec::new();
        for counting in Counting::EACH {
            let find = |name| CountColumns::find(rows, &format!("{}{name}", counting.prefix()));
            if let Some(columns) = find("increased").zip(find("decreased")) {
                let counts = BranchCounts {
                    counting,
                    ..BranchCounts::default()
                };
                counted.countings.push(counts);
                count_columns.push(columns);
            }
        }

        let mut figure_columns = Vec::new();
        for &name in figures {
            if let Some(column) = rows.optional_column(name) {
                let values = Vec::new();
                counted.figures.push(NodeFigures { name, values });
                figure_columns.push(column);
            }
        }

        loop {
            counted.tree.add_node(rows, outline)?;
            for (counts, (up, down)) in counted.countings.iter_mut().zip(&count_columns) {
                counts.increases.push(up.read(rows)?);
                counts.decreases.push(down.read(rows)?);
            }
            for (figures, &column) in counted.figures.iter_mut().zip(&figure_columns) {
                figures.values.push(rows.optional_number(Some(column))?);
            }

            rows.advance()?;
            if !rows.has_row() || rows.text(node) == "0" {
                counted.below_root = children_of_root(&counted.tree);
                return counted.tree.check(rows).map(|()| counted);
            }
        }
    }
}

fn children_of_root(tree: &Outline) -> Vec<usize> {
    let nodes = 1..tree.parents.len();
    nodes.filter(|&node| tree.parents[node] == 0).collect()
}

/// The columns of a [`ChangeCount`].
struct CountColumns {
    chosen: ColumnPlace,
    /// Those that end in `_min`, `_max`, `_mean`, `_low` and `_high`.
    others: [Option<ColumnPlace>; 5],
}

impl CountColumns {
    fn find(rows: &TableReader, name: &str) -> Option<CountColumns> {
        let endings = ["min", "max", "mean", "low", "high"];
        Some(CountColumns {
            chosen: rows.optional_column(name)?,
            others: endings.map(|ending| rows.optional_column(&format!("{name}_{ending}"))),
        })
    }

    fn read(&self, rows: &TableReader) -> Result<ChangeCount> {
        let [min, max, mean, low, high] = self.others;
        let count = ChangeCount {
            chosen: rows.optional_number(Some(self.chosen))?.unwrap_or(0),
            unambiguous: rows.optional_number(min)?,
            possible: rows.optional_number(max)?,
            expected: rows.optional_number(mean)?,
            interval: rows.optional_number(low)?.zip(rows.optional_number(high)?),
        };
        match count.unambiguous <= Some(count.chosen) {
            true => Ok(count),
            false => Err(rows.damaged()),
        }
    }
}
