//! `scores`: a row for each problem, solved or not.

use crate::birth_death::Chances;
use crate::failure::Failure;
use crate::output::column::{Heading, Kind};
use crate::output::definition::{Definition, Problem, Recorder, Solved, TableNeeds};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;

/// The table and its recorder, which needs no memory.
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
        Box::new(Scores)
    }
}

impl Recorder for Scores {
    fn solved(&mut self, problem: &Problem, solved: Solved, out: &mut RowWriter) {
        let Solved {
            answer, chances, ..
        } = solved;
        let style = problem.part.context.style;
        start_row(problem, "ok", out);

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

    fn unsolved(&mut self, problem: &Problem, failure: Option<&Failure>, out: &mut RowWriter) {
        let style = problem.part.context.style;
        start_row(
            problem,
            if failure.is_some() {
                "error"
            } else {
                "no_data"
            },
            out,
        );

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

#[inline(always)]
fn start_row(problem: &Problem, status: &'static str, out: &mut RowWriter) {
    let tree = &problem.part.tree;
    problem.write_head(out, tree.id());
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
