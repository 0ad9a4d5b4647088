//! The table `notes`, in which a run in memory keeps what a folder keeps for the pictures and the
//! report: `run.json`, and the tables that users do not ask for. Each row is a name and a text.

use anyhow::Result;

use super::manifest::{self, Manifest};
use crate::output::{Format, Frame, Kind, RowWriter, Table};

/// The rows so far.
#[derive(Default)]
pub struct Notes(Vec<(&'static str, String)>);

impl Notes {
    pub const TABLE: &str = "notes";
    pub const COLUMNS: [&str; 2] = ["name", "text"];
    /// The name of the row that holds the manifest. The others have those of their tables.
    pub const MANIFEST: &str = manifest::NAME;

    /// Adds a table from its whole stream.
    pub fn add_table(&mut self, format: &Format, table: Table, mut stream: Vec<u8>) -> Result<()> {
        if table.has_journal() {
            let journal = std::mem::take(&mut stream);
            format.summarise(table, &mut &journal[..], &mut stream)?;
        }
        self.0.push((table.name(), String::from_utf8(stream)?));
        Ok(())
    }

    pub fn into_frame(mut self, manifest: &Manifest) -> Result<Frame> {
        self.0.push((Notes::MANIFEST, manifest.to_json()?));

        let mut out = RowWriter::typed(&Kind::Text.named(&Notes::COLUMNS));
        for (name, text) in &self.0 {
            out.text(name);
            out.text(text);
            out.end_row();
        }
        Ok(out.frame.expect("the writer is typed").finish(Notes::TABLE))
    }
}
