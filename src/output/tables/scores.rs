//! `scores`: a row for each problem, solved or not.

use std::ops::Range;

use anyhow::Result;

use crate::birth_death::Chances;
use crate::failure::Failure;
use crate::output::column::{Heading, Kind};
use crate::output::definition::{
    Definition, Problem, Recorder, Repeats, Solved, TableNeeds, TreePart,
};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;

/// The table.
pub struct Scores;

impl Definition for Scores {
    fn name(&self) -> &'static str {
        "scores"
    }

    fn about(&self) -> Option<&'static str> {
        Some("The cost and the root of each tree or family, or why it failed")
    }

    fn needs(&self, _: &Style) -> TableNeeds {
        TableNeeds::default()
    }

    fn columns(&self, style: &Style) -> Vec<Heading> {
        [
            Kind::Text.named(&["tree", "trait", "status"]),
            Kind::Integer.named(&["leaves"]),
            Kind::Cost.named(&["cost"]),
            Kind::Integer.named(&["root", "root_min", "root_max"]),
            Kind::Text.named(&["message"]),
            Kind::Count.named_if(style.count, &["optima"]),
            Kind::Text.named_if(style.has_second_columns(), &["cause"]),
            Kind::Integer.named_if(style.roots, &["roots"]),
            Kind::Real.named_if(style.fitted, &["log_likelihood", "multiplier"]),
        ]
        .concat()
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(ScoreRecorder::default())
    }
}

/// Makes the rows. That of a repeat is a copy but for its name.
#[derive(Default)]
struct ScoreRecorder {
    /// For each solved problem of the tree so far, by its place, where the CSV after its name is.
    tails: Vec<Range<usize>>,
}

impl Recorder for ScoreRecorder {
    fn solved(&mut self, problem: &Problem, solved: Solved, out: &mut RowWriter) {
        problem.write_head(out, problem.part.tree.id());

        let start = out.bytes.len();
        write_answer(problem, solved, out);
        self.tails
            .resize(problem.number - problem.part.problems.start, 0..0);
        self.tails.push(start..out.bytes.len());
    }

    fn takes_repeats(&self) -> bool {
        true
    }

    fn repeats(&mut self, part: &TreePart, repeats: &Repeats, out: &mut RowWriter) {
        for (problem, original) in (repeats.first..).zip(repeats.originals) {
            out.bytes.extend_from_slice(repeats.csv_id);
            out.name(part.tree.trait_name(problem), part.unquoted_traits);
            (out.bytes).extend_from_within(self.tails[original - part.problems.start].clone());
        }
    }

    fn end_tree(&mut self, _: &TreePart, _: &mut RowWriter) -> Result<()> {
        self.tails.clear();
        Ok(())
    }

    fn unsolved(&mut self, problem: &Problem, failure: Option<&Failure>, out: &mut RowWriter) {
        let style = problem.part.context.style;

        problem.write_head(out, problem.part.tree.id());
        write_status(problem, failure.map_or("no_data", |_| "error"), out);

        // The cost, and the root with its range.
        out.empties(4);
        out.text(failure.map_or("", |failure| &failure.message));

        if style.count {
            out.empty();
        }
        if style.has_second_columns() {
            out.word(failure.map_or("", |failure| failure.cause.word()));
        }
        end_row(problem, None, out);
    }
}

fn write_answer(
    problem: &Problem,
    Solved {
        answer, chances, ..
    }: Solved,
    out: &mut RowWriter,
) {
    let style = problem.part.context.style;
    write_status(problem, "ok", out);

    out.cost(answer.total);
    match answer.range.first() {
        Some(&(min, max)) => out.integers([answer.label[0], min, max]),
        None => {
            out.integer(answer.label[0]);
            out.empties(2);
        }
    }
    out.empty();

    match answer.optima {
        _ if !style.count => {}
        Some(optima) => out.count(optima),
        None => out.empty(),
    }
    if style.has_second_columns() {
        out.empty();
    }
    end_row(problem, chances, out);
}

#[inline(always)]
fn write_status(problem: &Problem, status: &'static str, out: &mut RowWriter) {
    let tree = &problem.part.tree;
    out.word(status);
    out.integer_or_empty((tree.leaves > 0).then_some(tree.leaves as i64));
}

#[inline(always)]
fn end_row(problem: &Problem, chances: Option<&Chances>, out: &mut RowWriter) {
    if problem.part.context.style.roots {
        out.integer_or_empty(problem.part.tree.equal_roots());
    }
    match chances {
        Some(chances) => {
            out.real(chances.log_likelihood);
            out.decimal(chances.multiplier);
        }
        None if problem.part.context.style.fitted => out.empties(2),
        None => {}
    }
    out.end_row();
}
