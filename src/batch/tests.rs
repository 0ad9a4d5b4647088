//! What a batch does with a fault of its own.

use std::sync::Arc;

use super::Batch;
use super::task::Task;
use super::worker::Worker;
use crate::forest::Needs;
use crate::input::{LabelSource, NamedText, Request, Source};
use crate::options::ModelSettings;
use crate::output::{Format, Position, Survey, Table, TableContext};
use crate::solve::{Optimizer, SolveOptions};

#[test]
fn a_panic_in_one_problem_becomes_its_error_row_and_leaves_no_half_rows() {
    let warnings = Arc::default();
    let request = Request {
        texts: vec![NamedText {
            name: "t".into(),
            text: "(1,2);(3,4);(5,7);".into(),
        }],
        labels: Some(LabelSource::InNames),
        ..Request::default()
    };
    let source = Source::open(&request, &warnings).unwrap();
    let mut forest = source
        .load(&source.chunks().next().unwrap().unwrap(), Needs::ALL)
        .unwrap();
    // No reader lets such a parent through.
    forest.parents.to_mut()[5] = 99;

    let format = Format {
        tables: vec![Table::Scores, Table::Changes],
        ..Format::default()
    };
    let options = SolveOptions {
        bounds: true,
        ..SolveOptions::default()
    };
    let solver =
        Optimizer::new(ModelSettings::default().model(&warnings).unwrap(), options).unwrap();
    let batch = Batch {
        source: &source,
        reshaping: &Default::default(),
        format: &format,
        context: TableContext {
            style: &format.style,
            solver: &solver,
            survey: &Survey::default(),
            reference: None,
            species: None,
        },
        typed: false,
        tuple: false,
        buffer: 1 << 20,
        warnings: &warnings,
        seen_unit: &Default::default(),
    };
    let task = Task {
        forest: Arc::new(forest),
        chunk: 0,
        problems: 0..3,
        next: Position::END,
        progress: 0.0..1.0,
    };

    let piece = Worker::default().run(&batch, &task).unwrap();
    let rows = |table: usize| String::from_utf8_lossy(&piece.streams[table].bytes).into_owned();
    let (scores, changes) = (rows(0), rows(1));

    assert_eq!((piece.counts.ok, piece.counts.error), (2, 1));
    assert!(
        scores
            .lines()
            .nth(1)
            .is_some_and(|row| row.starts_with("t#2,label,error") && row.ends_with(",internal")),
        "{scores}"
    );
    assert_eq!(
        changes.lines().map(|row| &row[..3]).collect::<Vec<_>>(),
        ["t#1", "t#3"]
    );
}
