//! `minsum report`: one HTML page that needs nothing else.
//!
//! `scores` reads the problems, and `digest` keeps what matters most of them. `payload`
//! packs that for the scripts in `page/`, and `sections` writes the text around it.

mod annotations;
mod best;
mod digest;
mod histogram;
mod payload;
mod records;
mod scores;
mod sections;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Context, Result};

use super::palette::{DECREASE, FAINT, INCREASE, INK, NEUTRAL};
use super::read::RunTables;
use annotations::Annotations;
use digest::Digest;
use payload::Payload;
use sections::PageText;

/// The compressed data. As base64, and with the rest of the page, that is under 20 MB.
const DATA_BYTES: usize = 14_000_000;

const SCRIPT: &str = concat!(
    "\"use strict\";\n",
    include_str!("report/page/common.js"),
    include_str!("report/page/data.js"),
    include_str!("report/page/list.js"),
    include_str!("report/page/columns.js"),
    include_str!("report/page/layout.js"),
    include_str!("report/page/family.js"),
    include_str!("report/page/species.js"),
    include_str!("report/page/main.js"),
);

/// `genes` is a table of gene lists, or an OrthoFinder folder.
pub fn report(tables: &RunTables, genes: Option<&Path>) -> Result<String> {
    page(tables, genes, DATA_BYTES)
}

fn page(tables: &RunTables, genes: Option<&Path>, data_bytes: usize) -> Result<String> {
    let lacking = "a report needs the run's folder, or its table notes";
    let manifest = tables.manifest().context(lacking)?;

    let digest = Digest::gather(tables)?;
    let annotations = Annotations::gather(tables, &digest, genes)?;
    let payload = Payload::of(&digest, &annotations, data_bytes)?;
    let text = PageText {
        manifest,
        caption: &tables.caption(),
        notices: &tables.notices(),
        digest: &digest,
        payload: &payload,
    };

    let colours = format!(
        ":root {{ --ink: {INK}; --faint: {FAINT}; --neutral: {NEUTRAL}; --up: {INCREASE}; --down: {DECREASE}; }}\n"
    );
    Ok(fill(
        include_str!("report/page/page.html"),
        |name| match name {
            "style" => colours.clone() + include_str!("report/page/page.css"),
            "summary" => text.summary(),
            "sections" => text.sections(),
            "data" => payload.base64(),
            "script" => SCRIPT.into(),
            _ => unreachable!("the template has no other gap"),
        },
    ))
}

/// Fills each `{{gap}}` in one pass, so that no user's text is taken for a gap.
fn fill(template: &str, content: impl Fn(&str) -> String) -> String {
    let mut page = String::new();
    for part in template.split("}}") {
        let (text, gap) = part.split_once("{{").unzip();
        page += text.unwrap_or(part);
        page.extend(gap.map(&content));
    }
    page
}
