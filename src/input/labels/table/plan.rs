//! The plan of a table: a pure function of the flags and the evidence.
//!
//! Evidence counts in this order: a flag; the table's structure (widths, quoting, where the leaves
//! are named); what a column is called; what its values look like. The last two choose only
//! between readings that the structure leaves open. Otherwise they may raise a doubt, and no more.

mod contents;
mod families;
mod header;
mod layout;
mod long;
mod short_header;
mod traits;
mod vocabulary;

use anyhow::{Result, bail};

pub use contents::doubt_of_digits;
pub use layout::LeafPlaces;
pub use vocabulary::{is_cafe_id, is_one_of, may_be_margin, stands_for_no_name};

use super::evidence::{Body, Evidence};
use crate::input::labels::options::{Layout, TableOptions, UnnamedColumn};
use crate::input::labels::value::GeneLists;
use crate::warnings::{quoted, some_of};
use header::Header;

/// How a table is read.
pub struct Plan {
    pub layout: Layout,
    pub header: Header,
    pub roles: Roles,
    /// Why the table might be meant otherwise. Each becomes a warning.
    pub doubts: Vec<Doubt>,
}

/// What the columns are. Those that are none of these are skipped.
#[derive(Default)]
pub struct Roles {
    /// The columns of names, as far as the layout has them. Families may have none.
    pub trees: Option<usize>,
    pub leaves: Option<usize>,
    pub traits: Option<usize>,
    pub values: Vec<usize>,
    /// The columns that would be traits, if they held numbers.
    pub notes: Vec<usize>,
    /// Set where cells list genes.
    pub genes: Option<GeneLists>,
    /// What the row of sums is called, besides `Total`.
    pub margin: Option<String>,
}

/// A warning, and its kind.
pub struct Doubt(pub &'static str, pub String);

/// The flags and the evidence, once the header is known.
struct Case<'a> {
    options: &'a TableOptions,
    evidence: &'a Evidence,
    header: &'a Header,
    body: Body<'a>,
    /// The column that `--id-column` names.
    given: Option<usize>,
}

impl Plan {
    /// An error is a refusal, which names the flag that settles it.
    pub fn new(options: &TableOptions, evidence: &Evidence) -> Result<Plan> {
        let mut doubts = Vec::new();
        let places = LeafPlaces::find(evidence, options);
        let layout = options
            .layout
            .map_or_else(|| layout::choose(evidence, &places), Ok)?;
        let header = Header::find(evidence, options, layout, &places, &mut doubts)?;

        let case = Case {
            options,
            evidence,
            header: &header,
            body: evidence.body(header.rows),
            given: given_column(options, &header.names)?,
        };
        let (layout, roles) = match layout {
            Layout::Columns => (layout, families::roles(&case, &mut doubts)?),
            _ => traits::roles(&case, layout, &places, &mut doubts)?,
        };
        Ok(Plan {
            layout,
            header,
            roles,
            doubts,
        })
    }

    pub fn width(&self) -> usize {
        self.header.names.len()
    }

    pub fn name(&self, column: usize) -> &str {
        &self.header.names[column]
    }

    pub fn has_unnamed_last(&self) -> bool {
        self.header.unnamed == Some(UnnamedColumn::Last)
    }

    /// The columns that are not read, but for nameless ones in front, which number the rows.
    pub fn skipped(&self) -> impl Iterator<Item = usize> {
        let Roles {
            trees,
            leaves,
            traits,
            values,
            ..
        } = &self.roles;
        (0..self.width()).filter(move |&column| {
            ![trees, leaves, traits].contains(&&Some(column))
                && values.binary_search(&column).is_err()
                && (column > 0 || !self.name(0).is_empty())
        })
    }
}

fn given_column(options: &TableOptions, names: &[String]) -> Result<Option<usize>> {
    let Some(name) = &options.id_column else {
        return Ok(None);
    };
    match names.iter().position(|column| column == name) {
        Some(column) => Ok(Some(column)),
        None => bail!(
            "it has no column {} for --id-column; its columns are {}",
            quoted(name),
            some_of(names)
        ),
    }
}
