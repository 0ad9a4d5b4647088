//! What the report shows of a run, gathered in one pass over its tables side by side.
//!
//! Memory holds one problem, and as many of the most important records as could fit the page.

mod kept;

use std::cell::OnceCell;

use anyhow::Result;

use super::records::{ChangeSummary, EdgeRecord};
use super::scores::{Ending, RunKind, Score, ScoresReader};
use crate::output::Table;
use crate::view::markup::shorten;
use crate::view::read::{
    ChangedEdge, ChangesReader, CountedTree, LabelledTree, LengthsReader, NodeTitles, NodesReader,
    Outline, RunTables, SharedNames, StartsReader, edges_of_nodes, lengths_of,
};
pub use kept::{FailureGroup, Kept, KeptLabeling, MAX_DRAWN_NODES, MAX_LARGEST, MAX_UNSOLVED};

/// The most traits whose sums on the species tree are shown.
pub const MAX_SPECIES_TRAITS: usize = 50;

/// All that goes into a report.
pub struct Digest {
    pub kind: RunKind,
    /// The species tree: one for a family table, or one for each trait of gene trees.
    pub overviews: Vec<CountedTree>,
    /// Whether the table `species` has more traits than those.
    pub has_more_traits: bool,
    pub has_rapid: bool,
    /// Whether some table tells of changes, and whether some gives the problems' trees.
    pub has_changes: bool,
    pub has_trees: bool,
    /// The changes of which the tables do not say whether they are unambiguous.
    pub undecided: u64,
    /// The problems whose rows of `changes` cannot be told from those of their namesakes.
    pub untold: u64,
    pub kept: Kept,
}

impl Digest {
    pub fn gather(run: &RunTables) -> Result<Digest> {
        let (kind, mut scores) = (RunKind::of(run)?, ScoresReader::open(run)?);
        let mut pass = Pass::start(run, &kind)?;

        while let Some(score) = scores.read()? {
            pass.add(&score)?;
        }

        let (has_nodes, has_changes) = (pass.nodes.is_some(), pass.changes.is_some());
        pass.changes.map(ChangesReader::finish).transpose()?;

        let has_trees = has_nodes || has_changes && pass.branches.is_some();
        let of_families = pass
            .branches
            .or(pass.counted)
            .filter(|_| kind.is_family_table());
        let mut overviews = match of_families {
            Some(counted) if pass.species.is_empty() || pass.species.len() > MAX_SPECIES_TRAITS => {
                vec![counted]
            }
            _ => pass.species,
        };
        let has_more_traits = overviews.len() > MAX_SPECIES_TRAITS;
        overviews.truncate(MAX_SPECIES_TRAITS);

        Ok(Digest {
            kind,
            overviews,
            has_more_traits,
            has_rapid: scores.has_rapid(),
            has_changes: has_nodes || has_changes,
            has_trees,
            undecided: pass.undecided,
            untold: pass.untold,
            kept: pass.kept,
        })
    }
}

/// The readers of one pass, and what they have found so far.
struct Pass<'a> {
    is_family_table: bool,
    nodes: Option<NodesReader<'a>>,
    changes: Option<ChangesReader<'a>>,
    starts: Option<StartsReader<'a>>,
    /// Empty where `starts` or `nodes` say how many rows of `changes` each problem has.
    shared_names: SharedNames,
    lengths: Option<LengthsReader<'a>>,
    /// The table `species`.
    species: Vec<CountedTree>,
    /// The table `branches`, where the run has one tree.
    branches: Option<CountedTree>,
    /// Stands in for that where a family table's run lacks it.
    counted: Option<CountedTree>,
    /// The problem of `nodes` that was read last.
    labelled: LabelledTree,
    undecided: u64,
    untold: u64,
    kept: Kept,
}

impl<'a> Pass<'a> {
    fn start(run: &RunTables<'a>, kind: &RunKind) -> Result<Pass<'a>> {
        let mut branches = None;
        if let Some(id) = kind.only_tree.as_ref().filter(|_| run.has(Table::Branches)) {
            branches = CountedTree::of_branches(run, id)?;
        }
        if let Some(CountedTree { tree, .. }) = &mut branches {
            tree.set_lengths(lengths_of(run, &tree.id)?);
        }

        let read_species = || CountedTree::of_species(run, MAX_SPECIES_TRAITS + 1, |_| true);
        let goes_by_names =
            run.has(Table::Changes) && !run.has(Table::Starts) && !run.has(Table::Nodes);
        let shared_names = goes_by_names.then(|| SharedNames::among(run, |_| true));

        Ok(Pass {
            is_family_table: kind.is_family_table(),
            nodes: run
                .has(Table::Nodes)
                .then(|| NodesReader::open(run))
                .transpose()?,
            changes: run
                .has(Table::Changes)
                .then(|| ChangesReader::open(run))
                .transpose()?,
            starts: StartsReader::open(run)?,
            shared_names: shared_names.transpose()?.unwrap_or_default(),
            lengths: LengthsReader::open(run)?,
            species: run
                .has(Table::Species)
                .then(read_species)
                .transpose()?
                .unwrap_or_default(),
            branches,
            counted: None,
            labelled: LabelledTree::default(),
            undecided: 0,
            untold: 0,
            kept: Kept::new(),
        })
    }

    fn add(&mut self, score: &Score) -> Result<()> {
        if let Some(lengths) = &mut self.lengths {
            lengths.move_to(&score.tree)?;
        }
        if let Ending::Unsolved { .. } = score.ending {
            self.kept.add_problem(score, None);
            return Ok(());
        }

        self.read_nodes(score)?;
        if self.nodes.is_none() && self.changes.is_none() {
            self.kept.add_problem(score, None);
            return Ok(());
        }

        let names = [score.tree.as_str(), &score.trait_name];
        if let Some(changes) = self
            .changes
            .as_mut()
            .filter(|_| self.shared_names.has(names))
        {
            self.untold += 1;
            self.kept.add_problem(score, None);
            return changes.read(names, None, |_| Some(()));
        }

        let labelled = self.nodes.is_some().then_some(&self.labelled);
        let tree = labelled.map(|problem| &problem.tree);
        let tree = tree.or(self.branches.as_ref().map(|counted| &counted.tree));
        let mut found = ProblemEdges {
            score,
            tree,
            titles: OnceCell::new(),
            lists_leaves_apart: !self.is_family_table,
            summary: ChangeSummary::default(),
            records: Vec::new(),
        };

        let mut add_edge = |edge: ChangedEdge| {
            if let Some(counted) = &mut self.counted {
                counted.count(&edge);
            }
            self.undecided +=
                u64::from(edge.is_unambiguous.is_none() && edge.probability.is_none());
            found.add(&edge, &mut self.kept)
        };
        if let Some(changes) = &mut self.changes {
            let start = self.starts.as_mut().map(StartsReader::read).transpose()?;
            let rows = start.and_then(|start| start.changes);
            let rows = rows.or_else(|| labelled.map(|problem| problem.changed_nodes().count()));
            changes.read(names, rows, add_edge)?;
        } else {
            let species = self
                .species
                .first()
                .map(|counted| &counted.tree.parents[..]);
            for edge in edges_of_nodes(&self.labelled, species.unwrap_or_default()) {
                add_edge(edge);
            }
        }

        self.kept.add_problem(score, Some(found.summary));
        if found.summary.changes == found.records.len() as u64 {
            let lengths = || {
                self.lengths
                    .as_ref()
                    .map(|lengths| lengths.lengths(&score.tree))
            };
            self.kept
                .add_labeling(score, &found.records, tree, labelled, lengths);
        }
        Ok(())
    }

    fn read_nodes(&mut self, score: &Score) -> Result<()> {
        let Some(nodes) = &mut self.nodes else {
            return Ok(());
        };

        if nodes.peek() != Some([&score.tree, &score.trait_name]) {
            return Err(nodes.damaged());
        }
        nodes.read(&mut self.labelled)?;

        if self.is_family_table && self.branches.is_none() && self.counted.is_none() {
            let mut tree = self.labelled.tree.clone();
            if let Some(lengths) = &self.lengths {
                tree.set_lengths(lengths.lengths(&score.tree));
            }
            let hides_ties = self
                .changes
                .as_ref()
                .is_some_and(|changes| !changes.tells_ties());
            let tells_ties = !hides_ties && !self.labelled.is_fitted();
            self.counted = Some(CountedTree::empty(tree, tells_ties));
        }
        Ok(())
    }
}

/// The changed edges of one problem, as they come.
struct ProblemEdges<'a> {
    score: &'a Score,
    /// Where some table gives it.
    tree: Option<&'a Outline>,
    titles: OnceCell<NodeTitles<'a>>,
    lists_leaves_apart: bool,
    summary: ChangeSummary,
    /// Of the first edges only, where there are too many to draw.
    records: Vec<EdgeRecord>,
}

impl ProblemEdges<'_> {
    /// `None` where the edge is none of the tree's.
    fn add(&mut self, edge: &ChangedEdge, kept: &mut Kept) -> Option<()> {
        if self
            .tree
            .is_some_and(|tree| edge.node >= tree.parents.len())
        {
            return None;
        }

        self.summary.changes += 1;
        if edge.change().unsigned_abs() > self.summary.largest.unsigned_abs() {
            self.summary.largest = edge.change();
        }
        if self.records.len() < MAX_DRAWN_NODES {
            let title = self.tree.is_none().then(|| self.title(edge));
            self.records.push(EdgeRecord::of(edge, title));
        }

        let is_apart =
            self.lists_leaves_apart && self.tree.is_some_and(|tree| tree.is_leaf(edge.node));
        kept.add_edge(self.score, edge, is_apart, || self.title(edge));
        Some(())
    }

    fn title(&self, edge: &ChangedEdge) -> String {
        match (self.tree, edge.name) {
            (Some(tree), _) => self
                .titles
                .get_or_init(|| NodeTitles::new(tree))
                .of(edge.node),
            (None, "") => format!("unnamed ancestor (node {})", edge.node),
            // It may be a leaf's name, or a support value.
            (None, name) if !name.contains(char::is_alphabetic) => {
                format!("node {}, marked {}", edge.node, shorten(name, 300))
            }
            (None, name) => shorten(name, 300),
        }
    }
}
