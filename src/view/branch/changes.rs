//! Finding a branch's rows in the tables of a run.

use std::cmp::Reverse;

use anyhow::Result;
use foldhash::HashMap;

use super::Branch;
use crate::output::Table;
use crate::view::read::{
    ChangedEdge, ChangesReader, LabelledTree, NodesReader, RunTables, StartsReader, each_solved,
    edges_of_nodes,
};

/// One row of the list. One of the background has no edge and no q.
#[derive(Default)]
pub struct Listed {
    pub tree: String,
    pub trait_name: String,
    pub edge: ChangedEdge<'static>,
    pub q: Option<f64>,
    pub description: String,
    pub genes: Vec<String>,
}

impl Listed {
    fn of([tree, trait_name]: [&str; 2]) -> Listed {
        Listed {
            tree: tree.into(),
            trait_name: trait_name.into(),
            ..Listed::default()
        }
    }
}

impl Branch {
    /// The row of an edge, if that lies on this branch.
    fn row(&self, names: [&str; 2], edge: ChangedEdge, q: Option<f64>) -> Option<Listed> {
        let is_here = match self.is_of_species {
            true => edge.branch == Some(self.node as u32),
            false => edge.node == self.node && names[0] == self.tree.id,
        };
        is_here.then(|| Listed {
            edge: ChangedEdge { name: "", ..edge },
            q,
            ..Listed::of(names)
        })
    }
}

/// The credible changes first, and of each kind the largest.
pub fn changes(run: &RunTables, branch: &Branch) -> Result<Vec<Listed>> {
    // Only `nodes` has the genes below an edge, but it is by far the longer table.
    let wants_nodes = branch.is_of_species || !run.has(Table::Changes);
    let mut rows = match wants_nodes && run.has(Table::Nodes) {
        true => from_nodes(run, branch)?,
        false => from_changes(run, branch)?,
    };

    rows.sort_by_key(|Listed { edge, .. }| Reverse((edge.is_credible(), edge.change().abs())));
    Ok(rows)
}

fn from_nodes(run: &RunTables, branch: &Branch) -> Result<Vec<Listed>> {
    let (mut problems, mut problem) = (NodesReader::open(run)?, LabelledTree::default());
    let changes = run.has(Table::Changes).then(|| ChangesReader::open(run));
    let (mut changes, mut tests) = (changes.transpose()?, tests(run)?.into_iter());
    let mut rows = Vec::new();

    while problems.peek().is_some() {
        problems.read(&mut problem)?;
        let names = [problem.tree.id.as_str(), &problem.trait_name];
        let q = tests.next().and_then(|(_, q)| q);

        let mut add = |edge: ChangedEdge| {
            if let Some(mut row) = branch.row(names, edge, q) {
                problem.labels.get(edge.node)?;
                let genes = problem
                    .tree
                    .leaves_below(edge.node)
                    .filter(|_| branch.is_of_species);
                row.genes = genes.map(String::from).collect();
                rows.push(row);
            }
            Some(())
        };
        if let Some(changes) = &mut changes {
            changes.read(names, Some(problem.changed_nodes().count()), add)?;
        } else {
            for edge in edges_of_nodes(&problem, &branch.tree.parents) {
                add(edge);
            }
        }
    }
    Ok(rows)
}

fn from_changes(run: &RunTables, branch: &Branch) -> Result<Vec<Listed>> {
    let (mut changes, mut starts) = (ChangesReader::open(run)?, StartsReader::open(run)?);
    let (tests, mut rows) = (tests(run)?, Vec::new());

    // Where the run has not recorded whose rows are whose, namesakes get no q.
    let mut by_names = HashMap::default();
    for (names, q) in tests.iter().filter(|_| starts.is_none()) {
        let entry = by_names.entry(names.each_ref().map(String::as_str));
        entry.and_modify(|q| *q = None).or_insert(*q);
    }

    for problem in 0.. {
        let Some(names) = changes.peek().map(|names| names.map(String::from)) else {
            break;
        };
        let names = names.each_ref().map(String::as_str);
        let (count, q) = match &mut starts {
            Some(starts) => (
                starts.read()?.changes,
                tests.get(problem).and_then(|(_, q)| *q),
            ),
            None => (None, by_names.get(&names).copied().flatten()),
        };

        changes.read(names, count, |edge| {
            rows.extend(branch.row(names, edge, q));
            Some(())
        })?;
    }
    Ok(rows)
}

/// The names and the q of each solved problem; none without the table `rapid`.
fn tests(run: &RunTables) -> Result<Vec<([String; 2], Option<f64>)>> {
    let mut tests = Vec::new();

    if let Some(mut rows) = run.open_if_present(Table::Rapid)? {
        let [tree, name, q] = rows.columns(["tree", "trait", "q"])?;
        while rows.has_row() {
            let names = [tree, name].map(|column| rows.text(column).into());
            tests.push((names, rows.optional_number(Some(q))?));
            rows.advance()?;
        }
    }
    Ok(tests)
}

/// Each solved family. A gene tree has its genes in the species below the branch, where `nodes` says.
pub fn background(run: &RunTables, branch: &Branch) -> Result<Vec<Listed>> {
    let mut rows = Vec::new();

    if !(branch.is_of_species && run.has(Table::Nodes)) {
        each_solved(run, |names| {
            let is_here = branch.is_of_species || names[0] == branch.tree.id;
            rows.extend(is_here.then(|| Listed::of(names)));
            Ok(())
        })?;
        return Ok(rows);
    }

    let (mut problems, mut problem) = (NodesReader::open(run)?, LabelledTree::default());
    let clade = branch.tree.clade(branch.node);
    while problems.peek().is_some() {
        problems.read(&mut problem)?;
        let LabelledTree { tree, species, .. } = &problem;

        let nodes = species.iter().enumerate();
        let genes = nodes.filter(|&(node, &(species, _))| {
            tree.is_leaf(node) && clade.contains(&(species as usize))
        });
        rows.push(Listed {
            genes: genes.map(|(leaf, _)| tree.names.get(leaf).into()).collect(),
            ..Listed::of([&tree.id, &problem.trait_name])
        });
    }
    Ok(rows)
}
