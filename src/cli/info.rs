//! `minsum info`: how an input is read, without solving it.

use std::io::{self, Write};
use std::sync::Arc;

use anyhow::Result;

use super::args::CommandLine;
use super::console::Console;
use super::unpack;
use crate::batch::pipeline;
use crate::forest::{Forest, Needs, TreeView};
use crate::input::{Chunk, Source};
use crate::options::Settings;
use crate::output::Counts;
use crate::run::progress::ProgressMeter;
use crate::run::supervise::Supervisor;
use crate::warnings::Warnings;

/// So many traits and leaves are shown, and so many characters of a name.
const SHOWN: usize = 5;
const NAME_WIDTH: usize = 24;

pub fn info(given: CommandLine) -> Result<()> {
    let settings = given.settings()?;
    let (warnings, meter) = (Arc::new(Warnings::default()), ProgressMeter::default());
    let supervisor = Supervisor {
        threads: settings.execution.threads,
        warnings: &warnings,
        meter: &meter,
    };

    let text = Console::new(false).watch(supervisor, || describe(&settings, &warnings, &meter))?;
    Ok(io::stdout().write_all(text.as_bytes())?)
}

fn describe(
    settings: &Settings,
    warnings: &Arc<Warnings>,
    meter: &ProgressMeter,
) -> Result<String> {
    let source = Source::open(&settings.input.request()?, warnings)?;
    let (mut counts, mut trees, mut last_tree, mut first_values) =
        (Counts::default(), 0, None, None);

    let load = |chunk: Chunk| {
        let forest = source.load(
            &chunk,
            Needs {
                names: true,
                lengths: false,
            },
        )?;
        let bytes = forest.bytes();
        Ok(((forest, chunk.progress), bytes))
    };
    pipeline::map(source.chunks(), load, |(forest, span): (Forest, _)| {
        meter.advance(forest.problems.len() as u64, &span);
        super::pack::tally(&forest, &mut counts);

        let goes_on = forest.slice_of.is_some() && forest.slice_of == last_tree;
        (trees, last_tree) = (
            trees + forest.trees.len() - usize::from(goes_on && !forest.trees.is_empty()),
            forest.slice_of,
        );
        if first_values.is_none() {
            first_values = forest.iter().find_map(|tree| table_of_values(&tree));
        }
        Ok(())
    })?;

    let mut text = match source.collections().collect::<Vec<_>>()[..] {
        [only] if settings.input.paths.len() == 1 => unpack::describe(only)?,
        _ => format!(
            "trees: {trees}\nto solve: {}\nfailed: {}\n",
            counts.unit.counted(counts.ok),
            counts.error
        ),
    };
    text.extend(
        counts
            .first_error
            .map(|first| format!("first failure: {first}\n")),
    );
    text.extend(
        source
            .readings()?
            .iter()
            .map(|reading| format!("read: {reading}\n")),
    );
    text.extend(first_values);
    Ok(text)
}

/// The first leaves under the first traits. `None` where no trait could be read.
fn table_of_values(tree: &TreeView) -> Option<String> {
    let sound = tree
        .problems
        .clone()
        .filter(|&problem| tree.entry(problem).fault.is_none());
    let column = |problem: usize| {
        let values = tree.leaves_of(problem);
        let cells = values.ranges().take(SHOWN).map(|range| match range {
            Some((low, high)) if low == high => low.to_string(),
            Some((low, high)) => format!("{low}..{high}"),
            None => "unknown".into(),
        });
        [shown(tree.trait_name(problem))]
            .into_iter()
            .chain(cells)
            .collect::<Vec<_>>()
    };

    let leaves = tree
        .leaf_nodes()
        .take(SHOWN)
        .map(|leaf| shown(tree.name(leaf)));
    let mut columns = vec![["leaf".into()].into_iter().chain(leaves).collect()];
    columns.extend(sound.take(SHOWN).map(column));
    columns.get(1)?;

    let mut text = format!("first values, of tree {}:\n", shown(tree.id()));
    for row in 0..columns[0].len() {
        let padded = columns.iter().map(|cells| {
            let width = cells
                .iter()
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or(0);
            format!("  {:width$}", cells[row])
        });
        text += padded.collect::<String>().trim_end();
        text.push('\n');
    }
    Some(text)
}

/// A name that is short, and harmless to a terminal.
fn shown(name: &str) -> String {
    let letters = name.chars().map(|c| if c.is_control() { ' ' } else { c });
    let more = if name.chars().nth(NAME_WIDTH).is_some() {
        "..."
    } else {
        ""
    };
    letters.take(NAME_WIDTH).chain(more.chars()).collect()
}
