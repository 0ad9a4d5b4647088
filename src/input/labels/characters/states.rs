//! What a cell of a NEXUS matrix means as a value.

use crate::input::labels::value::{LeafValue, ValueSyntax};
use crate::input::nexus::{DataType, MatrixFormat};
use crate::warnings::quoted;

/// The way from a matrix's cells to values.
pub struct StateReader<'a> {
    pub format: &'a MatrixFormat,
    pub syntax: ValueSyntax,
}

impl StateReader<'_> {
    /// An error gives the cause and the remedy, but not the place.
    pub fn value(&self, cell: &str) -> Result<LeafValue, String> {
        if cell == "?" || cell == "-" || self.format.unknowns.iter().any(|mark| mark == cell) {
            return Ok(LeafValue::Unknown);
        }

        let several = cell
            .strip_prefix(['(', '{'])
            .map(|rest| &rest[..rest.len() - 1]);
        match (self.format.datatype, several) {
            (DataType::Continuous, None) => self.syntax.parse(cell),
            (DataType::Continuous, Some(items)) => self.items(cell, items),
            (_, None) => self.syntax.of_count(self.state(cell)?),
            (_, Some(states)) => self.range_of_states(cell, states),
        }
    }

    /// A digit is its own value. Further symbols count on from 9, in the order of SYMBOLS.
    fn state(&self, symbol: &str) -> Result<u64, String> {
        if let Ok(number) = symbol.parse() {
            return Ok(number);
        }

        let format = self.format;
        let is_it = |known: char| match format.respects_case {
            true => symbol.chars().eq([known]),
            false => symbol.eq_ignore_ascii_case(known.encode_utf8(&mut [0; 4])),
        };
        let further = format
            .symbols
            .strip_prefix("0123456789")
            .unwrap_or_default();
        match further.chars().position(is_it) {
            Some(place) => Ok(10 + place as u64),
            None => Err(format!(
                "the state {} is no number; use digits, and list any further SYMBOLS after 0 to 9",
                quoted(symbol)
            )),
        }
    }

    /// `{12}`, `(1 2)` or `{1~3}` is a range if it skips no state.
    fn range_of_states(&self, cell: &str, inner: &str) -> Result<LeafValue, String> {
        let symbols: Vec<&str> = match self.format.has_tokens {
            true => inner.split([' ', '\t', '\n', ',', '~']).collect(),
            false => inner
                .matches(|c: char| !c.is_whitespace() && c != ',' && c != '~')
                .collect(),
        };
        let states = symbols.iter().filter(|symbol| !symbol.is_empty());
        let mut states: Vec<u64> = states
            .map(|symbol| self.state(symbol))
            .collect::<Result<_, _>>()?;
        states.sort_unstable();
        states.dedup();

        let is_span = inner.contains('~') && states.len() == 2;
        match states.first().zip(states.last()) {
            Some((low, high)) if is_span || high - low == states.len() as u64 - 1 => {
                self.syntax.parse(&format!("{low}..{high}"))
            }
            _ => Err(format!(
                "{} lists several states that are no range; write one state, or all from the least \
                 to the greatest",
                quoted(cell)
            )),
        }
    }

    /// The numbers in brackets of a continuous character.
    fn items(&self, cell: &str, inner: &str) -> Result<LeafValue, String> {
        let numbers: Vec<&str> = inner.split_whitespace().collect();
        match (self.format.items.as_str(), &numbers[..]) {
            (_, [only]) => self.syntax.parse(only),
            ("min max", ["?", "?"]) => Ok(LeafValue::Unknown),
            ("min max", [low, high]) => self.syntax.parse(&format!("{low}..{high}")),
            _ => Err(format!(
                "{} holds several numbers; give one, or a range with ITEMS=(MIN MAX)",
                quoted(cell)
            )),
        }
    }
}
