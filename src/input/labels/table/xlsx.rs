//! Opening an xlsx workbook, and choosing its sheet.

mod cells;
mod word_search;

use std::io::{self, Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use calamine::{Reader, SheetType, SheetVisible, Xlsx};
use memchr::memmem;
use zip::ZipArchive;

use super::grid::Grid;
use crate::input::decompress::Decompressed;
use crate::input::file::InputFile;
use crate::input::limits::{self, Allowance};
use crate::names::NameIndex;
use crate::warnings::{Warnings, quoted, some_of};
use cells::{SheetSurvey, Workbook};
use word_search::WordSearch;

const UNREADABLE: &str = "it is not a readable xlsx workbook; save it as xlsx or CSV";

/// The `wanted` sheet, or else the first that names the leaves. `None` for what is no workbook.
pub fn read_workbook(
    file: &InputFile,
    wanted: Option<&str>,
    leaves: &NameIndex,
    warnings: &Warnings,
) -> Result<Option<(String, Grid)>> {
    let (mut bytes, mut content) = (Decompressed::open(file)?, Vec::new());
    (&mut bytes).take(4).read_to_end(&mut content)?;
    ensure!(
        content != b"\xd0\xcf\x11\xe0",
        "it is an old xls workbook, or has a password; save it as xlsx or CSV"
    );
    if content != b"PK\x03\x04" {
        return Ok(None);
    }
    bytes
        .take(limits::RECORD as u64)
        .read_to_end(&mut content)?;

    let mut archive = ZipArchive::new(Cursor::new(&content[..])).context(UNREADABLE)?;
    let mut workbook = Workbook {
        may_have_merges: scan_parts(&mut archive, file)?,
        is_uncomputed: is_uncomputed(&mut archive),
        sheets: Xlsx::new(Cursor::new(&content[..])).context(
            "it is a zip archive, but no xlsx workbook; unpack it, or save it as xlsx or CSV",
        )?,
    };

    let (sheet, survey) = match wanted {
        Some(name) => named_sheet(&mut workbook, name, leaves)?,
        None => best_sheet(&mut workbook, leaves)?,
    };
    let all = workbook.sheets.sheets_metadata().iter();
    if wanted.is_none()
        && all
            .filter(|sheet| sheet.typ == SheetType::WorkSheet)
            .count()
            > 1
    {
        warnings.once("sheets", || {
            let (file, sheet) = (&file.name, quoted(&sheet));
            format!("{file} has several sheets; {sheet} was read, and --sheet chooses another")
        });
    }
    if survey.has_uncomputed {
        warnings.once("formulas", || {
            format!(
                "{} has formulas without a stored value; open it in a spreadsheet program, \
                 recalculate it and save it",
                file.name
            )
        });
    }

    let grid = workbook.grid(&sheet, &survey, Allowance::of(file.size))?;
    Ok(Some((sheet, grid)))
}

/// Measures the parts, since the sizes that a zip file states need not be true. Returns whether
/// any of them mentions merged cells.
fn scan_parts(archive: &mut ZipArchive<Cursor<&[u8]>>, file: &InputFile) -> Result<bool> {
    let most = (limits::HELD_GROWTH * file.size).clamp(limits::HELD / 4, limits::WORKBOOK as u64);
    let (mut left, mut merges) = (most, WordSearch::new(b"mergeCell"));

    for index in 0..archive.len() {
        let part = archive.by_index(index).context(UNREADABLE)?;
        left -= io::copy(&mut part.take(left), &mut merges).context(UNREADABLE)?;
        ensure!(
            left > 0,
            "it unpacks to more than the limit of {} MiB; save its sheet as CSV",
            most >> 20
        );
    }
    Ok(merges.is_found)
}

/// Libraries that write formulas cannot compute them. They store 0, and ask for a recalculation.
fn is_uncomputed(archive: &mut ZipArchive<Cursor<&[u8]>>) -> bool {
    let mut settings = Vec::new();
    if let Ok(part) = archive.by_name("xl/workbook.xml") {
        // A part that cannot be read is reported when the workbook is opened.
        part.take(limits::COMMENT as u64)
            .read_to_end(&mut settings)
            .ok();
    }

    let requests = ["fullCalcOnLoad=\"1\"", "fullCalcOnLoad=\"true\""];
    requests
        .iter()
        .any(|request| memmem::find(&settings, request.as_bytes()).is_some())
}

fn named_sheet(
    workbook: &mut Workbook,
    name: &str,
    leaves: &NameIndex,
) -> Result<(String, SheetSurvey)> {
    let all = workbook.sheets.sheets_metadata();
    match all
        .iter()
        .find(|sheet| sheet.name == name)
        .map(|sheet| sheet.typ)
    {
        Some(SheetType::WorkSheet) => {}
        Some(_) => bail!(
            "its sheet {} is a chart or the like, and has no cells",
            quoted(name)
        ),
        None => {
            let names = workbook.sheets.sheet_names();
            bail!(
                "it has no sheet {}; its sheets are {}",
                quoted(name),
                some_of(&names)
            )
        }
    }

    let survey = workbook.survey(name, leaves)?;
    ensure!(
        !survey.is_empty(),
        "its sheet {} has no cells",
        quoted(name)
    );
    Ok((name.into(), survey))
}

/// Notes may come before the data, and may name a leaf or two themselves.
fn best_sheet(workbook: &mut Workbook, leaves: &NameIndex) -> Result<(String, SheetSurvey)> {
    let (mut visible, mut hidden) = (Vec::new(), Vec::new());
    for sheet in workbook.sheets.sheets_metadata().to_vec() {
        match (sheet.typ, sheet.visible) {
            (SheetType::WorkSheet, SheetVisible::Visible) => {
                let survey = workbook.survey(&sheet.name, leaves)?;
                visible.extend((!survey.is_empty()).then_some((sheet.name, survey)));
            }
            (SheetType::WorkSheet, _) => hidden.push(sheet.name),
            _ => {}
        }
    }

    // A list of the species without any numbers is no table of values either.
    let worth = |survey: &SheetSurvey| {
        if survey.has_numbers {
            2 * survey.leaves
        } else {
            survey.leaves.min(1)
        }
    };
    let most = visible
        .iter()
        .map(|(_, survey)| worth(survey))
        .max()
        .unwrap_or(0);
    if most == 0 {
        for name in &hidden {
            ensure!(
                workbook.survey(name, leaves)?.leaves == 0,
                "only its hidden sheet {} names the leaves; unhide it, or choose it with --sheet",
                quoted(name)
            );
        }
    }

    let best = visible
        .into_iter()
        .find(|(_, survey)| 2 * worth(survey) > most || most == 0);
    best.context("it is empty: it has no visible cells")
}
