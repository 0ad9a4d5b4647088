//! The flags that say what is read.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};

use super::flag::{Choice, Description, Flag, given};
use crate::forest::Forest;
use crate::input::{
    Blank, Burnin, CellContent, LabelSource, Layout, Missing, NamedText, Request, Scale,
    TableOptions, UnnamedColumn,
};

/// Where the trees and their values come from.
#[derive(Default)]
pub struct InputSettings {
    pub paths: Vec<PathBuf>,
    /// Trees from memory, which come after the paths.
    pub texts: Vec<NamedText>,
    /// Problems that have been read already, in place of all other input.
    pub forests: Option<Arc<[Forest<'static>]>>,
    /// A [`LabelSource::Matrix`] or [`LabelSource::Frame`], in place of `--labels`.
    pub labels_in_memory: Option<LabelSource>,
    fasta: Option<PathBuf>,
    table: Option<PathBuf>,
    codons: bool,
    labels_in_names: bool,
    pub(super) gene_counts: bool,
    pub(super) tree_of_counts: Option<PathBuf>,
    unknown: Vec<String>,
    attribute: Option<String>,
    table_options: TableOptions,
    scale: Option<Scale>,
    pub missing: Missing,
    traits: Vec<String>,
    trees: Vec<String>,
    burnin: Option<Burnin>,
    pub no_mmap: bool,
}

const LAYOUTS: [(Layout, Choice); 5] = [
    (
        Layout::PerTree,
        Choice::new(
            Layout::PerTree.name(),
            "Columns tree and leaf, then one for each trait",
        )
        .or("tree"),
    ),
    (
        Layout::Rows,
        Choice::new(
            Layout::Rows.name(),
            "A leaf in each row, a trait in each column",
        )
        .or("leaves-in-rows"),
    ),
    (
        Layout::Columns,
        Choice::new(
            Layout::Columns.name(),
            "A leaf in each column, a family in each row (CAFE, Count, OrthoFinder)",
        )
        .or("leaves-in-columns"),
    ),
    (
        Layout::Long,
        Choice::new(
            Layout::Long.name(),
            "A row for each leaf and trait, with its value",
        ),
    ),
    (
        Layout::Chromevol,
        Choice::new(Layout::Chromevol.name(), "A line >name, then a number"),
    ),
];

const BLANKS: [(Blank, Choice); 2] = [
    (Blank::Zero, Choice::new("0", "It is zero")),
    (
        Blank::Unknown,
        Choice::new("unknown", "Its value is unknown, and is estimated"),
    ),
];

const CELLS: [(CellContent, Choice); 2] = [
    (
        CellContent::Genes,
        Choice::new("genes", "Lists of genes, which are counted"),
    ),
    (
        CellContent::Numbers,
        Choice::new("numbers", "The values themselves"),
    ),
];

const UNNAMED_COLUMNS: [(UnnamedColumn, Choice); 2] = [
    (
        UnnamedColumn::First,
        Choice::new("first", "The first, as R writes row names"),
    ),
    (
        UnnamedColumn::Last,
        Choice::new("last", "The last, which is then not read"),
    ),
];

const MISSING: [(Missing, Choice); 3] = [
    (
        Missing::Error,
        Choice::new("error", "Its tree gets error rows"),
    ),
    (
        Missing::Unknown,
        Choice::new("unknown", "Its value is unknown, and is estimated"),
    ),
    (
        Missing::Drop,
        Choice::new("drop", "It is removed from the tree"),
    ),
];

/// What the choice of this name stands for.
fn chosen<T: Copy>(choices: &[(T, Choice)], name: &str) -> Option<T> {
    let found = choices.iter().find(|(_, choice)| choice.name == name);
    found.map(|(value, _)| *value)
}

/// The name of the choice that stands for this value.
fn name_of<T: PartialEq>(choices: &[(T, Choice)], value: Option<T>) -> Option<String> {
    let value = value?;
    let found = choices.iter().find(|(other, _)| *other == value);
    found.map(|(_, choice)| choice.name.into())
}

pub const FLAGS: &[Flag<InputSettings>] = &[
    Flag::value(
        "fasta",
        "PATH",
        "Ungapped sequence lengths from a FASTA or PHYLIP file, or a folder of them",
        |input, value| {
            input.fasta = Some(value.path());
            Ok(())
        },
    ),
    Flag::switch(
        "codons",
        "The sequences are coding DNA; count their codons, less a final stop",
        |input| {
            input.codons = true;
        },
    ),
    Flag::value(
        "labels",
        "FILE",
        "A table: CSV, TSV, xlsx, a NEXUS matrix or ChromEvol counts",
        |input, value| {
            input.table = Some(value.path());
            Ok(())
        },
    ),
    Flag::switch(
        "labels-in-names",
        "Leaf names are the values, as in ((1,5),9);",
        |input| {
            input.labels_in_names = true;
        },
    ),
    Flag::value(
        "attribute",
        "KEY",
        "The annotation [&KEY=312] or [&&NHX:KEY=312] on each leaf",
        |input, value| {
            input.attribute = Some(value.text()?.into());
            Ok(())
        },
    ),
    Flag::switch(
        "gene-counts",
        "Of an OrthoFinder folder, take the species tree and the family sizes",
        |input| {
            input.gene_counts = true;
        },
    ),
    Flag::<InputSettings>::value(
        "layout",
        "LAYOUT",
        "Where the table has its leaves' names [default: recognised]",
        |input, value| {
            input.table_options.layout = chosen(&LAYOUTS, value.text()?);
            Ok(())
        },
    )
    .one_of(|| LAYOUTS.map(|(_, choice)| choice).into()),
    Flag::value(
        "id-column",
        "NAME",
        "The table's column of family or trait names, or of leaf names where leaves are in rows",
        |input, value| {
            input.table_options.id_column = Some(value.text()?.into());
            Ok(())
        },
    ),
    Flag::value(
        "sheet",
        "NAME",
        "The sheet of a workbook, or the matrix of a NEXUS file [default: recognised]",
        |input, value| {
            input.table_options.sheet = Some(value.text()?.into());
            Ok(())
        },
    ),
    Flag::<InputSettings>::value(
        "blank",
        "VALUE",
        "What an empty cell of the table is [default: unknown]",
        |input, value| {
            input.table_options.blank = chosen(&BLANKS, value.text()?);
            Ok(())
        },
    )
    .one_of(|| BLANKS.map(|(_, choice)| choice).into()),
    Flag::value(
        "unknown",
        "VALUE,...",
        "These values mean unknown, as in --unknown=-1",
        |input, value| {
            let marks = value.text()?.split(',').map(|mark| mark.trim().to_owned());
            input.unknown.extend(marks.filter(|mark| !mark.is_empty()));
            ensure!(
                !input.unknown.is_empty(),
                "name a value; empty cells are for --blank"
            );
            Ok(())
        },
    ),
    Flag::<InputSettings>::value(
        "cells",
        "KIND",
        "What the table's cells hold [default: recognised]",
        |input, value| {
            input.table_options.cells = chosen(&CELLS, value.text()?);
            Ok(())
        },
    )
    .one_of(|| CELLS.map(|(_, choice)| choice).into()),
    Flag::<InputSettings>::value(
        "unnamed-column",
        "WHICH",
        "The column without a name, where the header is one name short [default: recognised]",
        |input, value| {
            input.table_options.unnamed_column = chosen(&UNNAMED_COLUMNS, value.text()?);
            Ok(())
        },
    )
    .one_of(|| UNNAMED_COLUMNS.map(|(_, choice)| choice).into()),
    Flag::value(
        "scale",
        "N",
        "Multiply every value by N and round; results stay in the scaled unit",
        |input, value| {
            input.scale = Some(
                value
                    .text()?
                    .parse()
                    .map_err(|reason: String| anyhow!(reason))?,
            );
            Ok(())
        },
    ),
    Flag::<InputSettings>::value(
        "missing",
        "RULE",
        "What becomes of a leaf that the source does not list [default: error]",
        |input, value| {
            input.missing = chosen(&MISSING, value.text()?).unwrap_or_default();
            Ok(())
        },
    )
    .one_of(|| MISSING.map(|(_, choice)| choice).into()),
    Flag::value(
        "traits",
        "NAME,...",
        "Only these families or traits",
        |input, value| {
            input.traits.push(value.text()?.into());
            Ok(())
        },
    ),
    Flag::value("trees", "ID,...", "Only these trees", |input, value| {
        input.trees.push(value.text()?.into());
        Ok(())
    }),
    Flag::value(
        "burnin",
        "N",
        "Drop the first trees of each file: a number, or a share such as 0.25 or 25%",
        |input, value| {
            input.burnin = Some(parse_burnin(value.text()?)?);
            Ok(())
        },
    ),
    Flag::switch(
        "no-mmap",
        "Read collections without mapping them into memory (for network file systems)",
        |input| {
            input.no_mmap = true;
        },
    ),
];

impl InputSettings {
    pub fn request(&self) -> Result<Request> {
        ensure!(
            !self.paths.is_empty() || !self.texts.is_empty() || self.forests.is_some(),
            "no trees were given"
        );

        let files = self.paths.iter().chain(&self.fasta).chain(&self.table);
        ensure!(
            files.filter(|path| path.as_os_str() == "-").count() < 2,
            "standard input can be read only once; give the others as files"
        );

        Ok(Request {
            paths: self.paths.clone(),
            texts: self.texts.clone(),
            forests: self.forests.clone(),
            labels: self.label_source()?,
            table: TableOptions {
                selects_traits: !self.traits.is_empty(),
                ..self.table_options.clone()
            },
            codons: self.codons,
            unknown: self.unknown.clone(),
            tree_of_counts: self.tree_of_counts.clone(),
            scale: self.scale,
            burnin: self.burnin,
            gene_counts: self.gene_counts,
            missing: self.missing,
            trees: self.trees.clone(),
            traits: self.traits.clone(),
            no_mmap: self.no_mmap,
            needs_checksums: false,
        })
    }

    fn label_source(&self) -> Result<Option<LabelSource>> {
        let for_table = self.table_options != TableOptions::default();
        let is_frame = matches!(self.labels_in_memory, Some(LabelSource::Frame(_)));
        ensure!(
            self.table.is_some() || is_frame || !for_table,
            "--layout, --id-column, --sheet, --blank, --cells and --unnamed-column describe the \
             table of --labels"
        );

        let sources = [
            self.fasta.clone().map(LabelSource::Fasta),
            self.table.clone().map(LabelSource::Table),
            self.labels_in_memory.clone(),
            self.attribute.clone().map(LabelSource::Attribute),
            self.labels_in_names.then_some(LabelSource::InNames),
        ];

        let mut sources = sources.into_iter().flatten();
        let source = sources.next();
        ensure!(
            sources.next().is_none(),
            "one source of labels cannot be used with another; give only one of --fasta, --labels, \
             --labels-in-names and --attribute"
        );
        Ok(source)
    }

    /// The flags that were given and decide which problems there are, paths aside.
    pub fn describe(&self) -> Description {
        let list = |names: &[String]| Some(names.join(",")).filter(|list| !list.is_empty());
        let table = &self.table_options;
        let missing = Some(self.missing).filter(|&missing| missing != Missing::Error);
        let burnin = self.burnin.map(|burnin| match burnin {
            Burnin::Trees(count) => count.to_string(),
            Burnin::Share(share) => share.to_string(),
        });

        vec![
            ("fasta", given(self.fasta.is_some())),
            (
                "labels",
                given(self.table.is_some() || self.labels_in_memory.is_some()),
            ),
            ("codons", given(self.codons)),
            ("labels-in-names", given(self.labels_in_names)),
            ("attribute", self.attribute.clone()),
            ("layout", name_of(&LAYOUTS, table.layout)),
            ("id-column", table.id_column.clone()),
            ("sheet", table.sheet.clone()),
            ("blank", name_of(&BLANKS, table.blank)),
            ("unknown", list(&self.unknown)),
            ("cells", name_of(&CELLS, table.cells)),
            (
                "unnamed-column",
                name_of(&UNNAMED_COLUMNS, table.unnamed_column),
            ),
            ("gene-counts", given(self.gene_counts)),
            ("scale", self.scale.map(|scale| scale.to_string())),
            ("missing", name_of(&MISSING, missing)),
            ("traits", list(&self.traits)),
            ("trees", list(&self.trees)),
            ("burnin", burnin),
        ]
    }
}

fn parse_burnin(text: &str) -> Result<Burnin> {
    if let Ok(count) = text.parse() {
        return Ok(Burnin::Trees(count));
    }

    let share = match text.strip_suffix('%') {
        Some(percent) => percent.parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    let share = share.ok().filter(|share| (0.0..1.0).contains(share));
    share
        .map(Burnin::Share)
        .context("give a number of trees, or a share below 1 such as 0.25 or 25%")
}
