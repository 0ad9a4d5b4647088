//! Which model fits: hiding values, and ranking models by how well their runs restore them.
//!
//! The input is read once, into a [`Sample`]. Each model and fold is then an ordinary [`Run`] on
//! forests in memory.

mod candidates;
mod folds;
mod ranking;
mod sample;
mod tables;
mod trials;

use std::ffi::OsStr;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, ensure};

use crate::api::Error;
use crate::options::flag::{self, Flag};
use crate::options::{FlagHelp, Settings};
use crate::output::RowWriter;
use crate::run::progress::ProgressMeter;
use crate::run::supervise::Supervisor;
use crate::run::{Results, Run, Summary, classify};
use crate::warnings::Warnings;
use candidates::Candidate;
use folds::Folds;
use ranking::Ranking;
use sample::Sample;

/// Ranks models by how well they restore hidden values, as `minsum compare` does.
///
/// ```
/// use minsum::{Comparison, Run};
///
/// let run = Run::new().path("data/example/trees.nwk").option("labels", "data/example/lengths.csv")?;
/// let results = Comparison::of(run)
///     .option("model", "--cost linear")?
///     .option("model", "--cost squared --edge-exponent 1")?
///     .to_memory()?;
///
/// assert!(results.table("models").is_some());
/// assert!(results.summary.remarks.iter().any(|remark| remark.starts_with("use --cost")));
/// # Ok::<(), minsum::Error>(())
/// ```
#[must_use]
pub struct Comparison<'a> {
    run: Run<'a>,
    settings: CompareSettings,
}

/// What the flags that only a comparison has are set to.
struct CompareSettings {
    models: Vec<Candidate>,
    folds: u16,
    seed: u64,
    hidden: Option<PathBuf>,
}

const FLAGS: &[Flag<CompareSettings>] = &[
    Flag::value(
        "model",
        "FLAGS",
        "A model, as in --model=\"--cost squared --edge-exponent 1\"; give it once for each \
         [default: about ten that suit the input]",
        |settings, value| {
            let model = Candidate::parse(value.text()?)?;
            if !settings.models.contains(&model) {
                settings.models.push(model);
            }
            Ok(())
        },
    ),
    Flag::value(
        "folds",
        "K",
        "Hide one value in K at a time [default: 10]",
        |settings, value| {
            let wanted = "a number from 2 to 10000";
            settings.folds = value.parse(wanted)?;
            ensure!((2..=10_000).contains(&settings.folds), "give {wanted}");
            Ok(())
        },
    ),
    Flag::value(
        "seed",
        "S",
        "The seed that deals the values into folds [default: 0]",
        |settings, value| {
            settings.seed = value.parse("a whole number, 0 or more")?;
            Ok(())
        },
    ),
    Flag::value(
        "hidden",
        "FILE",
        "Also write each hidden value, with each model's guess, as CSV",
        |settings, value| {
            settings.hidden = Some(value.path());
            Ok(())
        },
    ),
];

/// The flags that only a comparison has.
pub(crate) fn own_flags() -> impl Iterator<Item = FlagHelp> {
    FLAGS.iter().map(|flag| flag.help)
}

/// Whether a comparison takes this flag of a run.
pub(crate) fn takes(heading: &str, name: &str) -> bool {
    !matches!(heading, "Model" | "Output") && !matches!(name, "shard" | "resume" | "force")
}

impl<'a> Comparison<'a> {
    /// On the trees and values of this run, with its rooting, threads and callbacks. The run may
    /// have no model or output of its own.
    pub fn of(run: Run<'a>) -> Comparison<'a> {
        let settings = CompareSettings {
            models: Vec::new(),
            folds: 10,
            seed: 0,
            hidden: None,
        };
        Comparison { run, settings }
    }

    /// Gives `model` (which adds up), `folds`, `seed` or `hidden`, as the flags of these names.
    pub fn option(mut self, name: &str, value: impl AsRef<OsStr>) -> Result<Comparison<'a>, Error> {
        match flag::set(FLAGS, &mut self.settings, name, Some(value.as_ref())) {
            Some(Ok(())) => Ok(self),
            Some(Err(error)) => Err(Error::Option(format!("{error:#}"))),
            None => Err(Error::Option(format!(
                "a comparison has no option --{name} of its own"
            ))),
        }
    }

    /// Returns the table `models`, best first. The summary's last remark says which to use.
    pub fn to_memory(self) -> Result<Results, Error> {
        let (ranking, summary) = self.rank()?;
        let mut rows = RowWriter::typed(&tables::model_headings());
        tables::write_models(&ranking, &mut rows);

        let tables = Vec::from_iter(rows.frame.map(|frame| frame.finish("models")));
        Ok(Results { tables, summary })
    }

    /// Writes that table as CSV.
    pub fn to_writer(self, mut writer: impl Write) -> Result<Summary, Error> {
        let (ranking, summary) = self.rank()?;
        // Flags start with a minus, and must stay ready to paste.
        let mut rows = RowWriter::csv(true);
        rows.bytes = RowWriter::header(&tables::model_headings(), true);
        tables::write_models(&ranking, &mut rows);

        (writer.write_all(&rows.bytes)).map_err(|error| classify(&error.into()))?;
        Ok(summary)
    }

    fn rank(mut self) -> Result<(Ranking, Summary), Error> {
        self.check_flags()?;
        let canceller = self.run.canceller.clone();

        self.try_models()
            .map_err(|error| match error.downcast::<Error>() {
                _ if canceller.is_cancelled() => Error::Cancelled,
                Ok(error) => error,
                Err(error) => classify(&error),
            })
    }

    fn check_flags(&self) -> Result<(), Error> {
        let is_given = |flag: &FlagHelp| self.run.flags.iter().any(|name| name == flag.name);
        let mut given = Settings::flags()
            .into_iter()
            .filter(|(_, flag)| is_given(flag));

        match given.find(|(heading, flag)| !takes(heading, flag.name)) {
            Some(("Model", flag)) => Err(Error::Option(format!(
                "a comparison takes --{} only within --model, as one of a model's flags",
                flag.name
            ))),
            Some((_, flag)) => Err(Error::Option(format!(
                "--{} has no meaning for a comparison",
                flag.name
            ))),
            None => Ok(()),
        }
    }

    fn try_models(&mut self) -> anyhow::Result<(Ranking, Summary)> {
        let sample = self.read()?;
        let CompareSettings {
            models,
            folds,
            seed,
            hidden,
        } = &self.settings;

        let folds = Folds::deal(&sample.forests, *folds, *seed);
        ensure!(
            !folds.problems.is_empty(),
            sample.why_nothing_can_be_hidden()
        );

        // A file that cannot be written is noticed before the work.
        let cannot_write = |path: &PathBuf| format!("cannot write {}", path.display());
        let create = |path| File::create(path).with_context(|| cannot_write(path));
        let file = hidden.as_ref().map(create).transpose()?;

        let models = match models.is_empty() {
            true => candidates::suited_to(&sample.forests),
            false => models.clone(),
        };
        let trials = trials::try_all(models, &sample.forests, &folds, &mut self.run)?;
        let ranking = Ranking::of(&trials, &folds);

        if let Some((file, path)) = file.zip(hidden.as_ref()) {
            tables::write_hidden(&trials, &folds, &sample.forests, file)
                .with_context(|| cannot_write(path))?;
        }
        let summary = tables::summary(sample, &folds, &trials, &ranking);
        Ok((ranking, summary))
    }

    fn read(&mut self) -> anyhow::Result<Sample> {
        let (warnings, meter) = (Arc::<Warnings>::default(), ProgressMeter::default());
        let Run {
            settings,
            observers,
            canceller,
            ..
        } = &mut self.run;

        let supervisor = Supervisor {
            threads: settings.execution.threads,
            warnings: &warnings,
            meter: &meter,
        };
        let own = &self.settings;
        supervisor.run(
            observers,
            |_| (),
            || Sample::read(settings, own, canceller, &warnings),
        )
    }
}
