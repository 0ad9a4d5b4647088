//! `minsum branch`: the families, or the edges of gene trees, that changed on one branch.

mod annotations;
mod changes;

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::plot::Selection;
use super::read::{
    ChangedEdge, CountedTree, LabelledTree, NodeTitles, NodesReader, Outline, RunTables,
    trees_with_id,
};
use crate::output::{Heading, Kind, RowWriter, Table};
use crate::warnings::quoted;
use changes::{Listed, background, changes};

/// What is asked of a run.
pub struct BranchRequest<'a> {
    /// A node's name, or some leaves with commas between them.
    pub names: &'a str,
    pub selection: &'a Selection,
    /// A table of gene lists, or an OrthoFinder folder.
    pub genes: Option<&'a Path>,
    /// Whether all solved families are listed, changed or not.
    pub is_background: bool,
}

/// The rows for one branch.
pub struct BranchList {
    /// What the branch's lower node is called.
    pub title: String,
    pub notices: Vec<String>,
    /// Whether the rows are those of the likeliest histories, whereas the figure sums all.
    pub is_of_likeliest: bool,
    rows: Vec<Listed>,
    columns: Vec<Column>,
}

/// The branch above one node.
struct Branch {
    tree: Outline,
    node: usize,
    /// Whether the tree is that on which gene trees are laid.
    is_of_species: bool,
}

impl Branch {
    fn find(run: &RunTables, request: &BranchRequest) -> Result<Branch> {
        let is_of_species = request.selection.tree.is_none() && run.has(Table::Species);
        let tree = match is_of_species {
            true => CountedTree::of_species(run, 1, |_| true)?
                .pop()
                .map(|counted| counted.tree),
            false => own_tree(run, &request.selection.tree_id(run)?)?,
        };
        let tree = tree.with_context(|| format!("{} has solved no such tree", run.title()))?;

        Ok(Branch {
            node: tree.find(request.names)?,
            tree,
            is_of_species,
        })
    }

    fn leaves(&self) -> impl Iterator<Item = &str> {
        self.tree.leaves_below(self.node)
    }
}

fn own_tree(run: &RunTables, id: &str) -> Result<Option<Outline>> {
    ensure!(
        trees_with_id(run, id)?.is_some_and(|trees| trees <= 1),
        "several trees have the id {}, or this run's tables do not say; give each tree its own, and run it again",
        quoted(id)
    );
    if run.has(Table::Branches) {
        return Ok(CountedTree::of_branches(run, id)?.map(|counted| counted.tree));
    }

    let (mut problems, mut problem) = (NodesReader::open(run)?, LabelledTree::default());
    while problems.peek().is_some_and(|[tree, _]| tree != id) {
        problems.skip()?;
    }
    if problems.peek().is_none() {
        return Ok(None);
    }
    problems.read(&mut problem)?;
    Ok(Some(problem.tree))
}

impl BranchList {
    pub fn of(run: &RunTables, request: &BranchRequest) -> Result<BranchList> {
        let has = |tables: [Table; 2]| tables.into_iter().any(|table| run.has(table));
        ensure!(
            run.has(Table::Nodes)
                || run.has(Table::Changes) && has([Table::Branches, Table::Species]),
            "{} lacks the tables to list a branch from; run it again with changes and branches in --write, \
             or for gene trees with changes and species",
            run.title()
        );

        let branch = Branch::find(run, request)?;
        let has_edge = branch.node > 0 || branch.is_of_species || run.ancestor().is_some();
        ensure!(
            has_edge || request.is_background,
            "{} means the root, which has no branch above it; name leaves from one side of it",
            quoted(request.names)
        );

        let mut rows = match request.is_background {
            true => background(run, &branch)?,
            false => changes(run, &branch)?,
        };
        if let Some(name) = &request.selection.trait_name {
            let is_meant = |row: &Listed| row.trait_name == *name;
            rows.retain(is_meant);
            ensure!(
                !rows.is_empty() || background(run, &branch)?.iter().any(is_meant),
                "{} has solved no trait {}",
                run.title(),
                quoted(name)
            );
        }

        let has_descriptions = annotations::describe(run, &branch, &mut rows);
        if let Some(path) = request.genes {
            let unusable = || format!("cannot use the genes of {}", path.display());
            annotations::add_genes(path, &branch, &mut rows).with_context(unusable)?;
        }

        let shown = Shown {
            changes: !request.is_background,
            is_of_species: branch.is_of_species,
            is_fitted: run.is_fitted()?,
            rapid: run.has(Table::Rapid),
            descriptions: has_descriptions,
            genes: request.genes.is_some() || branch.is_of_species && run.has(Table::Nodes),
        };
        Ok(BranchList {
            title: NodeTitles::new(&branch.tree).numbered(branch.node),
            notices: run.notices(),
            is_of_likeliest: shown.changes && shown.is_fitted,
            columns: shown.columns(),
            rows,
        })
    }

    pub fn headings(&self) -> Vec<Heading> {
        let heading = |&(name, kind, _): &Column| kind.named(&[name]);
        self.columns.iter().flat_map(heading).collect()
    }

    pub fn write(&self, out: &mut RowWriter) {
        for row in &self.rows {
            self.columns
                .iter()
                .for_each(|(_, _, write)| write(row, out));
            out.end_row();
        }
    }
}

/// A heading, and how its cell is written.
type Column = (&'static str, Kind, fn(&Listed, &mut RowWriter));

/// Which columns a list has.
struct Shown {
    changes: bool,
    is_of_species: bool,
    is_fitted: bool,
    rapid: bool,
    descriptions: bool,
    genes: bool,
}

impl Shown {
    #[rustfmt::skip]
    fn columns(&self) -> Vec<Column> {
        use Kind::{Integer, Real, Text};
        let Shown { changes, is_of_species, is_fitted, rapid, descriptions, genes } = *self;
        let (edges, ties) = (changes && is_of_species, changes && !is_fitted);

        let all: [(bool, Column); 16] = [
            (true, ("trait", Text, |row, out| out.text(&row.trait_name))),
            (changes, ("change", Integer, |row, out| out.integer(row.edge.change()))),
            (changes, ("event", Text, |row, out| out.word(event(&row.edge)))),
            (changes && rapid, ("q", Real, |row, out| real(row.q, out))),
            (descriptions, ("description", Text, |row, out| out.text(&row.description))),
            (is_of_species, ("tree", Text, |row, out| out.text(&row.tree))),
            (edges, ("node", Integer, |row, out| out.index(row.edge.node))),
            (edges, ("after", Text, |row, out| out.word(after(&row.edge)))),
            (changes, ("from", Integer, |row, out| out.integer(row.edge.from))),
            (changes, ("to", Integer, |row, out| out.integer(row.edge.to))),
            (ties, ("certainty", Text, |row, out| out.word(certainty(&row.edge)))),
            (ties, ("change_min", Integer, |row, out| out.integer_or_empty(row.edge.bounds.map(|ends| ends.0)))),
            (ties, ("change_max", Integer, |row, out| out.integer_or_empty(row.edge.bounds.map(|ends| ends.1)))),
            (changes && is_fitted, ("probability", Real, |row, out| real(row.edge.probability, out))),
            (changes && rapid, ("p", Real, |row, out| real(row.edge.p, out))),
            (genes, ("genes", Text, |row, out| out.text(&row.genes.join(" ")))),
        ];
        all.into_iter().filter(|(is_shown, _)| *is_shown).map(|(_, column)| column).collect()
    }
}

/// With all the digits that the run's table has.
fn real(number: Option<f64>, out: &mut RowWriter) {
    match number {
        Some(number) => out.real(number),
        None => out.empty(),
    }
}

fn event(edge: &ChangedEdge) -> &'static str {
    match (edge.from > 0, edge.to > 0) {
        (false, true) => "arose",
        (true, false) => "vanished",
        _ => "",
    }
}

fn after(edge: &ChangedEdge) -> &'static str {
    match edge.is_after_duplication {
        true => "duplication",
        false => "speciation",
    }
}

fn certainty(edge: &ChangedEdge) -> &'static str {
    match edge.is_unambiguous {
        Some(true) => "unambiguous",
        Some(false) => "tied",
        None => "not known",
    }
}
