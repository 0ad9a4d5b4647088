//! `rapid`: for each solved family, whether it changes more than chance allows.

use crate::output::column::{Heading, Kind};
use crate::output::definition::{Definition, Problem, Recorder, Solved, TableNeeds};
use crate::output::row_writer::RowWriter;
use crate::output::style::Style;

/// The table and its recorder, which only looks up what the stage that fits has found.
pub struct Rapid;

impl Definition for Rapid {
    fn name(&self) -> &'static str {
        "rapid"
    }

    fn about(&self) -> Option<&'static str> {
        Some("Whether each family changes more than chance allows, with p and q")
    }

    fn needs(&self, _: &Style) -> TableNeeds {
        TableNeeds::default()
    }

    fn columns(&self, _: &Style) -> Vec<Heading> {
        [
            Kind::Text.named(&["tree", "trait"]),
            Kind::Real.named(&["size", "statistic", "expected", "p", "q"]),
        ]
        .concat()
    }

    fn recorder(&self) -> Box<dyn Recorder> {
        Box::new(Rapid)
    }
}

impl Recorder for Rapid {
    fn solved(&mut self, problem: &Problem, _: Solved, out: &mut RowWriter) {
        let part = problem.part;
        problem.write_head(out, part.tree.id());

        let leaves = part.tree.leaves_of(problem.number);
        match part.model().and_then(|tree| tree.test_of(leaves)) {
            Some(test) => {
                out.real(test.size);
                out.estimate(Some(test.statistic));
                out.estimate(Some(test.expected));
                out.real(test.p);
                out.real(test.q);
            }
            None => out.empties(5),
        }
        out.end_row();
    }
}
