//! A run's choice of tables, and what follows from it.

use std::io::{self, Read, Write};

use super::definition::{SummaryWriter, TableNeeds};
use super::frame::Frame;
use super::row_writer::RowWriter;
use super::style::{Edition, Style};
use super::tables::Table;

/// Everything that decides what is written for the answers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Format {
    /// Sorted, each once.
    pub tables: Vec<Table>,
    pub style: Style,
    pub gzip: bool,
}

impl Format {
    pub fn has(&self, table: Table) -> bool {
        self.tables.contains(&table)
    }

    /// Whether the run has a model of family sizes, and its folder a `fit.json`. Earlier releases
    /// tested for rapid families without.
    pub fn has_fit(&self) -> bool {
        self.style.fitted || self.style.counts_rapid()
    }

    /// Keeps to the tables and columns of a release.
    pub fn set_edition(&mut self, edition: Edition) {
        self.style.edition = edition;
        if !self.style.has_third_columns() {
            self.tables.retain(|&table| table != Table::Starts);
        }
    }

    pub fn needs(&self) -> TableNeeds {
        let each = self
            .tables
            .iter()
            .map(|table| table.definition().needs(&self.style));
        let for_species = TableNeeds {
            names: self.style.species,
            ..TableNeeds::default()
        };
        each.fold(for_species, TableNeeds::and)
    }

    pub fn file_name(&self, table: Table) -> String {
        let extension = table.definition().extension(&self.style);
        let compression = if self.gzip { ".gz" } else { "" };
        format!("{}.{extension}{compression}", table.name())
    }

    /// What a finished table ends with.
    pub fn footer(&self, table: Table) -> &'static [u8] {
        table.definition().footer(&self.style)
    }

    /// Writes the CSV that a journal stands for, and returns the table's remarks.
    pub fn summarise(
        &self,
        table: Table,
        journal: &mut dyn Read,
        file: &mut dyn Write,
    ) -> io::Result<Vec<String>> {
        let raw_names = self.style.raw_names;
        file.write_all(&RowWriter::header(
            &table.definition().columns(&self.style),
            raw_names,
        ))?;

        let (_, remarks) = self.sum_up(table, journal, RowWriter::csv(raw_names), file)?;
        Ok(remarks)
    }

    /// The same table as typed columns.
    pub fn summarise_typed(
        &self,
        table: Table,
        journal: &mut dyn Read,
    ) -> io::Result<(Frame, Vec<String>)> {
        let headings = table.definition().columns(&self.style);
        let (rows, remarks) =
            self.sum_up(table, journal, RowWriter::typed(&headings), &mut io::sink())?;

        let frame = rows.frame.expect("the writer is typed");
        Ok((frame.finish(table.name()), remarks))
    }

    fn sum_up(
        &self,
        table: Table,
        journal: &mut dyn Read,
        rows: RowWriter,
        file: &mut dyn Write,
    ) -> io::Result<(RowWriter, Vec<String>)> {
        let summarise = table
            .definition()
            .summariser()
            .expect("the table has a journal");
        let mut out = SummaryWriter {
            rows,
            remarks: Vec::new(),
            file,
        };

        summarise(journal, &self.style, &mut out)?;
        out.flush()?;
        Ok((out.rows, out.remarks))
    }
}
