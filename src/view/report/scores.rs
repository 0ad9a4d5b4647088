//! The tables that have a row for each problem: `scores` and `rapid`.

use anyhow::Result;
use serde::Serialize;

use crate::output::Table;
use crate::view::read::{ColumnPlace, RunTables, TableReader, trees_with_id};

/// What kind of run it is.
pub struct RunKind {
    /// The id of its tree, where it has only one.
    pub only_tree: Option<String>,
    pub has_one_trait: bool,
    /// How many of its problems were solved.
    pub solved: u64,
    /// Whether its problems share an id, and the tables do not say if they share a tree.
    pub may_be_one_tree: bool,
    /// Whether its cost is fitted, so that it has chances in place of ties.
    pub is_fitted: bool,
}

impl RunKind {
    pub fn of(run: &RunTables) -> Result<RunKind> {
        let mut rows = run.open(Table::Scores)?;
        let [tree, name, status] = rows.columns(["tree", "trait", "status"])?;
        let mut only_id = Some(rows.text(tree).to_owned());
        let (mut first_trait, mut has_one_trait, mut solved) = (None, true, 0_u64);

        while rows.has_row() {
            only_id.take_if(|id| id != rows.text(tree));
            solved += u64::from(rows.text(status) == "ok");

            // A tree that could not be read has no trait.
            let name = rows.text(name);
            if !name.is_empty() {
                has_one_trait &= first_trait.get_or_insert_with(|| name.to_owned()) == name;
            }
            rows.advance()?;
        }

        let trees = match &only_id {
            Some(id) => trees_with_id(run, id)?,
            None => Some(2),
        };
        let only_tree = only_id.filter(|_| trees.is_some_and(|trees| trees <= 1));

        Ok(RunKind {
            // On one tree, even traits of one name are several.
            has_one_trait: has_one_trait && (only_tree.is_none() || solved <= 1),
            may_be_one_tree: trees.is_none(),
            is_fitted: rows.optional_column("log_likelihood").is_some(),
            only_tree,
            solved,
        })
    }

    /// Many traits on one tree, such as the sizes of gene families on a species tree.
    pub fn is_family_table(&self) -> bool {
        self.only_tree.is_some() && !self.has_one_trait
    }
}

/// How a problem ended.
pub enum Ending {
    Solved {
        /// As written, since it may be too large for a float.
        cost_text: String,
        cost: f64,
        /// The root's label, with its least and greatest optimal one; under a fitted cost, itself.
        root: [i32; 3],
    },
    Unsolved {
        /// The word of the column `cause`, `no_data`, or empty where the table has no causes.
        cause: String,
        message: String,
    },
}

/// A row of `rapid`: whether a family changes more than chance allows.
#[derive(Clone, Copy, Serialize)]
pub struct RapidTest {
    size: Option<f64>,
    statistic: Option<f64>,
    expected: Option<f64>,
    p: Option<f64>,
    q: Option<f64>,
}

impl RapidTest {
    /// The false discovery rate up to which a family is called rapid.
    pub const LEVEL: f64 = 0.05;

    pub fn is_rapid(&self) -> bool {
        self.q.is_some_and(|q| q <= RapidTest::LEVEL)
    }
}

/// One problem's rows.
pub struct Score {
    /// Its place in the run, from 0.
    pub number: u64,
    pub tree: String,
    pub trait_name: String,
    /// `None` for a tree that could not be read.
    pub leaves: Option<u64>,
    pub ending: Ending,
    pub rapid: Option<RapidTest>,
}

/// Goes through the problems in order.
pub struct ScoresReader<'a> {
    rows: TableReader<'a>,
    columns: [ColumnPlace; 9],
    cause: Option<ColumnPlace>,
    rapid: Option<(TableReader<'a>, [ColumnPlace; 7])>,
    next_number: u64,
}

impl<'a> ScoresReader<'a> {
    pub fn open(run: &RunTables<'a>) -> Result<ScoresReader<'a>> {
        let rows = run.open(Table::Scores)?;
        let with_columns = |rows: TableReader<'a>| {
            let names = ["tree", "trait", "size", "statistic", "expected", "p", "q"];
            rows.columns(names).map(|columns| (rows, columns))
        };

        Ok(ScoresReader {
            columns: rows.columns([
                "tree", "trait", "status", "leaves", "cost", "root", "root_min", "root_max",
                "message",
            ])?,
            cause: rows.optional_column("cause"),
            rapid: run
                .open_if_present(Table::Rapid)?
                .map(with_columns)
                .transpose()?,
            next_number: 0,
            rows,
        })
    }

    pub fn has_rapid(&self) -> bool {
        self.rapid.is_some()
    }

    pub fn read(&mut self) -> Result<Option<Score>> {
        if !self.rows.has_row() {
            return Ok(None);
        }

        let [tree, name, _, leaves, ..] = self.columns;
        let [tree, trait_name] = [tree, name].map(|column| self.rows.text(column).to_owned());
        let ending = self.ending()?;
        let score = Score {
            number: self.next_number,
            leaves: self.rows.optional_number(Some(leaves))?,
            rapid: match ending {
                Ending::Solved { .. } => self.read_rapid([&tree, &trait_name])?,
                Ending::Unsolved { .. } => None,
            },
            ending,
            tree,
            trait_name,
        };

        self.next_number += 1;
        self.rows.advance()?;
        Ok(Some(score))
    }

    fn ending(&self) -> Result<Ending> {
        let (rows, [_, _, status, _, cost, root, min, max, message]) = (&self.rows, self.columns);

        Ok(match rows.text(status) {
            "ok" => Ending::Solved {
                cost_text: rows.text(cost).into(),
                cost: rows.number(cost)?,
                root: {
                    let label = rows.number(root)?;
                    let end = |column| {
                        Ok::<_, anyhow::Error>(rows.optional_number(Some(column))?.unwrap_or(label))
                    };
                    [label, end(min)?, end(max)?]
                },
            },
            "error" => Ending::Unsolved {
                cause: self.cause.map_or("", |cause| rows.text(cause)).into(),
                message: rows.text(message).into(),
            },
            status => Ending::Unsolved {
                cause: status.into(),
                message: "every leaf is unknown".into(),
            },
        })
    }

    /// The next row of `rapid`, which has one for each solved problem.
    fn read_rapid(&mut self, problem: [&str; 2]) -> Result<Option<RapidTest>> {
        let Some((rows, [tree, name, size, statistic, expected, p, q])) = &mut self.rapid else {
            return Ok(None);
        };
        if !rows.has_row() || [rows.text(*tree), rows.text(*name)] != problem {
            return Err(rows.damaged());
        }

        let number = |column: &ColumnPlace| rows.optional_number(Some(*column));
        let test = RapidTest {
            size: number(size)?,
            statistic: number(statistic)?,
            expected: number(expected)?,
            p: number(p)?,
            q: number(q)?,
        };
        rows.advance()?;
        Ok(Some(test))
    }
}
