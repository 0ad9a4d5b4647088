//! Whether a table has a row for each leaf and trait, and which column is which.

use anyhow::{Context, Result, ensure};
use foldhash::{HashMap, HashSet};

use super::vocabulary::{is_family_name, is_value_name, simplified};
use super::{Case, Doubt, Roles, contents};
use crate::input::labels::options::{CellContent, Layout};
use crate::input::labels::table::evidence::SampleRow;
use crate::warnings::{quoted, some_of};

/// The rows of each leaf.
struct LeafRows<'a>(Vec<Vec<&'a SampleRow>>);

/// The two other columns of a long table.
struct LongColumns {
    traits: usize,
    /// A table with a row for each gene needs none.
    values: Option<usize>,
    /// Whether the header calls the column of traits so.
    traits_are_named: bool,
}

/// `None` where a leaf has one row, or repeats it. `others` are the columns beside the `leaves`.
pub fn roles(
    case: &Case,
    leaves: usize,
    others: &[usize],
    doubts: &mut Vec<Doubt>,
) -> Result<Option<Roles>> {
    let rows = LeafRows::of(case, leaves);
    let columns = LongColumns::find(case, others, &rows);

    let columns = match case.options.layout {
        Some(Layout::Long) => columns.context(
            "a long table needs a column each of leaves, traits and values, and it is in doubt \
             which is which; name the traits' with --id-column, and head the values' \"value\"",
        )?,
        _ => match columns.filter(|columns| columns.are_likely(case, others, &rows)) {
            Some(columns) => columns,
            None => return check_repeats(case, others, &rows, doubts).map(|()| None),
        },
    };

    let (names, values) = (&case.header.names, Vec::from_iter(columns.values));
    let skipped = others
        .iter()
        .filter(|&&at| at != columns.traits && columns.values != Some(at));
    let skipped: Vec<&String> = skipped
        .map(|&at| &names[at])
        .filter(|name| !name.is_empty())
        .collect();
    if let (Some(at), false) = (columns.values, skipped.is_empty()) {
        let doubt = format!(
            "the values are taken from {}; skipped: column {}",
            quoted(&names[at]),
            some_of(&skipped)
        );
        doubts.push(Doubt("notes", doubt));
    }

    let genes = match case.options.cells {
        Some(_) => contents::gene_lists(case, &values, doubts)?,
        None => None,
    };
    Ok(Some(Roles {
        leaves: Some(leaves),
        traits: Some(columns.traits),
        values,
        // A row is one gene, whatever spaces its name has.
        genes: genes.map(|genes| genes.without_spaces()),
        ..Roles::default()
    }))
}

/// For a table that is not read as long.
fn check_repeats(
    case: &Case,
    others: &[usize],
    rows: &LeafRows,
    doubts: &mut Vec<Doubt>,
) -> Result<()> {
    let numeric: Vec<usize> = others
        .iter()
        .copied()
        .filter(|&at| case.body.tally(at).is_numeric())
        .collect();
    let varying = numeric
        .iter()
        .filter(|&&at| 2 * rows.varying_in(at) > rows.0.len())
        .count();
    ensure!(
        numeric.len() < 2 || 2 * varying <= numeric.len() || case.options.selects_traits,
        "most leaves have several rows, with different values; if each row is one leaf and one \
         trait or segment, give the traits one column of names, and say --layout long with \
         --id-column for it; else say --layout rows"
    );

    if others.len() > 1 && others.iter().any(|&at| rows.varying_in(at) > 0) {
        let doubt = "some leaves have several rows; if each row is one leaf and one trait, say --layout long";
        doubts.push(Doubt("may be long", doubt.into()));
    }
    Ok(())
}

impl LongColumns {
    /// Where only one choice makes sense.
    fn find(case: &Case, others: &[usize], rows: &LeafRows) -> Option<LongColumns> {
        let (names, body) = (&case.header.names, &case.body);
        let only = |is_it: &dyn Fn(usize) -> bool| {
            let mut found = others.iter().copied().filter(|&column| is_it(column));
            found.next().filter(|_| found.next().is_none())
        };
        let lists_genes = case.options.cells == Some(CellContent::Genes);

        // `name` is what R's pivot_longer calls it. A gene belongs to one leaf, and a family to many.
        let names_traits =
            |at: usize| is_family_name(&names[at]) || simplified(&names[at]) == "name";
        let named = (case.given.or_else(|| only(&names_traits)))
            .or_else(|| only(&|at| lists_genes && names_traits(at) && rows.share_a_cell_in(at)));
        let traits = (named.or_else(|| only(&|at| body.tally(at).is_text())))
            .or_else(|| only(&|at| lists_genes && rows.share_a_cell_in(at)))?;

        let values = only(&|at| at != traits)
            .or_else(|| only(&|at| at != traits && !lists_genes && is_value_name(&names[at])))
            .or_else(|| only(&|at| at != traits && !lists_genes && body.tally(at).is_numeric()))
            .or_else(|| {
                only(&|at| {
                    at != traits && lists_genes && simplified(&names[at]).starts_with("gene")
                })
            });
        (values.is_some() || lists_genes).then_some(LongColumns {
            traits,
            values,
            traits_are_named: named.is_some(),
        })
    }

    /// The other reading is a row for each leaf, perhaps repeated, with the traits' column as notes.
    fn are_likely(&self, case: &Case, others: &[usize], rows: &LeafRows) -> bool {
        let lists_genes = case.options.cells == Some(CellContent::Genes);
        let has_values =
            lists_genes || self.values.is_some_and(|at| !case.body.tally(at).is_text());
        let has_several_traits = 2 * rows.varying_in(self.traits) >= rows.0.len().max(1);

        let repeats_own_value = |at: usize| {
            let mut cells = case.body.column(at);
            rows.varying_in(at) == 0
                && cells
                    .next()
                    .is_some_and(|first| cells.any(|cell| cell != first))
        };
        let is_grid = others.len() <= 2
            && rows.share_a_cell_in(self.traits)
            && (lists_genes
                || !rows.repeat_a_cell_in(self.traits)
                    && !self.values.is_some_and(repeats_own_value));
        has_values && has_several_traits && (self.traits_are_named || is_grid)
    }
}

impl<'a> LeafRows<'a> {
    fn of(case: &Case<'a>, leaves: usize) -> LeafRows<'a> {
        let mut by_leaf = HashMap::<&str, Vec<&SampleRow>>::default();
        for &row in case
            .body
            .rows
            .iter()
            .filter(|row| !row.cell(leaves).is_empty())
        {
            by_leaf.entry(row.cell(leaves)).or_default().push(row);
        }
        LeafRows(by_leaf.into_values().collect())
    }

    /// The number of leaves whose rows differ in a column.
    fn varying_in(&self, column: usize) -> usize {
        let varies = |rows: &&Vec<&SampleRow>| {
            rows.iter()
                .any(|row| row.cell(column) != rows[0].cell(column))
        };
        self.0.iter().filter(varies).count()
    }

    /// Each leaf's different cells in a column.
    fn cells_in(&self, column: usize) -> impl Iterator<Item = HashSet<&'a str>> {
        self.0
            .iter()
            .map(move |rows| rows.iter().map(|row| row.cell(column)).collect())
    }

    fn share_a_cell_in(&self, column: usize) -> bool {
        let mut seen = HashSet::default();
        self.cells_in(column)
            .flatten()
            .any(|cell| !seen.insert(cell))
    }

    fn repeat_a_cell_in(&self, column: usize) -> bool {
        self.cells_in(column)
            .zip(&self.0)
            .any(|(cells, rows)| cells.len() < rows.len())
    }
}
