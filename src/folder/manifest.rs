//! `run.json`: what a run is, and how far it has come. It is also the run's checkpoint.

mod convert;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::fit_file;
use super::stored::{FORMAT_VERSION, StoredManifest, StoredVersion};
use super::stream::{self, StreamMark};
use crate::output::{Counts, Format, Position, ProblemRange, Survey, Table};
use crate::platform;

pub const NAME: &str = "run.json";

/// A run as its folder records it.
#[derive(Clone, Debug, Default)]
pub struct Manifest {
    /// Of the minsum that started the run.
    pub version: String,
    pub complete: bool,
    pub arguments: Vec<String>,
    pub inputs: Vec<InputSum>,
    /// Each option that can change an answer, by its flag's name.
    pub model: BTreeMap<String, String>,
    /// The checksum of its `fit.json`, if it has one.
    pub fit: Option<String>,
    /// The id and rate of each tree whose model has one rate.
    pub rates: Vec<(String, f64)>,
    /// What the fit and the test found, which joins the tables' remarks once the run is complete.
    pub findings: Vec<String>,
    pub output: Format,
    pub shard: Option<Shard>,
    pub counts: Counts,
    pub instruction_set: String,
    pub threads: usize,
    /// Summed over resumed parts and merged shards.
    pub seconds: f64,
    /// Where an unfinished run goes on.
    pub next: Position,
    /// How much of each stream is good.
    pub streams: BTreeMap<Table, StreamMark>,
    /// The tables made from journals, once the run is complete.
    pub summaries: BTreeMap<Table, StreamMark>,
}

/// An input, and what it held.
#[derive(Clone, Debug)]
pub struct InputSum {
    pub path: String,
    /// XXH3, in hexadecimal.
    pub checksum: String,
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
    pub range: ProblemRange,
    pub problems: u64,
}

/// The name of a table's stream, once it is complete.
pub fn stream_name(format: &Format, table: Table) -> String {
    match table.has_journal() {
        true => format!("{}.journal", table.name()),
        false => format.file_name(table),
    }
}

/// In one step. With `durable` the file also outlasts a power cut.
pub(super) fn replace_file(path: &Path, bytes: &[u8], durable: bool) -> Result<()> {
    let temporary = path.with_extension("json.part");

    let write = || {
        let mut file = File::create(&temporary)?;
        file.write_all(bytes)?;
        stream::close(file, durable)?;
        platform::rename(&temporary, path)
    };
    write()
        .inspect_err(|_| drop(fs::remove_file(&temporary)))
        .with_context(|| format!("cannot write {}", path.display()))
}

impl Manifest {
    pub fn new(
        inputs: Vec<(String, u128)>,
        model: BTreeMap<String, String>,
        output: Format,
    ) -> Manifest {
        let input = |(path, sum): (String, u128)| InputSum {
            path,
            checksum: format!("{sum:032x}"),
        };

        Manifest {
            version: env!("CARGO_PKG_VERSION").into(),
            inputs: inputs.into_iter().map(input).collect(),
            model,
            output,
            ..Manifest::default()
        }
    }

    /// With what was found before solving.
    pub fn after(self, survey: &Survey) -> Manifest {
        Manifest {
            fit: survey
                .fit_file
                .as_ref()
                .map(|text| fit_file::checksum_of(text.as_bytes())),
            rates: survey.rates.clone(),
            findings: survey.remarks.clone(),
            ..self
        }
    }

    /// `None` where the folder has none.
    pub fn read(folder: &Path) -> Result<Option<Manifest>> {
        let path = folder.join(NAME);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            bytes => bytes.with_context(|| format!("cannot read {}", path.display()))?,
        };
        Manifest::from_json(&bytes, &path).map(Some)
    }

    /// From the text of `run.json`. `path` is what messages call it.
    pub fn from_json(bytes: &[u8], path: &Path) -> Result<Manifest> {
        let foreign = || {
            format!(
                "{} is damaged or not minsum's; run again with --force",
                path.display()
            )
        };
        let StoredVersion { format_version } =
            serde_json::from_slice(bytes).with_context(foreign)?;
        ensure!(
            format_version <= FORMAT_VERSION,
            "{} has format version {format_version}, newer than this minsum's; upgrade minsum",
            path.display()
        );

        let stored: StoredManifest = serde_json::from_slice(bytes).with_context(foreign)?;
        convert::from_stored(stored).with_context(foreign)
    }

    pub fn to_json(&self) -> Result<String> {
        Ok(serde_json::to_string_pretty(&convert::to_stored(self.clone()))? + "\n")
    }

    /// Replaces the folder's manifest in one step. With `durable` it also outlasts a power cut.
    pub fn write(&self, folder: &Path, durable: bool) -> Result<()> {
        replace_file(&folder.join(NAME), self.to_json()?.as_bytes(), durable)
    }

    /// The problems still to do, and their number where that is known.
    pub fn rest(&self) -> (ProblemRange, Option<u64>) {
        let whole = self.shard.map_or(ProblemRange::ALL, |shard| shard.range);
        let left = self
            .shard
            .map(|shard| shard.problems.saturating_sub(self.counts.problems));

        (
            ProblemRange {
                start: self.next,
                ..whole
            },
            left,
        )
    }

    /// In what way `other` is not a run of the same thing, if any.
    pub fn difference(&self, other: &Manifest) -> Option<String> {
        let [ours, theirs] =
            [self, other].map(|run| run.inputs.iter().map(|input| &input.checksum));
        if !ours.eq(theirs) {
            return Some("other inputs".into());
        }

        let mut flags = self.model.keys().chain(other.model.keys());
        if let Some(flag) = flags.find(|&flag| self.model.get(flag) != other.model.get(flag)) {
            let [ours, theirs] =
                [self, other].map(|run| run.model.get(flag).map_or("not given", String::as_str));
            return Some(format!(
                "another model (--{flag} is {ours} in one, {theirs} in the other)"
            ));
        }

        if self.output.style.edition != other.output.style.edition {
            return Some("the columns of another release of minsum".into());
        }
        if self.output != other.output {
            return Some("other tables or output options".into());
        }

        let fits = self.fit.as_ref().zip(other.fit.as_ref());
        fits.filter(|(ours, theirs)| ours != theirs).map(|_| {
            "another fit, as another kind of machine may find; let one shard finish before the others start beside it".into()
        })
    }
}
