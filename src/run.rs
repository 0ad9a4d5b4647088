//! A whole run as a value: all that `minsum run` does, with nothing global and nothing printed.

mod checks;
mod folder_start;
mod job;
pub mod machine;
pub mod progress;
mod sink;
pub mod supervise;

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use progress::Progress;

use crate::api::{Error, Leaf, Model};
use crate::cost::BadModel;
use crate::input::{Cells, LabelFrame, LabelMatrix, LabelSource, NamedText};
use crate::options::Settings;
use crate::output::{Counts, Frame, Unit};
use job::{RunJob, Target};
use supervise::Observers;

/// What messages and `run.json` call values that come from memory.
const LABELS: &str = "the labels";

/// Reads trees and their leaves' values, labels them on threads of its own, and makes tables.
///
/// Every flag of `minsum run` is an [option](Run::option) of the same name and meaning.
///
/// ```
/// use minsum::{Run, Values};
///
/// let results = Run::new()
///     .path("data/example/species.nwk")
///     .option("labels", "data/example/families.tsv")?
///     .option("gain", "2")?
///     .option("write", "scores,branches")?
///     .on_warning(|warning| eprintln!("{warning}"))
///     .to_memory()?;
///
/// assert_eq!(results.summary.failed, 0);
/// let branches = results.table("branches").expect("it was asked for");
/// let Some(Values::Integers { values: gained, .. }) = branches.column("gained") else { panic!() };
/// assert!(gained.iter().sum::<i64>() > 0);
/// # Ok::<(), minsum::Error>(())
/// ```
#[must_use]
pub struct Run<'a> {
    pub(crate) settings: Settings,
    /// What `run.json` gives as the command line.
    pub(crate) arguments: Vec<String>,
    pub(crate) observers: Observers<'a>,
    pub(crate) canceller: Canceller,
    /// The names of the flags that were given as options.
    pub(crate) flags: Vec<String>,
}

impl Default for Run<'_> {
    fn default() -> Self {
        Run::new()
    }
}

impl<'a> Run<'a> {
    /// A run with the program's defaults, and no trees yet.
    pub fn new() -> Run<'a> {
        let mut run = Run {
            settings: Settings::default(),
            arguments: vec!["run".into()],
            observers: Observers::default(),
            canceller: Canceller::default(),
            flags: Vec::new(),
        };

        // A mapped file that is cut short kills the process, which a library must not risk.
        run.settings.input.no_mmap = true;
        run
    }

    /// Adds a tree file, a folder of them, a collection, or OrthoFinder's results.
    pub fn path(mut self, path: impl AsRef<Path>) -> Run<'a> {
        self.arguments.push(path.as_ref().display().to_string());
        self.settings.input.paths.push(path.as_ref().into());
        self
    }

    /// Adds the text of a tree file, after all paths. The `name` stands in for the file's, in
    /// messages and as the id of trees that have none.
    pub fn text(mut self, name: &str, text: impl Into<String>) -> Run<'a> {
        self.settings.input.texts.push(NamedText {
            name: name.into(),
            text: text.into(),
        });
        self
    }

    /// Gives the leaves' values from memory: each trait has a name, and a value for each of the
    /// `leaves`. Names are matched as in a table.
    ///
    /// ```
    /// let run = minsum::Run::new().text("t", "((a,b),c);").labels(["a", "b", "c"], [("x", [1, 5, 9])])?;
    /// assert_eq!(run.to_memory()?.summary.ok, 1);
    /// # Ok::<(), minsum::Error>(())
    /// ```
    pub fn labels<Row: IntoIterator<Item: Into<Leaf>>>(
        mut self,
        leaves: impl IntoIterator<Item: AsRef<str>>,
        traits: impl IntoIterator<Item = (impl AsRef<str>, Row)>,
    ) -> Result<Run<'a>, Error> {
        let mut matrix = LabelMatrix::new(LABELS, leaves);

        for (name, values) in traits {
            let ranges = values.into_iter().map(|value| match value.into() {
                Leaf::Exact(value) => Some((value, value)),
                Leaf::Range(low, high) => Some((low, high)),
                Leaf::Unknown => None,
            });
            matrix
                .add_trait(name.as_ref(), ranges)
                .map_err(|error| classify(&error))?;
        }

        self.settings.input.labels_in_memory = Some(LabelSource::Matrix(matrix.into()));
        Ok(self)
    }

    /// Gives the leaves' values as the cells of a table, which is read like a file of `--labels`.
    pub fn label_table(
        mut self,
        header: impl IntoIterator<Item: AsRef<str>>,
        rows: impl IntoIterator<Item: IntoIterator<Item: AsRef<str>>>,
    ) -> Result<Run<'a>, Error> {
        let frame = LabelFrame::of_rows(LABELS, header, rows).map_err(|error| classify(&error))?;
        self.settings.input.labels_in_memory = Some(LabelSource::Frame(frame));
        Ok(self)
    }

    /// Gives the leaves' values as a data frame, in any layout that a file of `--labels` may have.
    ///
    /// `row_names` has an entry for each level of the frame's index, whose heading may be empty.
    /// Leave it empty where the rows are only counted.
    ///
    /// ```
    /// use minsum::{Cells, Run};
    ///
    /// let index = vec![(String::new(), Cells::Integers(vec![Some(3), Some(1), Some(2)]))];
    /// let columns = vec![("x".into(), Cells::Reals(vec![9.0, f64::NAN, 5.0]))];
    /// let results = Run::new().text("t", "((1,2),3);").label_frame(index, columns)?.to_memory()?;
    /// assert!(results.summary.read[0].contains("3 leaves named in column 1, 1 trait, 1 unknown cell"));
    /// # Ok::<(), minsum::Error>(())
    /// ```
    pub fn label_frame(
        mut self,
        row_names: Vec<(String, Cells)>,
        columns: Vec<(String, Cells)>,
    ) -> Result<Run<'a>, Error> {
        let frame = LabelFrame::of_columns(LABELS, &row_names, &columns)
            .map_err(|error| classify(&error))?;
        self.settings.input.labels_in_memory = Some(LabelSource::Frame(frame));
        Ok(self)
    }

    /// Takes the costs, tie rule and counting of a [`Model`], whose table or matrix needs no file.
    /// Its memory limit is not taken: that is the option `max-memory`.
    pub fn model(mut self, model: Model) -> Result<Run<'a>, Error> {
        let (model, options) = model.into_parts()?;
        self.settings
            .model
            .start_from(model, options.ties, options.count);
        self.flags.push("cost".into());
        Ok(self)
    }

    /// Gives a flag of `minsum run`, without its `--`, and its value. Lists add up; of other
    /// flags the last value holds.
    pub fn option(mut self, name: &str, value: impl AsRef<OsStr>) -> Result<Run<'a>, Error> {
        self.set(name, Some(value.as_ref()))?;
        Ok(self)
    }

    /// Gives a flag that has no value, such as `count`.
    pub fn switch(mut self, name: &str) -> Result<Run<'a>, Error> {
        self.set(name, None)?;
        Ok(self)
    }

    /// Makes [`Run::to_memory`] return one more table, `notes`, with what a folder keeps for the
    /// pictures and the report: the branch lengths, the model, and where each tree starts.
    /// [`Plot`](crate::Plot) reads it; its content is not promised.
    pub fn for_views(mut self) -> Run<'a> {
        self.settings.output.for_views = true;
        self
    }

    /// Makes [`Run::to_memory`] return one more table, `given_nodes`. For each `tree` and `node` it
    /// has `given_node`, the node's number in preorder before rooting and dropping, which a new
    /// root lacks. A tree's rows may come several times, and a run that keeps its trees has none.
    pub fn with_given_nodes(mut self) -> Run<'a> {
        self.settings.output.given_nodes = true;
        self
    }

    /// Is called about ten times a second, on the thread that started the run.
    pub fn on_progress(mut self, callback: impl FnMut(&Progress) + 'a) -> Run<'a> {
        self.observers.progress = Some(Box::new(callback));
        self
    }

    /// Is called with each warning, on the thread that started the run.
    pub fn on_warning(mut self, callback: impl FnMut(&str) + 'a) -> Run<'a> {
        self.observers.warning = Some(Box::new(callback));
        self
    }

    /// Lets this canceller stop the run, from any thread or from a callback.
    pub fn cancelled_by(mut self, canceller: &Canceller) -> Run<'a> {
        self.canceller = canceller.clone();
        self
    }

    /// Writes the tables (by default `scores` and `nodes`) and `run.json` into a folder.
    pub fn to_folder(self, path: impl AsRef<Path>) -> Result<Summary, Error> {
        Ok(self.finish(Target::Folder(path.as_ref()))?.summary)
    }

    /// Writes one table (by default `scores`).
    pub fn to_writer(self, mut writer: impl Write + Send) -> Result<Summary, Error> {
        Ok(self.finish(Target::Writer(&mut writer))?.summary)
    }

    /// Returns the tables (by default `scores` and `nodes`) as typed columns.
    pub fn to_memory(self) -> Result<Results, Error> {
        self.finish(Target::Memory)
    }

    fn set(&mut self, name: &str, value: Option<&OsStr>) -> Result<(), Error> {
        self.settings
            .set(name, value)
            .map_err(|error| Error::Option(format!("{error:#}")))?;

        self.flags.push(name.into());
        self.arguments.push(format!("--{name}"));
        self.arguments
            .extend(value.map(|value| value.to_string_lossy().into_owned()));
        Ok(())
    }

    fn finish(mut self, target: Target) -> Result<Results, Error> {
        let job = RunJob::new(&self.settings, &self.arguments, &self.canceller.0);

        match job.run(target, &mut self.observers) {
            Ok((counts, tables)) => Ok(Results {
                tables,
                summary: Summary::of(counts),
            }),
            Err(_) if self.canceller.is_cancelled() => Err(Error::Cancelled),
            Err(error) => Err(classify(&error)),
        }
    }
}

pub(crate) fn classify(error: &anyhow::Error) -> Error {
    let (cause, message) = (error.root_cause(), format!("{error:#}"));

    match cause.downcast_ref::<io::Error>() {
        Some(cause) => Error::Io(cause.kind(), message),
        None if cause.is::<BadModel>() => Error::Model(message),
        None => Error::Input(message),
    }
}

/// Stops the runs that were given it. They end with [`Error::Cancelled`], and a folder is left so
/// that the option `resume` carries on.
#[derive(Clone, Debug, Default)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Asks the runs to stop, and returns at once.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    /// Whether [`Canceller::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }
}

/// How a finished run's problems ended. A problem is one trait on one tree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// All of them.
    pub problems: u64,
    /// Those that were solved.
    pub ok: u64,
    /// Those whose leaves were all unknown.
    pub no_data: u64,
    /// Those that have an error row in `scores`.
    pub failed: u64,
    /// The first of those, with its message.
    pub first_failure: Option<String>,
    /// For each input, a line that says how its labels were read.
    pub read: Vec<String>,
    /// What a reader of the tables should know, such as that a count rests on ties.
    pub remarks: Vec<String>,
    pub(crate) unit: Unit,
}

impl Summary {
    pub(crate) fn of(counts: Counts) -> Summary {
        Summary {
            remarks: counts.notes(),
            unit: counts.unit,
            read: counts.read,
            problems: counts.problems,
            ok: counts.ok,
            no_data: counts.no_data,
            failed: counts.error,
            first_failure: counts.first_error,
        }
    }
}

/// The tables of a run in memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// The tables that were asked for.
    pub tables: Vec<Frame>,
    /// How the problems ended.
    pub summary: Summary,
}

impl Results {
    /// The table of this name, if it was asked for.
    pub fn table(&self, name: &str) -> Option<&Frame> {
        self.tables.iter().find(|table| table.name == name)
    }
}
