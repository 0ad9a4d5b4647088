//! What a run folder of an earlier release needs: whether that release read the labels as this one
//! does. Rows of two readings must never meet in one table. Today's reader knows nothing of this.

use anyhow::{Result, ensure};
use xxhash_rust::xxh3::xxh3_128;

use super::file::InputFile;
use super::labels::{Cell, LabelFrame, LabelSource, Layout, Separators, is_cafe_id, may_be_margin};
use super::reading::{NamedColumn, Reading, SourceKind, TableFacts};
use super::request::Request;
use super::tree_files::TreeFiles;

/// The releases whose reading differs from today's.
#[derive(Clone, Copy, PartialEq)]
pub enum Release {
    First,
    Second,
}

impl Release {
    /// The checksums that this release stored for these trees and labels. An error says that it
    /// cannot have read them as they are read today.
    pub(super) fn stored_checksums(
        self,
        text: &TreeFiles,
        name: &str,
        reading: &Reading,
        request: &Request,
    ) -> Result<Vec<(String, u128)>> {
        let is_anew = is_read_anew_since_first(reading, request);
        ensure!(
            !(is_read_anew_since_second(reading) || is_anew && self == Release::First),
            "an earlier minsum started it, which read {} in another way",
            reading.source
        );

        let mut sums = text.checksums(name);
        if let [_, (_, labels)] = &mut sums[..] {
            if let Some(LabelSource::Frame(frame)) = &request.labels {
                *labels = checksum_as_text(frame);
            }
            // The second release inverted the checksum of what it read otherwise than the first.
            // So where its plan was another than today's, the checksums mostly differ of themselves.
            *labels = if is_anew { !*labels } else { *labels };
        }
        Ok(sums)
    }
}

/// The second release wrote a frame as tab-separated text, with `NA` for what was missing.
fn checksum_as_text(frame: &LabelFrame) -> u128 {
    let mut text = String::new();
    for (number, row) in frame.rows().enumerate() {
        let written = |cell: Cell| match (&cell, cell.text()) {
            (Cell::Blank, _) if number > 0 => "NA".into(),
            (Cell::Truth(truth), _) => u8::from(*truth).to_string(),
            (_, text) if text.contains(['\t', '\n', '\r', '"']) || text.starts_with(['#', '>']) => {
                format!("\"{}\"", text.replace('"', "\"\""))
            }
            (_, text) => text.into_owned(),
        };
        text += &row.map(written).collect::<Vec<_>>().join("\t");
        text.push('\n');
    }
    let file = InputFile::in_memory(&frame.name, text.as_bytes().into());
    xxh3_128(&file.checksum().to_le_bytes())
}

fn is_read_anew_since_first(reading: &Reading, request: &Request) -> bool {
    let table = match &reading.kind {
        SourceKind::Table(table) => table,
        kind => return matches!(kind, SourceKind::Characters(_)),
    };
    let has_later_id = matches!(&table.traits, Some(NamedColumn(1.., name)) if !is_cafe_id(name));

    match table.layout {
        Layout::Long => true,
        _ if table.has_unnamed_last => true,
        Layout::Columns => {
            has_later_id && request.table.id_column.is_none()
                || table.genes.is_some() && request.table.cells.is_none()
                || table.genes == Some(Separators::Commas)
        }
        // Notes were traits with error rows, unless `--traits` left them out.
        _ => table.notes > 0 && request.traits.is_empty(),
    }
}

fn is_read_anew_since_second(reading: &Reading) -> bool {
    let table @ TableFacts { layout, .. } = match &reading.kind {
        SourceKind::Table(table) => table,
        SourceKind::Sequences(facts) => return facts.has_twins || reading.unknown > Some(0),
        _ => return false,
    };
    let skips_margin = reading.skipped_rows.first.iter().any(|name| {
        *layout == Layout::Columns && may_be_margin(name) && !name.eq_ignore_ascii_case("total")
    });
    // A first row that is no leaf's was taken for a header, and an index's offsets for traits.
    let skips_without_header = !table.has_header && reading.skipped_columns.count > table.notes;

    reading.has_marked_absence
        || table.genes == Some(Separators::Spaces)
        || skips_margin
        || skips_without_header
        || table.starts_with_spare_row
        || table.skips_stand_in
}
