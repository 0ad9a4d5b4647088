//! Opening a source of labels, and working out what kind of file a table is.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::by_tree::PerTreeTable;
use super::families::FamilyTable;
use super::first_trees::FirstTrees;
use super::frame::LabelFrame;
use super::labeller::Labeller;
use super::long::LongRows;
use super::matching::LeafMatches;
use super::matrix::LabelMatrix;
use super::names::NameIndex;
use super::number::Scale;
use super::options::{Layout, TableOptions};
use super::sequences::SequenceLengths;
use super::table::{self, LabelTable};
use super::value::ValueSyntax;
use super::{by_leaf, characters, chromevol, phylip};
use crate::input::file::InputFile;
use crate::input::nexus;
use crate::input::text::TextWindow;
use crate::warnings::{Warnings, quoted, some_of};

/// Where the values are to be found.
#[derive(Clone, Debug)]
pub enum LabelSource {
    /// A file or folder of sequences, FASTA or PHYLIP.
    Fasta(PathBuf),
    /// FASTA files that belong to OrthoFinder's trees, whose leaves start with their species.
    OrthoFinder(PathBuf),
    Table(PathBuf),
    /// A table in memory, whose layout is recognised like a file's.
    Frame(Arc<LabelFrame>),
    Matrix(Arc<LabelMatrix>),
    InNames,
    Attribute(String),
}

/// A source of labels, with what a run must know of where they came from.
pub struct OpenLabels {
    pub labeller: Labeller,
    pub files: Vec<InputFile>,
    /// The name and checksum of a caller's matrix.
    pub in_memory: Option<(String, u128)>,
    /// The names of the table's columns that were skipped as notes.
    pub notes: Vec<String>,
    /// Whether the release that wrote run folders of version 1 made other problems of the table.
    pub is_read_anew: bool,
}

impl From<Labeller> for OpenLabels {
    fn from(labeller: Labeller) -> OpenLabels {
        OpenLabels {
            labeller,
            files: Vec::new(),
            in_memory: None,
            notes: Vec::new(),
            is_read_anew: false,
        }
    }
}

impl LabelSource {
    /// For the trees in these files.
    pub fn open(
        &self,
        options: &TableOptions,
        scale: Option<Scale>,
        trees: &[InputFile],
        warnings: &Arc<Warnings>,
    ) -> Result<OpenLabels> {
        let syntax = ValueSyntax::scaled(scale);
        let opener = || TableOpener {
            options,
            syntax,
            trees: FirstTrees::read(trees, warnings),
            warnings,
        };

        match self {
            LabelSource::InNames => Ok(Labeller::InNames(syntax).into()),
            LabelSource::Attribute(key) => Ok(Labeller::Annotation(key.clone(), syntax).into()),
            LabelSource::Fasta(path) | LabelSource::OrthoFinder(path) => {
                let prefixed = matches!(self, LabelSource::OrthoFinder(_));
                let (sequences, files) =
                    SequenceLengths::open(path, prefixed, syntax, trees, warnings)?;
                let labeller = Labeller::Sequences(Box::new(sequences));
                Ok(OpenLabels {
                    files,
                    ..labeller.into()
                })
            }
            LabelSource::Table(path) => opener().file(InputFile::open(path)?, false),
            LabelSource::Frame(frame) => opener().file(frame.to_file(), true),
            LabelSource::Matrix(matrix) => opener().callers_matrix(matrix),
        }
    }
}

/// All that bears on how a table is read.
struct TableOpener<'a> {
    options: &'a TableOptions,
    syntax: ValueSyntax,
    trees: FirstTrees,
    warnings: &'a Arc<Warnings>,
}

impl TableOpener<'_> {
    fn callers_matrix(&self, matrix: &Arc<LabelMatrix>) -> Result<OpenLabels> {
        ensure!(!matrix.traits.is_empty(), "{} has no traits", matrix.origin);
        self.check_names(matrix);

        let scaled = match self.syntax.scale {
            Some(_) => Arc::new(matrix.scaled(self.syntax)),
            None => matrix.clone(),
        };
        Ok(OpenLabels {
            in_memory: Some((matrix.origin.clone(), matrix.checksum())),
            ..Labeller::of_matrix(scaled).into()
        })
    }

    fn file(&self, file: InputFile, is_frame: bool) -> Result<OpenLabels> {
        let labels = self.read(&file, is_frame);
        let labels =
            labels.with_context(|| format!("cannot use the table {}", file.path.display()))?;
        Ok(OpenLabels {
            files: vec![file],
            ..labels
        })
    }

    fn read(&self, file: &InputFile, is_frame: bool) -> Result<OpenLabels> {
        let wanted = self.options.sheet.as_deref();
        let sheet = table::workbook_as_text(file, wanted, &self.trees.leaves, self.warnings)?;
        let is_sheet = sheet.is_some();
        let file = sheet.unwrap_or_else(|| file.clone());

        let mut text = TextWindow::open(&file, self.warnings)?;
        ensure!(
            !text.rest().bytes().take(256).any(|byte| byte == 0),
            "it is not text; save it as CSV, TSV or xlsx"
        );

        let may_be_other = !is_frame && !is_sheet && self.options.layout.is_none();
        if may_be_other && text.rest().contains(';') && nexus::is_nexus(text.rest()) {
            let matrix =
                characters::read_nexus(&mut text, &file.name, wanted, self.syntax, self.warnings)?;
            return Ok(self.whole_matrix(matrix));
        }
        ensure!(
            is_sheet || wanted.is_none(),
            "--sheet applies to xlsx workbooks and NEXUS files only"
        );

        if may_be_other && let Some(matrix) = self.phylip_characters(&file)? {
            return Ok(self.whole_matrix(matrix));
        }
        let layout = self.options.layout;
        if layout.map_or(chromevol::is_chromevol(text.rest()), |layout| {
            layout == Layout::Chromevol
        }) {
            return self.chromevol(&mut text, &file.name);
        }

        let reading = (self.options, self.syntax.scale);
        let table = LabelTable::open(
            (file, &mut text),
            is_frame,
            reading,
            &self.trees,
            self.warnings,
        )?;
        self.delimited(table)
    }

    /// `None` unless the file is a PHYLIP matrix of digits.
    fn phylip_characters(&self, file: &InputFile) -> Result<Option<LabelMatrix>> {
        let mut text = TextWindow::open(file, self.warnings)?;
        // A table without a header starts with two numbers where leaves are named by numbers.
        let is_leaf = |rows: usize| self.trees.leaves.exact(&rows.to_string()).is_some();
        if phylip::size(text.rest()).is_none_or(|(rows, _)| is_leaf(rows)) {
            return Ok(None);
        }

        match phylip::read(text.read_to_end()?, false) {
            Ok(rows) if characters::has_states(&rows) => {
                characters::from_phylip(&rows, &file.name, self.syntax).map(Some)
            }
            Ok(rows) if rows.symbols.iter().flatten().any(u8::is_ascii_alphabetic) => {
                bail!(
                    "it is a PHYLIP alignment; for the lengths of its sequences, give it to --fasta"
                )
            }
            _ => Ok(None),
        }
    }

    fn chromevol(&self, text: &mut TextWindow, file: &str) -> Result<OpenLabels> {
        if self.options.cells.is_none() {
            let first = chromevol::first_values(text.rest());
            table::digit_strings(&[first]).settle(file, self.warnings)?;
        }

        let matrix = chromevol::read(text, file, self.syntax)?;
        self.check_names(&matrix);
        Ok(Labeller::Matrix(matrix.into()).into())
    }

    fn delimited(&self, mut table: LabelTable) -> Result<OpenLabels> {
        if let Some(matrix) = self.long(&mut table)? {
            return Ok(self.whole_matrix(matrix));
        }

        let notes = table::skip_notes(&mut table)?;
        let is_read_anew = table.header.is_read_anew;
        let labeller = match table.header.layout {
            Layout::Columns => Labeller::Families(Box::new(FamilyTable::open(table, &self.trees))),
            Layout::PerTree => Labeller::PerTree(Box::new(PerTreeTable::open(table)?)),
            _ => {
                let matrix = by_leaf::read(&table)?;
                if self.options.layout.is_none() {
                    self.check_some_leaf_is_named(&matrix, &table)?;
                }
                self.check_names(&matrix);
                Labeller::Matrix(matrix.into())
            }
        };
        Ok(OpenLabels {
            notes,
            is_read_anew,
            ..labeller.into()
        })
    }

    /// `None` unless the table is long.
    fn long(&self, table: &mut LabelTable) -> Result<Option<LabelMatrix>> {
        let Some(roles) = table.header.long else {
            return Ok(None);
        };
        let rows = LongRows::read(table, roles)?;
        if table.header.layout != Layout::Long
            && !table::is_long(rows.census(), roles).settle(&table.file.name, self.warnings)?
        {
            return Ok(None);
        }

        let header = &mut table.header;
        let others = header
            .values
            .iter()
            .filter(|column| ![roles.traits, roles.values].contains(column));
        let others: Vec<&String> = others.map(|&column| &header.columns[column]).collect();
        if !others.is_empty() {
            self.warnings.once("notes", || {
                let (file, values) = (&table.file.name, quoted(&header.columns[roles.values]));
                format!(
                    "{file}: the values are taken from {values}; skipped: column {}",
                    some_of(&others)
                )
            });
        }

        (header.layout, header.values) = (Layout::Long, vec![roles.values]);
        Ok(Some(rows.into_matrix(table)))
    }

    /// For the kinds of file that the release of version 1 run folders refused or misread.
    fn whole_matrix(&self, matrix: LabelMatrix) -> OpenLabels {
        self.check_names(&matrix);
        OpenLabels {
            is_read_anew: true,
            ..Labeller::of_matrix(matrix.into()).into()
        }
    }

    /// Warns of the names that no leaf has, where the first trees can tell.
    fn check_names(&self, matrix: &LabelMatrix) {
        if !self.trees.may_lack_leaves() {
            let names = &matrix.names;
            let unused = self
                .trees
                .matches(names, LeafMatches::of_table)
                .unused(names);
            let unused = unused
                .map(|id| names.name(id))
                .filter(|name| !name.is_empty());
            self.trees
                .warn_of_unused(&matrix.origin, &unused.collect::<Vec<_>>(), self.warnings);
        }
    }

    /// With no leaf in it, a table's layout would be a guess.
    fn check_some_leaf_is_named(&self, matrix: &LabelMatrix, table: &LabelTable) -> Result<()> {
        let (names, mut leaves) = (&matrix.names, self.trees.leaves.names().iter());
        let Some(leaf) = leaves.next() else {
            return Ok(());
        };
        if names.exact(leaf).is_some()
            || !self.trees.matches(names, LeafMatches::of_table).is_empty()
        {
            return Ok(());
        }

        let columns = table.header.columns.iter().map(String::as_str);
        let near: NameIndex = columns.chain(names.nearest(leaf)).collect();
        bail!(
            "its layout is in doubt: neither its rows nor its columns name any leaf of the first \
             trees (leaf {} is nearest to {}); spell the names as the tree does, or give --layout",
            quoted(leaf),
            quoted(near.nearest(leaf).unwrap_or_default())
        )
    }
}
