//! Opening a source of labels, and working out what kind of file a table is.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;

use super::by_tree::PerTreeTable;
use super::families::FamilyTable;
use super::first_trees::FirstTrees;
use super::labeller::{Labeller, SliceLabeller, TreeLabeller};
use super::matrix::LabelMatrix;
use super::options::{Layout, TableOptions};
use super::sequences::{LengthReader, SequenceLengths};
use super::table::{Collector, Evidence, LabelFrame, LabelTable, TableSource};
use super::value::ValueSyntax;
use super::{by_leaf, characters, chromevol, long, phylip};
use crate::input::file::{InputFile, name_of};
use crate::input::nexus;
use crate::input::reading::{FewNames, Reading, SourceKind, TableFacts};
use crate::input::request::Request;
use crate::input::text::TextWindow;
use crate::names::{LeafMatches, NameIndex};
use crate::warnings::{Warnings, quoted};

const NO_SHEETS: &str = "--sheet applies to xlsx workbooks and NEXUS files only";

/// Where the values are to be found.
#[derive(Clone, Debug)]
pub enum LabelSource {
    /// A file or folder of sequences, FASTA or PHYLIP.
    Fasta(PathBuf),
    /// FASTA files that belong to OrthoFinder's trees, whose leaves start with their species.
    OrthoFinder(PathBuf),
    Table(PathBuf),
    /// A table in memory, whose layout is recognised like a file's.
    Frame(LabelFrame),
    Matrix(Arc<LabelMatrix>),
    InNames,
    Attribute(String),
}

/// A source of labels, with what a run must know of where they came from.
pub struct OpenLabels {
    pub labeller: Labeller,
    /// As far as it is known before the trees have their values.
    pub reading: Reading,
    pub files: Vec<InputFile>,
    /// The name and checksum of a caller's matrix or frame.
    pub in_memory: Option<(String, u128)>,
}

impl OpenLabels {
    fn new(labeller: impl Into<Labeller>, reading: Reading) -> OpenLabels {
        OpenLabels {
            labeller: labeller.into(),
            reading,
            files: Vec::new(),
            in_memory: None,
        }
    }
}

impl LabelSource {
    /// For the trees in these files.
    pub fn open(
        &self,
        request: &Request,
        trees: &[InputFile],
        warnings: &Arc<Warnings>,
    ) -> Result<OpenLabels> {
        let syntax = ValueSyntax {
            unknown: request.unknown.clone().into(),
            ..ValueSyntax::scaled(request.scale)
        };
        let opener = || TableOpener {
            options: &request.table,
            syntax: syntax.clone(),
            trees: FirstTrees::read(trees, warnings),
            warnings,
        };
        let in_trees = |labeller: TreeLabeller, name: &str| {
            Ok(OpenLabels::new(
                labeller,
                Reading::new(name, SourceKind::Trees),
            ))
        };

        match self {
            LabelSource::InNames => in_trees(TreeLabeller::InNames(syntax), "the leaves' names"),
            LabelSource::Attribute(key) => {
                let name = format!("the leaves' annotation {}", quoted(key));
                in_trees(TreeLabeller::Annotation(key.clone(), syntax), &name)
            }
            LabelSource::Fasta(path) | LabelSource::OrthoFinder(path) => {
                let reader = LengthReader {
                    is_orthofinders: matches!(self, LabelSource::OrthoFinder(_)),
                    codons: request.codons,
                    syntax,
                };
                let (sequences, files) = SequenceLengths::open(path, reader, trees, warnings)?;
                let reading =
                    Reading::new(&name_of(path), SourceKind::Sequences(sequences.facts()));
                Ok(OpenLabels {
                    files,
                    ..OpenLabels::new(TreeLabeller::Sequences(Box::new(sequences)), reading)
                })
            }
            LabelSource::Table(path) => {
                let file = InputFile::open(path)?;
                // One thread goes through the table, which takes longer than the others need for this.
                let take_checksums = || {
                    let files = trees.par_iter().chain([&file]);
                    files
                        .filter(|_| request.needs_checksums)
                        .for_each(|file| _ = file.checksum());
                };
                let (labels, ()) = rayon::join(|| opener().file(&file), take_checksums);
                let labels =
                    labels.with_context(|| format!("cannot use the table {}", path.display()))?;
                Ok(OpenLabels {
                    files: vec![file],
                    ..labels
                })
            }
            LabelSource::Frame(frame) => {
                let labels = opener()
                    .frame(frame)
                    .with_context(|| format!("cannot use {}", frame.name))?;
                Ok(OpenLabels {
                    in_memory: Some((frame.name.clone(), frame.checksum())),
                    ..labels
                })
            }
            LabelSource::Matrix(matrix) => opener().callers_matrix(matrix),
        }
    }
}

/// A table of families with its plan, for what it holds beside their sizes. Its doubts are not told.
pub fn plan_families(
    file: &InputFile,
    species: &NameIndex,
    options: &TableOptions,
) -> Result<LabelTable> {
    let warnings = &Arc::default();
    let collector = Collector {
        options,
        unknown: &[],
        leaves: species,
        warnings,
    };

    let seen = match collector.of_workbook(file)? {
        Some((_, seen)) => seen,
        None => collector.of_text(file, &mut TextWindow::open(file, warnings)?)?,
    };
    LabelTable::open(&file.name, seen, options, &ValueSyntax::default(), warnings)
}

/// Whether the first line is a whole tree in Newick.
fn starts_with_tree(text: &str) -> bool {
    let line = text.lines().next().unwrap_or_default().trim();
    line.starts_with('(') && line.contains(',') && line.find(';') == Some(line.len() - 1)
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
        let read = match self.syntax.is_literal() {
            true => matrix.clone(),
            false => Arc::new(matrix.reread(&self.syntax)),
        };
        let reading = self.describe(&read, Reading::new(&matrix.origin, SourceKind::Given));
        Ok(OpenLabels {
            in_memory: Some((matrix.origin.clone(), matrix.checksum())),
            ..OpenLabels::new(Labeller::of_matrix(read), reading)
        })
    }

    fn collector(&self) -> Collector<'_> {
        Collector {
            options: self.options,
            unknown: &self.syntax.unknown,
            leaves: &self.trees.leaves,
            warnings: self.warnings,
        }
    }

    fn frame(&self, frame: &LabelFrame) -> Result<OpenLabels> {
        ensure!(self.options.sheet.is_none(), NO_SHEETS);
        let seen = self
            .collector()
            .of_grid(TableSource::Frame(frame.clone()), "")?;
        self.table(&frame.name, seen, None)
    }

    fn file(&self, file: &InputFile) -> Result<OpenLabels> {
        let (wanted, layout) = (self.options.sheet.as_deref(), self.options.layout);
        if let Some((sheet, seen)) = self.collector().of_workbook(file)? {
            return self.table(&file.name, seen, Some(sheet));
        }

        let mut text = TextWindow::open(file, self.warnings)?;
        let start = text.rest();
        ensure!(
            !start.bytes().take(256).any(|byte| byte == 0),
            "it is not text; save it as CSV, TSV or xlsx"
        );
        ensure!(
            layout.is_some() || !characters::is_tnt(start),
            "it is a matrix of TNT or Hennig86; export it as NEXUS"
        );

        ensure!(
            layout.is_some() || !starts_with_tree(start),
            "it holds a tree; give the tree first, and the table after --labels"
        );

        if layout.is_none() && start.contains(';') && nexus::is_nexus(start) {
            let matrix = characters::read_nexus(
                &mut text,
                &file.name,
                wanted,
                self.syntax.clone(),
                self.warnings,
            )?;
            return Ok(self.characters(matrix, "NEXUS"));
        }
        ensure!(wanted.is_none(), NO_SHEETS);

        if layout.is_none()
            && let Some(matrix) = self.phylip_characters(file)?
        {
            return Ok(self.characters(matrix, "PHYLIP"));
        }
        if layout.map_or(chromevol::is_chromevol(start), |layout| {
            layout == Layout::Chromevol
        }) {
            let matrix = chromevol::read(&mut text, file, &self.syntax, self.warnings)?;
            let reading = self.describe(&matrix, Reading::new(&file.name, SourceKind::Chromevol));
            return Ok(OpenLabels::new(
                TreeLabeller::Matrix(matrix.into()),
                reading,
            ));
        }
        self.table(&file.name, self.collector().of_text(file, &mut text)?, None)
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
                characters::from_phylip(&rows, &file.name, &self.syntax).map(Some)
            }
            Ok(rows) if rows.symbols.iter().flatten().any(u8::is_ascii_alphabetic) => {
                bail!(
                    "it is a PHYLIP alignment; for the lengths of its sequences, give it to --fasta"
                )
            }
            _ => Ok(None),
        }
    }

    fn characters(&self, matrix: LabelMatrix, format: &'static str) -> OpenLabels {
        let reading = self.describe(
            &matrix,
            Reading::new(&matrix.origin, SourceKind::Characters(format)),
        );
        OpenLabels::new(Labeller::of_matrix(matrix.into()), reading)
    }

    fn table(
        &self,
        name: &str,
        seen: (TableSource, Evidence),
        sheet: Option<String>,
    ) -> Result<OpenLabels> {
        let table = LabelTable::open(name, seen, self.options, &self.syntax, self.warnings)?;
        let plan = &table.plan;
        let mut reading = Reading::new(name, SourceKind::Table(TableFacts::of(plan, sheet)));
        reading.skipped_columns = plan.skipped().map(|column| plan.name(column)).collect();

        let labeller = match plan.layout {
            Layout::PerTree => TreeLabeller::PerTree(Box::new(PerTreeTable::open(table)?)).into(),
            Layout::Columns => {
                let families = FamilyTable::open(table);
                self.describe_columns(&families, &mut reading);
                Labeller::Slices(SliceLabeller::Families(Arc::new(families)))
            }
            Layout::Long => {
                let matrix = long::read(&table)?;
                reading = self.describe(&matrix, reading);
                Labeller::of_matrix(matrix.into())
            }
            _ => {
                let matrix = by_leaf::read(&table)?;
                if self.options.layout.is_none() {
                    self.check_some_leaf_is_named(&matrix, &table)?;
                }
                reading = self.describe(&matrix, reading);
                reading.has_marked_absence = table.has_marked_absence();
                TreeLabeller::Matrix(matrix.into()).into()
            }
        };
        Ok(OpenLabels::new(labeller, reading))
    }

    /// Adds what a whole matrix shows, and warns of the names that no leaf has, where the first
    /// trees can tell.
    fn describe(&self, matrix: &LabelMatrix, reading: Reading) -> Reading {
        let (names, mut unused) = (&matrix.names, FewNames::default());
        if !self.trees.may_lack_leaves() {
            let ids = self
                .trees
                .matches(names, LeafMatches::of_table)
                .unused(names);
            unused = ids
                .map(|id| names.name(id))
                .filter(|name| !name.is_empty())
                .collect();
            self.trees
                .warn_of_unused(&matrix.origin, &unused, self.warnings);
        }

        Reading {
            leaves: Some(names.len() - unused.count - usize::from(names.exact("").is_some())),
            traits: Some(matrix.traits.len()),
            unknown: Some(matrix.count_unknown()),
            skipped_rows: unused,
            ..reading
        }
    }

    fn describe_columns(&self, families: &FamilyTable, reading: &mut Reading) {
        let (columns, values) = (&families.columns, &families.table.plan.roles.values);
        let holds_values = |id: &u32| {
            columns
                .rows(*id)
                .any(|at| values.binary_search(&at).is_ok())
        };

        let unused = self
            .trees
            .matches(columns, LeafMatches::of_whole_names)
            .unused(columns);
        let unused: Vec<&str> = unused
            .filter(holds_values)
            .map(|id| columns.name(id))
            .collect();
        self.trees
            .warn_of_unused(&reading.source, &unused.iter().collect(), self.warnings);

        let unused = if self.trees.may_lack_leaves() {
            &[]
        } else {
            &unused[..]
        };
        unused
            .iter()
            .for_each(|name| reading.skipped_columns.add(name));
        reading.leaves = Some(values.len() - unused.len());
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

        let columns = table.plan.header.names.iter().map(String::as_str);
        let near: NameIndex = columns.chain(names.nearest(leaf)).collect();
        bail!(
            "its layout is in doubt: neither its rows nor its columns name any leaf of the first \
             trees (leaf {} is nearest to {}); spell the names as the tree does, or give --layout \
             and --id-column",
            quoted(leaf),
            quoted(near.nearest(leaf).unwrap_or_default())
        )
    }
}
