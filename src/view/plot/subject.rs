//! Finding what to draw in a run's tables, or why it is not there.

use anyhow::{Result, anyhow, bail, ensure};

use crate::output::Table;
use crate::view::read::{
    ChangesReader, CountedTree, Counting, LabelledTree, NodesReader, Outline, RunTables,
    StartsReader, each_solved, edges_of_nodes, lengths_of, trees_with_id,
};
use crate::warnings::{quoted, some_of};

/// So many names are given as examples.
const EXAMPLES: usize = 5;

/// What a picture shows.
pub enum Subject {
    Labels(LabelledTree),
    Counts(CountedTree),
}

impl Subject {
    pub fn tree(&mut self) -> &mut Outline {
        match self {
            Subject::Labels(problem) => &mut problem.tree,
            Subject::Counts(counted) => &mut counted.tree,
        }
    }

    /// Keeps only a node and those below it.
    pub fn keep_clade(&mut self, node: usize) {
        match self {
            Subject::Labels(problem) => problem.keep_clade(node),
            Subject::Counts(counted) => counted.keep_clade(node),
        }
    }

    /// A word on other trees or problems that the same names could mean.
    pub fn namesakes(&self, run: &RunTables) -> Result<Option<String>> {
        Ok(match self {
            Subject::Counts(counted) if counted.trait_name.is_some() => None,
            Subject::Counts(counted) => match trees_with_id(run, &counted.tree.id)? {
                Some(..=1) => None,
                Some(trees) => Some(format!("{trees} trees have this id; this is the first")),
                None => Some(
                    "Names repeat, and this run's tables do not say whether on one tree or on several \
                     of this id; all are counted"
                        .into(),
                ),
            },
            Subject::Labels(problem) => {
                let mut alike = 0;
                each_solved(run, |names| {
                    alike += u64::from(names == [&problem.tree.id, &problem.trait_name]);
                    Ok(())
                })?;
                (alike > 1).then(|| format!("{alike} reconstructions have these names; this is the first"))
            }
        })
    }
}

/// What the user has asked to see.
#[derive(Default)]
pub struct Selection {
    pub tree: Option<String>,
    pub trait_name: Option<String>,
    pub counting: Counting,
}

impl Selection {
    pub fn find(&self, run: &RunTables) -> Result<Subject> {
        let mut subject = self.find_tree(run)?;

        let is_found = match &mut subject {
            Subject::Counts(counted) => counted.choose(self.counting).is_some(),
            Subject::Labels(_) => self.counting == Counting::All,
        };
        match self.counting {
            _ if is_found => Ok(subject),
            Counting::Rapid => bail!(
                "--counts rapid is for a whole table of families, and needs a run of this release with \
                 branches and rapid in --write"
            ),
            _ => bail!(
                "this --counts is for gene trees on their species tree, and needs a run of this release \
                 with species in --write"
            ),
        }
    }

    fn find_tree(&self, run: &RunTables) -> Result<Subject> {
        if self.tree.is_none() && run.has(Table::Species) {
            return self.find_species_tree(run).map(Subject::Counts);
        }

        let can_use_branches = self.trait_name.is_none();
        ensure!(
            run.has(Table::Nodes) || can_use_branches && run.has(Table::Branches),
            "{} lacks the table to draw from; run it again with nodes in --write{}",
            run.title(),
            if can_use_branches {
                " (or branches, for a family table)"
            } else {
                ""
            }
        );

        let id = self.tree_id(run)?;
        let Some(mut subject) = self.find_in_tree(run, &id)? else {
            return Err(self.explain_absence(run, &id)?);
        };
        subject.tree().set_lengths(lengths_of(run, &id)?);
        Ok(subject)
    }

    /// That of the tree which was asked for, or else of the run's only one.
    pub fn tree_id(&self, run: &RunTables) -> Result<String> {
        self.tree.clone().map_or_else(|| only_tree(run), Ok)
    }

    fn wants_trait(&self, name: &str) -> bool {
        self.trait_name.as_ref().is_none_or(|wanted| wanted == name)
    }

    fn find_species_tree(&self, run: &RunTables) -> Result<CountedTree> {
        let mut found = CountedTree::of_species(run, 2, |name| self.wants_trait(name))?;
        if found.len() == 1 {
            return Ok(found.remove(0));
        }

        let traits = first_values(run, Table::Species, "trait")?;
        let examples = some_of(&traits);
        match &self.trait_name {
            _ if traits.is_empty() => bail!("{} has no gene tree that was solved", run.title()),
            Some(name) => bail!(
                "the run has no trait {}; its first are {examples}",
                quoted(name)
            ),
            None => {
                bail!("the run has several traits; choose one with --trait, such as {examples}")
            }
        }
    }

    fn find_in_tree(&self, run: &RunTables, id: &str) -> Result<Option<Subject>> {
        let from_branches = || Ok(CountedTree::of_branches(run, id)?.map(Subject::Counts));
        if !run.has(Table::Nodes) {
            return from_branches();
        }

        let (mut problems, mut problem) = (NodesReader::open(run)?, LabelledTree::default());
        let mut starts = StartsReader::open(run)?;
        loop {
            let Some([tree, name]) = problems.peek() else {
                return Ok(None);
            };
            starts.as_mut().map(StartsReader::read).transpose()?;
            match tree == id && self.wants_trait(name) {
                true => break,
                false => problems.skip()?,
            }
        }
        problems.read(&mut problem)?;

        let mut rest = RestOfTree { problems, starts };
        if self.trait_name.is_some() || !rest.goes_on(id)? {
            return Ok(Some(Subject::Labels(problem)));
        }
        match run.has(Table::Branches) {
            true => from_branches(),
            false => Ok(Some(Subject::Counts(rest.count(run, problem)?))),
        }
    }

    fn explain_absence(&self, run: &RunTables, id: &str) -> Result<anyhow::Error> {
        let (tree_name, mut traits) = (quoted(id), Vec::new());

        if let Some(mut rows) = run.open_if_present(Table::Scores)? {
            let [tree, name, status, message] =
                rows.columns(["tree", "trait", "status", "message"])?;
            while rows.has_row() {
                if rows.text(tree) == id && self.wants_trait(rows.text(name)) {
                    let (status, message) = (rows.text(status), rows.text(message));
                    return Ok(anyhow!(
                        "tree {tree_name} has no labels to draw; its status is {status} {message}"
                    ));
                } else if rows.text(tree) == id {
                    traits.push(rows.text(name).to_owned());
                }
                rows.advance()?;
            }
        }

        Ok(match &self.trait_name {
            Some(name) if !traits.is_empty() => anyhow!(
                "tree {tree_name} has no trait {}; it has {}",
                quoted(name),
                some_of(&traits)
            ),
            name => anyhow!(
                "the run has no labels for tree {tree_name}{}; its first trees are {}",
                name.as_ref()
                    .map(|name| format!(" and trait {}", quoted(name)))
                    .unwrap_or_default(),
                some_of(&first_trees(run)?)
            ),
        })
    }
}

/// The problems of `nodes` that follow the first of a tree.
struct RestOfTree<'a> {
    problems: NodesReader<'a>,
    starts: Option<StartsReader<'a>>,
}

impl RestOfTree<'_> {
    /// Whether the next problem is of the same tree. Where the run has not recorded that, the id
    /// decides, and [`Subject::namesakes`] tells of any doubt. Ask once for each problem.
    fn goes_on(&mut self, id: &str) -> Result<bool> {
        if self.problems.peek().is_none_or(|[tree, _]| tree != id) {
            return Ok(false);
        }
        let start = self.starts.as_mut().map(StartsReader::read).transpose()?;
        Ok(start.is_none_or(|start| !start.starts_tree))
    }

    /// Counts the changes of the tree's first `problem`, and of the others, of which one is known
    /// to follow.
    fn count(mut self, run: &RunTables, mut problem: LabelledTree) -> Result<CountedTree> {
        let mut counted = CountedTree::empty(problem.tree.clone(), !problem.is_fitted());
        counted.is_fitted = problem.is_fitted();
        let id = problem.tree.id.clone();

        let changes = run.has(Table::Changes).then(|| ChangesReader::open(run));
        let mut changes = changes.transpose()?.filter(ChangesReader::tells_ties);
        if let Some(changes) = &mut changes {
            while changes.peek().is_some_and(|[tree, _]| tree != id) {
                changes.advance()?;
            }
        }

        let mut add = |problem: &LabelledTree| match &mut changes {
            Some(changes) => {
                let rows = Some(problem.changed_nodes().count());
                changes.read([&id, &problem.trait_name], rows, |edge| {
                    counted.count(&edge);
                    Some(())
                })
            }
            None => {
                edges_of_nodes(problem, &[]).for_each(|edge| counted.count(&edge));
                Ok(())
            }
        };

        let tree = problem.tree.clone();
        add(&problem)?;
        loop {
            self.problems.read(&mut problem)?;
            if problem.tree != tree {
                break;
            }
            add(&problem)?;
            if !self.goes_on(&id)? {
                break;
            }
        }
        Ok(counted)
    }
}

fn only_tree(run: &RunTables) -> Result<String> {
    match &first_trees(run)?[..] {
        [only] => Ok(only.clone()),
        [] => bail!("{} has no tree that could be read", run.title()),
        some => bail!(
            "the run has several trees; choose one with --tree, such as {}. To see gene trees \
             summed on their species tree, run it again with --write species",
            some_of(some)
        ),
    }
}

/// From the shortest table that lists them.
fn first_trees(run: &RunTables) -> Result<Vec<String>> {
    let mut tables = [Table::Lengths, Table::Branches].into_iter();
    let table = tables.find(|&table| run.has(table));
    first_values(run, table.unwrap_or(Table::Nodes), "tree")
}

/// The first few texts of a column, in which equal ones follow each other.
fn first_values(run: &RunTables, table: Table, column: &str) -> Result<Vec<String>> {
    let (mut rows, mut values) = (run.open(table)?, Vec::<String>::new());
    let [column] = rows.columns([column])?;

    while values.len() < EXAMPLES && rows.has_row() {
        if values.last().is_none_or(|last| last != rows.text(column)) {
            values.push(rows.text(column).into());
        }
        rows.advance()?;
    }
    Ok(values)
}
