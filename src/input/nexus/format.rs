//! What the DIMENSIONS and FORMAT commands say of a matrix.

use super::words::each_setting;

/// Symbols past these are not read.
const MOST_SYMBOLS: usize = 1000;

/// What a matrix's cells are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum DataType {
    /// One symbol for each state.
    #[default]
    Standard,
    /// Numbers with spaces between them.
    Continuous,
    /// DNA, protein, or anything else.
    Sequences,
}

/// How a matrix is written.
#[derive(Default)]
pub struct MatrixFormat {
    pub taxa: Option<usize>,
    /// The number of taxa that the file listed last.
    pub listed_taxa: Option<usize>,
    pub characters: Option<usize>,
    pub datatype: DataType,

    /// Each line holds part of a row, and the rows take turns.
    pub interleaved: bool,
    /// A row is a character, not a taxon.
    pub transposed: bool,
    /// Rows have no names.
    pub unlabelled: bool,
    /// States are words, not single symbols.
    pub has_tokens: bool,

    /// In order, without spaces.
    pub symbols: String,
    pub respects_case: bool,
    /// The symbols for a missing state and for a gap.
    pub unknowns: Vec<String>,
    /// The symbol for "as in the first row".
    pub matching: Option<String>,
    /// What each of a cell's numbers is, in lower case, where it has several.
    pub items: String,
    /// A setting that changes the cells' meaning in a way that is not read.
    pub unsupported: Option<String>,
}

impl MatrixFormat {
    /// Takes note of a DIMENSIONS or FORMAT command.
    pub fn note(&mut self, command: &str) {
        each_setting(command, |key, value| {
            let lower = value.to_ascii_lowercase();
            let is_on = !matches!(lower.as_str(), "no" | "false");

            match key {
                "ntax" => self.taxa = value.parse().ok(),
                "nchar" => self.characters = value.parse().ok(),
                "datatype" => {
                    self.datatype = match lower.as_str() {
                        "standard" | "restriction" | "binary" => DataType::Standard,
                        "continuous" => DataType::Continuous,
                        _ => DataType::Sequences,
                    }
                }
                "interleave" | "interleaved" => self.interleaved = is_on,
                "transpose" => self.transposed = is_on,
                "nolabels" => self.unlabelled = true,
                "labels" => self.unlabelled = !is_on,
                "tokens" => self.has_tokens = is_on,
                "symbols" => self.symbols = symbols(value),
                "respectcase" => self.respects_case = is_on,
                "missing" | "gap" if self.unknowns.len() < 8 => self.unknowns.push(value.into()),
                "matchchar" => self.matching = Some(value.into()),
                "items" => self.items = lower,
                "equate" => self.unsupported = Some("EQUATE".into()),
                "statesformat" if lower != "statespresent" => {
                    self.unsupported = Some(format!("STATESFORMAT={value}"))
                }
                _ => {}
            }
        });
    }

    /// The number of rows, where it is given, and the number of cells in each.
    pub fn shape(&self) -> (Option<usize>, Option<usize>) {
        match self.transposed {
            true => (self.characters, self.taxa),
            false => (self.taxa, self.characters),
        }
    }
}

/// Writes out ranges such as `0~9`.
fn symbols(list: &str) -> String {
    let mut written = list.chars().filter(|c| !c.is_whitespace()).peekable();
    let ranges = std::iter::from_fn(|| {
        let first = written.next()?;
        let last = written.next_if_eq(&'~').and_then(|_| written.next());
        Some(first..=last.unwrap_or(first))
    });
    ranges.flatten().take(MOST_SYMBOLS).collect()
}
