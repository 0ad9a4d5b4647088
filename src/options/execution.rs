//! The flags that say how a run is carried out. None of them changes an answer.

use anyhow::{Context, Result, bail, ensure};

use super::flag::{Choice, Flag};
use crate::solve::Isa;

/// What to do with results that a folder already holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Existing {
    Refuse,
    Resume,
    Replace,
}

/// The threads, memory and part of the work that a run takes.
#[derive(Clone, Default)]
pub struct ExecutionSettings {
    pub threads: Option<usize>,
    simd: Option<String>,
    pub dense: bool,
    pub max_memory: Option<u64>,
    /// Part I of N, counting from 1.
    pub shard: Option<(usize, usize)>,
    resume: bool,
    force: bool,
}

pub const FLAGS: &[Flag<ExecutionSettings>] = &[
    Flag::value(
        "threads",
        "N",
        "How many threads to use [default: the cores that the job was given]",
        |execution, value| {
            let wanted = "a number from 1 to 4096";
            let threads = value.parse(wanted)?;
            ensure!((1..=4096).contains(&threads), "give {wanted}");

            execution.threads = Some(threads);
            Ok(())
        },
    ),
    Flag::<ExecutionSettings>::value(
        "simd",
        "SET",
        "The instruction set [default: auto]",
        |execution, value| {
            execution.simd = Some(value.text()?.into());
            Ok(())
        },
    )
    .one_of(|| {
        ["auto", "scalar", "sse4.2", "avx2", "avx512", "neon"]
            .map(|name| Choice::new(name, ""))
            .into()
    }),
    Flag::<ExecutionSettings>::value(
        "solver",
        "SOLVER",
        "The method; the answers are the same [default: auto]",
        |execution, value| {
            execution.dense = value.text()? == "dense";
            Ok(())
        },
    )
    .one_of(|| {
        vec![
            Choice::new("auto", "The fastest exact method for the cost"),
            Choice::new(
                "dense",
                "The paper's dynamic programme over the whole range",
            ),
        ]
    }),
    Flag::value(
        "max-memory",
        "SIZE",
        "For all threads together, such as 500M or 8G [default: 3/4 of what the job was given]",
        |execution, value| {
            execution.max_memory =
                Some(parse_size(value.text()?).context("give a size such as 500M or 8G")?);
            Ok(())
        },
    ),
    Flag::value(
        "shard",
        "I/N",
        "Do part I of N, counting from 1; `minsum merge` joins the parts",
        |execution, value| {
            let wanted = "give I/N, with I from 1 to N and N at most 100000";
            execution.shard = Some(parse_shard(value.text()?).context(wanted)?);
            Ok(())
        },
    ),
    Flag::switch(
        "resume",
        "Start the run, carry it on, or give its exit status again",
        |execution| {
            execution.resume = true;
        },
    ),
    Flag::switch("force", "Replace the results in the folder", |execution| {
        execution.force = true
    }),
];

impl ExecutionSettings {
    pub fn existing(&self) -> Result<Existing> {
        Ok(match (self.resume, self.force) {
            (true, true) => {
                bail!(
                    "--resume cannot be used with --force: one keeps the results, the other replaces them"
                )
            }
            (true, false) => Existing::Resume,
            (false, true) => Existing::Replace,
            (false, false) => Existing::Refuse,
        })
    }

    pub fn instruction_set(&self) -> Result<Isa> {
        let (asked, available) = (self.simd.as_deref().unwrap_or("auto"), Isa::available());
        let found = available
            .iter()
            .find(|isa| asked == "auto" || asked == isa.name());

        found.copied().with_context(|| {
            let names: Vec<_> = available.iter().map(|isa| isa.name()).collect();
            format!(
                "this processor cannot run --simd {asked}; it has {}",
                names.join(", ")
            )
        })
    }
}

fn parse_size(text: &str) -> Option<u64> {
    let upper = text.to_ascii_uppercase();
    let upper = upper.trim_end_matches('B').trim_end_matches('I');
    let unit = upper.chars().last().and_then(|unit| "KMGT".find(unit));

    let number: f64 = upper[..upper.len() - usize::from(unit.is_some())]
        .trim()
        .parse()
        .ok()?;
    let bytes = number * 1024f64.powi(unit.map_or(0, |index| index as i32 + 1));
    (1.0..1e19).contains(&bytes).then_some(bytes as u64)
}

fn parse_shard(text: &str) -> Option<(usize, usize)> {
    let (index, count) = text.split_once('/')?;
    let (index, count) = (index.parse().ok()?, count.parse().ok()?);
    (1 <= index && index <= count && count <= 100_000).then_some((index, count))
}
