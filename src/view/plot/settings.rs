//! The flags of `minsum plot`.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::subject::Selection;
use crate::input;
use crate::options::flag::{Choice, Flag};
use crate::view::read::Counting;

/// In millimetres. Less leaves no room for a tree beside its names.
const WIDTHS: std::ops::RangeInclusive<f64> = 50.0..=2000.0;

/// What is drawn, and how.
#[derive(Default)]
pub struct PlotSettings {
    pub selection: Selection,
    pub clade: Option<String>,
    /// Each a node's name, and what is shown in its place.
    pub names: Vec<[String; 2]>,
    pub is_full: bool,
    pub title: Option<String>,
    /// In millimetres.
    pub width: Option<f64>,
    pub is_circular: bool,
    pub is_cladogram: bool,
}

type PlotFlag = Flag<PlotSettings>;

pub const FLAGS: &[PlotFlag] = &[
    PlotFlag::value(
        "tree",
        "ID",
        "The tree to draw [default: the species tree of --write species, else the only tree]",
        |plot, value| {
            plot.selection.tree = Some(value.text()?.into());
            Ok(())
        },
    ),
    PlotFlag::value(
        "trait",
        "NAME",
        "The trait to draw; without it, a tree with several shows its expansions and contractions",
        |plot, value| {
            plot.selection.trait_name = Some(value.text()?.into());
            Ok(())
        },
    ),
    PlotFlag::value(
        "counts",
        "WHAT",
        "Which changes are counted on a species tree [default: all]",
        |plot, value| {
            plot.selection.counting = match value.text()? {
                "speciation" => Counting::Speciation,
                "families" => Counting::Families,
                "rapid" => Counting::Rapid,
                _ => Counting::All,
            };
            Ok(())
        },
    )
    .one_of(|| {
        vec![
            Choice::new("all", ""),
            Choice::new(
                "speciation",
                "Of gene trees, only the edges after a speciation",
            ),
            Choice::new(
                "families",
                "Each gene tree once, however many of its edges change",
            ),
            Choice::new(
                "rapid",
                "Of a table of families, only the rapid expansions and contractions",
            ),
        ]
    }),
    PlotFlag::value(
        "clade",
        "LEAF,LEAF",
        "Draw only the last common ancestor of these leaves, or the node of this name, with all below it",
        |plot, value| {
            plot.clade = Some(value.text()?.into());
            Ok(())
        },
    ),
    PlotFlag::value(
        "names",
        "FILE",
        "A table of two columns: a name in the tree, and what to show in its place",
        |plot, value| {
            plot.names.extend(read_names(&value.path())?);
            Ok(())
        },
    ),
    PlotFlag::value(
        "style",
        "STYLE",
        "How much the figure shows [default: paper]",
        |plot, value| {
            plot.is_full = value.text()? == "full";
            Ok(())
        },
    )
    .one_of(|| {
        vec![
            Choice::new("paper", "The figure that a journal would print"),
            Choice::new(
                "full",
                "A row for each node, with all its numbers, and the run's model",
            ),
        ]
    }),
    PlotFlag::value("title", "TEXT", "A title above the tree", |plot, value| {
        plot.title = Some(value.text()?.into());
        Ok(())
    }),
    PlotFlag::value(
        "width",
        "MM",
        "The picture's width in millimetres [default: 170]",
        |plot, value| {
            let wanted = format!(
                "a number of millimetres from {} to {}",
                WIDTHS.start(),
                WIDTHS.end()
            );
            let width = value.parse(&wanted)?;
            ensure!(WIDTHS.contains(&width), "give {wanted}");

            plot.width = Some(width);
            Ok(())
        },
    ),
    PlotFlag::switch(
        "circular",
        "Draw the tree in a circle, so that a large one fits a page",
        |plot| {
            plot.is_circular = true;
        },
    ),
    PlotFlag::switch("cladogram", "Ignore the branch lengths", |plot| {
        plot.is_cladogram = true;
    }),
];

fn read_names(path: &Path) -> Result<Vec<[String; 2]>> {
    let table = input::TextTable::read(path, &Arc::default())?;
    let two_cells = "two cells: a name in the tree, and what to show";
    let (first, rest) = table
        .rows()
        .with_context(|| format!("it has no row with {two_cells}"))?;

    // R and pandas write row numbers under an empty heading.
    let skipped = usize::from(matches!(&first.1[..], [heading, _, _] if heading.is_empty()));
    let pair = |(line, cells): input::TextCells| match cells.get(skipped..) {
        Some([name, shown]) => Ok([name.to_string(), shown.to_string()]),
        _ => bail!("line {line} does not have {two_cells}"),
    };
    [first].into_iter().chain(rest).map(pair).collect()
}
