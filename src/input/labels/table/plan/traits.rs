//! The columns of a table with a leaf in each row.

use anyhow::{Result, bail, ensure};

use super::layout::LeafPlaces;
use super::vocabulary::may_be_margin;
use super::{Case, Doubt, Roles, contents, long};
use crate::input::labels::options::Layout;
use crate::input::labels::table::evidence::Form;
use crate::warnings::{quoted, some_of};

/// A table whose leaves have several rows may turn out to be long.
pub fn roles(
    case: &Case,
    layout: Layout,
    places: &LeafPlaces,
    doubts: &mut Vec<Doubt>,
) -> Result<(Layout, Roles)> {
    let Case {
        options, header, ..
    } = case;
    let (trees, leaves) = match layout {
        Layout::PerTree => {
            ensure!(
                case.given.is_none(),
                "--id-column does not apply to a table whose first columns are tree and leaf"
            );
            let named = |name| {
                let is_it = |heading: &String| {
                    heading
                        .trim_start_matches(['#', ' '])
                        .eq_ignore_ascii_case(name)
                };
                header.names.iter().position(is_it)
            };
            let (trees, leaves) = named("tree").zip(named("leaf")).unwrap_or((0, 1));
            (Some(trees), leaves)
        }
        Layout::Rows if case.given.is_some() => (None, case.given.unwrap_or_default()),
        _ => (None, leaf_column(case, places, doubts)?),
    };
    ensure!(
        leaves < header.names.len(),
        "its header has no name for the leaves' column; add one"
    );

    let others =
        (0..header.names.len()).filter(|&column| Some(column) != trees && column != leaves);
    let is_named = |&column: &usize| !header.names[column].is_empty();
    let others: Vec<usize> = others
        .filter(|column| header.line.is_none() || is_named(column))
        .collect();

    let is_open = options.layout.is_none() && layout == Layout::Rows && case.given.is_none();
    if (layout == Layout::Long || is_open && !header.is_of_fasta_index)
        && let Some(roles) = long::roles(case, leaves, &others, doubts)?
    {
        return Ok((Layout::Long, roles));
    }

    let row_names = match case.evidence.form {
        Form::Frame { row_names } => row_names,
        _ => 0,
    };
    let may_be_trait = |column: &usize| {
        is_named(column) && *column >= row_names && (!header.is_of_fasta_index || *column == 1)
    };
    let traits: Vec<usize> = others.into_iter().filter(may_be_trait).collect();
    ensure!(!traits.is_empty(), "it has no named column of values");

    let roles = Roles {
        trees,
        leaves: Some(leaves),
        ..values(case, traits, doubts)?
    };
    Ok((layout, roles))
}

/// Where the leaves are numbered, the rows' own numbers look like their names.
fn leaf_column(case: &Case, places: &LeafPlaces, doubts: &mut Vec<Doubt>) -> Result<usize> {
    if let Some(rival) = places.rival.and_then(|rival| case.header.names.get(rival)) {
        let rival = quoted(rival);
        if case.body.counts_rows() && !matches!(case.evidence.form, Form::Frame { .. }) {
            bail!(
                "its first column may name the leaves or only number the rows, since column {rival} \
                 names them too; say --id-column {rival}, or --id-column \"\" for the first"
            );
        }
        let doubt = format!(
            "the row names are taken for the leaves; if column {rival} names them, say so with --id-column"
        );
        doubts.push(Doubt("row names", doubt));
    }
    Ok(places.column)
}

/// Parts the columns into values and notes.
fn values(case: &Case, columns: Vec<usize>, doubts: &mut Vec<Doubt>) -> Result<Roles> {
    let Case {
        options,
        header,
        body,
        ..
    } = case;
    let genes = match options.cells {
        Some(_) => contents::gene_lists(case, &columns, doubts)?,
        None => None,
    };

    // Beside numbers, a file's TRUE and FALSE are remarks. A frame's are typed as values.
    let has_numbers = columns
        .iter()
        .any(|&column| body.tally(column).is_numeric());
    let skips_truths = has_numbers && !matches!(case.evidence.form, Form::Frame { .. });
    let (notes, values): (Vec<usize>, Vec<usize>) = columns.into_iter().partition(|&column| {
        let tally = body.tally(column);
        genes.is_none() && (tally.is_text() || skips_truths && tally.truths > 2 * tally.numbers)
    });

    let names: Vec<&String> = notes.iter().map(|&column| &header.names[column]).collect();
    ensure!(
        !values.is_empty(),
        "it has no column of numbers: there is text in {}; write integers, ranges such as 3..5, or \
         NA (for lists of genes, say --cells genes)",
        some_of(&names)
    );
    if !notes.is_empty() {
        doubts.push(Doubt(
            "notes",
            format!("skipped as text, not numbers: column {}", some_of(&names)),
        ));
    }
    if let [_, _, .., last] = values[..]
        && may_be_margin(&header.names[last])
    {
        let doubt = format!(
            "column {} is read as a trait; if it is the sum of the others, it counts twice in branches",
            quoted(&header.names[last])
        );
        doubts.push(Doubt("margin", doubt));
    }
    if values[0] == 0 && body.rows.len() > 3 && body.counts_rows() {
        let doubt = format!(
            "column {} is read as a trait, though it may only number the rows; --traits chooses the traits",
            quoted(&header.names[0])
        );
        doubts.push(Doubt("row numbers", doubt));
    }
    if options.cells.is_none() {
        doubts.extend(contents::doubt_of_digits(body.column(values[0])));
    }
    Ok(Roles {
        values,
        notes,
        genes,
        ..Roles::default()
    })
}
