//! Where the tables of a run are.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::reader::TableReader;
use crate::fit::{IN_DOUBT, UNCONVERGED};
use crate::folder::{Finished, Manifest, Notes, Shard};
use crate::output::{Table, Values};

/// The columns of a table in memory, with their names.
type MemoryTable<'a> = Vec<(String, &'a Values)>;

/// The tables of one run, and what is known of its model.
#[derive(Default)]
pub struct RunTables<'a> {
    /// It serves the tables that are not in memory.
    folder: Option<Finished>,
    memory: Vec<(String, MemoryTable<'a>)>,
    /// The rows of the table `notes`, and the manifest among them.
    notes: Vec<(&'a str, &'a str)>,
    noted_manifest: Option<Manifest>,
    /// What the user gives in place of the manifest's.
    pub given_ancestor: Option<i32>,
    pub given_caption: Option<String>,
}

/// The flags that a caption shows.
const CAPTION_FLAGS: [&str; 18] = [
    "cost",
    "fit",
    "rates",
    "categories",
    "rate",
    "gain",
    "loss",
    "origin",
    "extinction",
    "edge-exponent",
    "ancestor",
    "ties",
    "scale",
    "tuple",
    "outgroup",
    "midpoint",
    "root-by-species",
    "drop",
];

impl<'a> RunTables<'a> {
    pub fn of_folder(run: Finished) -> RunTables<'a> {
        RunTables {
            folder: Some(run),
            ..RunTables::default()
        }
    }

    /// Adds a table in memory. It fails only for notes that no run has made.
    pub fn add(&mut self, name: &str, columns: MemoryTable<'a>) -> Result<()> {
        if name != Notes::TABLE {
            self.memory.push((name.into(), columns));
            return Ok(());
        }

        let foreign = "the table notes is not as a run makes it";
        let [names, texts] = Notes::COLUMNS.map(|name| texts_of(&columns, name));
        let (names, texts) = names.zip(texts).context(foreign)?;
        self.notes = names.into_iter().zip(texts).collect();

        let manifest = self.note(Notes::MANIFEST).context(foreign)?;
        let manifest = Manifest::from_json(manifest.as_bytes(), Path::new("the table notes"))?;
        self.noted_manifest = Some(manifest);
        Ok(())
    }

    fn note(&self, name: &str) -> Option<&'a str> {
        let note = self.notes.iter().find(|(own, _)| *own == name);
        note.map(|&(_, text)| text)
    }

    /// `None` for tables in memory without their notes.
    pub fn manifest(&self) -> Option<&Manifest> {
        let of_folder = self.folder.as_ref().map(|run| &run.manifest);
        of_folder.or(self.noted_manifest.as_ref())
    }

    fn flag(&self, name: &str) -> Option<&str> {
        self.manifest()?.model.get(name).map(String::as_str)
    }

    /// The label of `--ancestor`.
    pub fn ancestor(&self) -> Option<i32> {
        self.given_ancestor
            .or_else(|| self.flag("ancestor")?.parse().ok())
    }

    /// Whether the cost is known to be linear, with nothing special about 0.
    pub fn is_linear(&self) -> bool {
        let has_no_extras =
            ["origin", "extinction", "tuple"].map(|flag| self.flag(flag)) == [None; 3];
        has_no_extras && self.flag("cost") == Some("linear")
    }

    /// Whether the cost is fitted, so that the tables have chances in place of ties.
    pub fn is_fitted(&self) -> Result<bool> {
        let table = if self.has(Table::Changes) {
            Table::Changes
        } else {
            Table::Nodes
        };
        Ok(self.open(table)?.optional_column("probability").is_some())
    }

    /// What no reader of a picture or the report may miss.
    pub fn notices(&self) -> Vec<String> {
        let Some(manifest) = self.manifest() else {
            return Vec::new();
        };
        let shard = |Shard { index, count, .. }| format!("Shard {index} of {count} only");
        let mut notices = Vec::from_iter(manifest.shard.map(shard));

        if manifest
            .findings
            .iter()
            .any(|finding| finding.contains(UNCONVERGED))
        {
            notices.push(format!(
                "The fit {UNCONVERGED}, so all that rests on it is in doubt"
            ));
        }
        notices
    }

    /// The run's doubts about its fit. They are for whoever makes a figure, and not drawn in it.
    pub fn doubts(&self) -> impl Iterator<Item = &String> {
        let findings = self.manifest().into_iter().flat_map(|run| &run.findings);
        findings.filter(|finding| finding.contains(IN_DOUBT))
    }

    /// The model in a few words.
    pub fn caption(&self) -> String {
        let describe = |flag: &str| match self.flag(flag)? {
            "given" => Some(flag.to_owned()),
            value => Some(format!("{flag} {value}")),
        };
        let flags = CAPTION_FLAGS.into_iter().filter_map(describe);
        let parts: Vec<String> = flags.collect();

        self.given_caption.clone().unwrap_or(parts.join(", "))
    }

    /// What messages call the run.
    pub fn title(&self) -> String {
        match &self.folder {
            Some(run) => format!("the run in {}", run.path.display()),
            None => "the run".into(),
        }
    }

    pub fn has(&self, table: Table) -> bool {
        let in_folder = |run: &Finished| run.manifest.output.has(table);
        self.in_memory(table).is_some()
            || self.note(table.name()).is_some()
            || self.folder.as_ref().is_some_and(in_folder)
    }

    fn in_memory(&self, table: Table) -> Option<&MemoryTable<'a>> {
        let found = self.memory.iter().find(|(name, _)| name == table.name());
        found.map(|(_, columns)| columns)
    }

    /// A reader that stands on the table's first row.
    pub fn open(&self, table: Table) -> Result<TableReader<'a>> {
        let name = table.name();
        if let Some(columns) = self.in_memory(table) {
            let complaint =
                format!("the table {name} is not whole and in order, as a run makes it");
            return TableReader::of_columns(columns, complaint);
        }

        let lacking = || {
            let run = self.title();
            format!("{run} has no table {name}; run it again with {name} in --write")
        };
        ensure!(self.has(table), lacking());

        let format = &self.manifest().with_context(lacking)?.output;
        let (text, path): (Box<dyn Read + 'a>, PathBuf) = match self.note(name) {
            Some(text) => (Box::new(text.as_bytes()), "the table notes".into()),
            None => {
                let run = self.folder.as_ref().with_context(lacking)?;
                (run.table(table)?, run.path.join(format.file_name(table)))
            }
        };

        let headings = table.definition().columns(&format.style).into_iter();
        TableReader::of_csv(
            text,
            headings.map(|heading| heading.name.into()).collect(),
            format.style.raw_names,
            format!("{} has changed since the run wrote it", path.display()),
        )
    }

    /// The same for a table that the run need not have.
    pub fn open_if_present(&self, table: Table) -> Result<Option<TableReader<'a>>> {
        self.has(table).then(|| self.open(table)).transpose()
    }
}

/// The cells of a column of texts.
fn texts_of<'a>(table: &MemoryTable<'a>, name: &str) -> Option<Vec<&'a str>> {
    match table.iter().find(|(own, _)| own == name)?.1 {
        Values::Texts { distinct, codes } => {
            let texts = codes.iter().map(|&code| distinct.get(code as usize));
            texts.collect()
        }
        _ => None,
    }
}
