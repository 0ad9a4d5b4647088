//! Finding the one matrix of characters in a NEXUS file, and naming its traits.

use anyhow::{Result, anyhow, bail, ensure};
use foldhash::HashMap;

use super::assumptions::Assumptions;
use super::check_size;
use super::states::StateReader;
use crate::failure::Cause;
use crate::forest::Strings;
use crate::input::labels::matrix::LabelMatrix;
use crate::input::labels::value::{LeafValue, ValueSyntax};
use crate::input::labels::value_list::ValueList;
use crate::input::limits;
use crate::input::nexus::{
    self, BlockKind, DataType, MatrixCell, NexusBlocks, NexusWord, NexusWords,
};
use crate::input::scan::{self, StatementRules, starts_with_word};
use crate::input::text::TextWindow;
use crate::warnings::{Warnings, quoted};

/// Reads the file's matrix of standard or continuous characters. Where it has several, `wanted`
/// is the title of one, or its number among them.
pub fn read_nexus(
    text: &mut TextWindow,
    file: &str,
    wanted: Option<&str>,
    syntax: ValueSyntax,
    warnings: &Warnings,
) -> Result<LabelMatrix> {
    let rules = StatementRules {
        has_words: true,
        breaks_before: &|_, _| false,
    };
    let mut search = MatrixSearch {
        file,
        wanted,
        syntax,
        blocks: NexusBlocks::default(),
        labels: HashMap::default(),
        eliminated: None,
        assumptions: Assumptions::default(),
        met: 0,
        found: None,
    };

    while scan::skip_filler(text, |_| ())? {
        let len = rules.read_statement(text)?;
        search.read(&text.rest()[..len], text.line())?;
        text.consume(len);
    }

    match (search.found, wanted) {
        (
            Some(FoundMatrix {
                taxa,
                traits,
                columns,
            }),
            _,
        ) => {
            search.assumptions.warn(file, &columns, warnings);
            let names = taxa.iter().collect();
            Ok(LabelMatrix::of_columns(file, names, traits, columns))
        }
        (None, Some(title)) => bail!("it has no matrix of numbers called {}", quoted(title)),
        (None, None) => bail!(
            "it has no DATA or CHARACTERS block with a standard or continuous matrix; for the \
             lengths of sequences, give them to --fasta as FASTA or PHYLIP"
        ),
    }
}

/// What is wanted from the file, and what its commands have said so far.
struct MatrixSearch<'a> {
    file: &'a str,
    wanted: Option<&'a str>,
    syntax: ValueSyntax,

    blocks: NexusBlocks,
    /// The current block's names of characters, by their numbers from 1.
    labels: HashMap<usize, String>,
    /// The current block's ELIMINATE command, and its line.
    eliminated: Option<(String, u64)>,
    assumptions: Assumptions,
    /// The number of matrices of numbers so far.
    met: usize,
    found: Option<FoundMatrix>,
}

/// A matrix with a column for each character, however it was written.
struct FoundMatrix {
    taxa: Strings,
    traits: Strings,
    columns: Vec<ValueList>,
}

impl MatrixSearch<'_> {
    fn read(&mut self, command: &str, line: u64) -> Result<()> {
        let is = |keyword| starts_with_word(command, keyword);
        self.blocks.note(command);
        self.assumptions.note(command);

        if self.blocks.kind != BlockKind::Characters || is("begin") {
            self.labels.clear();
            self.eliminated = None;
        } else if is("eliminate") {
            self.eliminated = Some((command.into(), line));
        } else if is("charlabels") {
            let names = NexusWords::after_keyword(command, b",").names();
            self.labels = (1..=limits::COLUMNS).zip(names.map(String::from)).collect();
        } else if is("charstatelabels") {
            self.labels = numbered_labels(command);
        } else if is("matrix") && self.blocks.format.datatype != DataType::Sequences {
            self.met += 1;
            if self.is_wanted() {
                ensure!(
                    self.found.is_none(),
                    "line {line} starts a second matrix; choose one with --sheet and its TITLE or \
                     its number, such as --sheet 1"
                );
                let matrix = self.matrix(command, line)?;
                self.found = Some(self.without_eliminated(matrix)?);
            }
        }
        Ok(())
    }

    fn is_wanted(&self) -> bool {
        self.wanted.is_none_or(|wanted| {
            nexus::same_title(wanted, &self.blocks.title) || wanted.parse() == Ok(self.met)
        })
    }

    fn matrix(&mut self, command: &str, line: u64) -> Result<FoundMatrix> {
        let taxa = match self.blocks.taxa() {
            [only] => Some(only.clone()),
            _ => None,
        };
        let format = &mut self.blocks.format;
        if let Some(setting) = &format.unsupported {
            bail!("line {line}: a matrix with {setting} is not read; write its states out");
        }
        if format.transposed || format.unlabelled {
            ensure!(
                taxa.is_some(),
                "line {line}: the matrix does not name its taxa; list them with TAXLABELS"
            );
            format.taxa = taxa.as_ref().map(|taxa| taxa.names.len());
        }

        let (row_names, rows) = self.rows(command, line).map_err(anyhow::Error::msg)?;
        let width = rows.first().map_or(0, ValueList::len);
        ensure!(width > 0, "line {line}: the matrix has no rows");

        let (taxa, traits, columns) = match taxa.as_deref() {
            Some(taxa) if self.blocks.format.transposed => {
                let traits = match self.blocks.format.unlabelled {
                    true => self.trait_names(rows.len()),
                    false => row_names,
                };
                (taxa.names.clone(), traits, rows)
            }
            taxa => {
                let names = row_names.iter().enumerate().map(|(row, name)| match taxa {
                    Some(taxa) if self.blocks.format.unlabelled => taxa.names.get(row),
                    _ => taxa.and_then(|taxa| taxa.by_number(name)).unwrap_or(name),
                });
                let column = |column| rows.iter().map(|row| row.get(column)).collect();
                (
                    names.collect(),
                    self.trait_names(width),
                    (0..width).map(column).collect(),
                )
            }
        };
        Ok(FoundMatrix {
            taxa,
            traits,
            columns,
        })
    }

    /// The characters that are left keep their numbers.
    fn without_eliminated(&self, mut matrix: FoundMatrix) -> Result<FoundMatrix> {
        let Some((command, line)) = &self.eliminated else {
            return Ok(matrix);
        };
        let gone = nexus::listed_characters(command, &matrix.traits)
            .map_err(|reason| anyhow!("line {line}: in ELIMINATE, {reason}"))?;
        ensure!(
            gone.contains(&false),
            "line {line}: ELIMINATE leaves no character"
        );

        let characters = matrix.traits.iter().zip(matrix.columns).zip(gone);
        let left = characters.filter_map(|(character, is_gone)| (!is_gone).then_some(character));
        let traits: Vec<&str>;
        (traits, matrix.columns) = left.unzip();
        matrix.traits = traits.into_iter().collect();
        Ok(matrix)
    }

    fn rows(&self, command: &str, line: u64) -> Result<(Strings, Vec<ValueList>), String> {
        let format = &self.blocks.format;
        let states = StateReader {
            format,
            syntax: self.syntax.clone(),
        };
        let (mut rows, mut bad_cells) = (Vec::<ValueList>::new(), 0);
        let mut ranges = 0;

        let names = nexus::read_matrix(command, line, format, &mut |cell| {
            if cell.row >= rows.len() {
                check_size(cell.row + 1, format.shape().1.unwrap_or(0))?;
                rows.resize_with(cell.row + 1, ValueList::default);
            }

            let value = match format.matching.as_deref() == Some(cell.text) {
                true => of_first_taxon(&rows, &cell, format.transposed),
                false => states.value(cell.text),
            };

            bad_cells += usize::from(value.is_err());
            ranges += usize::from(!matches!(
                value,
                Ok(LeafValue::Exact(_) | LeafValue::Unknown)
            ));
            if ranges > limits::RANGE_CELLS {
                let limit = limits::RANGE_CELLS;
                return Err(format!(
                    "the matrix is past the limit of {limit} cells with several states"
                ));
            }

            rows[cell.row].push(match value {
                Ok(value) => value,
                Err(reason) if bad_cells > limits::BAD_CELLS => return Err(reason),
                Err(reason) => {
                    let place = format!(
                        "{}, line {}, cell {}",
                        self.file,
                        cell.line,
                        cell.column + 1
                    );
                    LeafValue::bad(Cause::Value, format!("{place}: {reason}"))
                }
            });
            Ok(())
        })?;
        Ok((names, rows))
    }

    fn trait_names(&self, count: usize) -> Strings {
        // An underscore alone holds the place of a character without a name.
        let name = |number: usize| match self.labels.get(&number) {
            Some(label) if label != "_" && !label.trim().is_empty() => label.clone(),
            _ => number.to_string(),
        };
        (1..=count).map(name).collect()
    }
}

/// What MATCHCHAR stands for in this cell.
fn of_first_taxon(
    rows: &[ValueList],
    cell: &MatrixCell,
    transposed: bool,
) -> Result<LeafValue, String> {
    let (row, column) = match transposed {
        true => (cell.row, 0),
        false => (0, cell.column),
    };
    match column < rows[row].len() {
        true => Ok(rows[row].get(column)),
        false => Err(format!(
            "{} repeats the first taxon's state, which has not been given; write the state out",
            quoted(cell.text)
        )),
    }
}

/// From `CHARSTATELABELS 1 name / state state, 2 name, ...`.
fn numbered_labels(command: &str) -> HashMap<usize, String> {
    let mut labels = HashMap::default();
    let mut words = NexusWords::after_keyword(command, b",/").peekable();

    while let Some(word) = words.next() {
        if let (NexusWord::Name(number), Some(NexusWord::Name(label))) = (&word, words.peek())
            && let Ok(number @ ..=limits::COLUMNS) = number.parse()
        {
            labels.insert(number, label.to_string());
        }
        if !matches!(word, NexusWord::Mark(b',')) {
            words.find(|word| matches!(word, NexusWord::Mark(b',')));
        }
    }
    labels
}
