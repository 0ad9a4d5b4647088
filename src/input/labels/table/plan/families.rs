//! The columns of a table with a leaf in each column and a family in each row.

use anyhow::{Result, ensure};
use foldhash::HashSet;

use super::vocabulary::{
    is_cafe_id, is_description, is_family_name, is_summary, may_be_margin, simplified,
};
use super::{Case, Doubt, Roles, contents};
use crate::input::labels::table::evidence::{Form, NAME_COLUMNS};
use crate::warnings::quoted;

pub fn roles(case: &Case, doubts: &mut Vec<Doubt>) -> Result<Roles> {
    let Case {
        evidence,
        header,
        body,
        ..
    } = case;
    let names = &header.names;
    ensure!(!names.is_empty(), "its header has no names");

    let traits = case.given.or_else(|| id_column(case));
    doubts.extend(
        traits
            .filter(|_| case.given.is_none())
            .and_then(|column| doubt_of_ids(case, column)),
    );

    let others = || (0..names.len()).filter(|&column| Some(column) != traits);
    let leaves: Vec<usize> = others()
        .filter(|&column| evidence.is_leaf(&names[column]))
        .collect();
    let genes = contents::gene_lists(case, &leaves, doubts)?;

    // Other trees may have further species.
    let is_species = |&column: &usize| {
        evidence.is_leaf(&names[column])
            || !is_summary(&names[column]) && (genes.is_some() || !body.tally(column).is_text())
    };
    Ok(Roles {
        traits,
        values: others().filter(is_species).collect(),
        genes,
        // A table with margins has the same name over its last column and before its last row.
        margin: names
            .last()
            .filter(|name| may_be_margin(name) && !evidence.is_leaf(name))
            .cloned(),
        ..Roles::default()
    })
}

/// It is the first, unless that numbers the rows, or holds descriptions or a leaf's values.
fn id_column(case: &Case) -> Option<usize> {
    let (names, body) = (&case.header.names, &case.body);
    let is_leaf = |column: usize| case.evidence.is_leaf(&names[column]);
    let holds_ids = |column: usize| {
        !is_description(&names[column]) && body.tally(column).is_text() && body.has_ids_in(column)
    };

    if let Some(column) = names.iter().position(|name| is_cafe_id(name)) {
        return Some(column);
    }
    if is_leaf(0) {
        let mut others = (0..names.len()).filter(|&column| !is_leaf(column));
        return (others
            .clone()
            .find(|&column| is_family_name(&names[column])))
        .or_else(|| others.find(|&column| holds_ids(column)));
    }

    // A frame's row numbers keep no order once it has been sorted or filtered.
    let is_index = names[0].is_empty() && body.tally(0).is_numeric();
    let numbers_rows =
        is_index && (body.counts_rows() || matches!(case.evidence.form, Form::Frame { .. }));
    let is_unfit = numbers_rows || is_description(&names[0]) || !body.has_ids_in(0);
    let is_prose = simplified(&names[0]) != "name"
        && 2 * body.column(0).filter(|cell| cell.contains(' ')).count() > body.rows.len();
    if is_family_name(&names[0]) || names[0].is_empty() && !(is_index || is_unfit || is_prose) {
        return Some(0);
    }

    // A column of numbers may be a species that the tree lacks, so only its name can make it the id.
    let is_named = |&column: &usize| {
        let is_cafes =
            is_description(&names[column - 1]) && simplified(&names[column]).ends_with("id");
        is_family_name(&names[column]) && (is_unfit || is_prose)
            || (is_family_name(&names[column]) || is_cafes) && body.has_ids_in(column)
    };
    let are_codes = |column: usize| {
        body.column(column)
            .all(|cell| !cell.contains(' ') && cell.contains(|c: char| c.is_ascii_digit()))
    };
    let is_better =
        |&column: &usize| (is_unfit || is_prose && are_codes(column)) && holds_ids(column);

    let mut before_leaves =
        (1..names.len().min(NAME_COLUMNS)).take_while(|&column| !is_leaf(column));
    let named = before_leaves.clone().find(is_named);
    named.or_else(|| before_leaves.find(is_better)).or(Some(0))
}

fn doubt_of_ids(case: &Case, column: usize) -> Option<Doubt> {
    let (mut seen, body) = (HashSet::default(), &case.body);
    let has_other_column = case.header.names[1..]
        .iter()
        .any(|name| !case.evidence.is_leaf(name));

    let doubt = match body
        .column(column)
        .find(|name| !name.is_empty() && !seen.insert(*name))
    {
        Some(name) => format!("several families are named {}", quoted(name)),
        None if column == 0
            // R's read.csv calls a column without a heading X.
            && matches!(case.header.names[0].as_str(), "" | "X")
            && body.counts_rows()
            && has_other_column =>
        {
            "the families are named by row numbers".into()
        }
        None => return None,
    };
    Some(Doubt(
        "family names",
        format!("{doubt}; --id-column takes their names from another column"),
    ))
}
