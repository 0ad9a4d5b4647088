//! The models that are compared: those that were given, or those that suit the input.

use anyhow::{Context, Result, bail, ensure};

use crate::api::Error;
use crate::forest::{Forest, TreeView};
use crate::options::Settings;
use crate::platform;
use crate::run::Run;
use crate::warnings::quoted;

const DEFAULT_MODEL: &str = "--cost linear";

/// A model, as the flags of a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    /// Ready to paste.
    pub text: String,
    /// Each flag's name and value.
    flags: Vec<(String, String)>,
    /// Whether minsum chose it, so that it is no failure where it does not apply.
    pub is_optional: bool,
}

impl Candidate {
    /// From flags as a shell takes them. No flag at all is the default model.
    pub fn parse(text: &str) -> Result<Candidate> {
        let text = Some(text.trim())
            .filter(|text| !text.is_empty())
            .unwrap_or(DEFAULT_MODEL);
        let mut words = platform::split_words(text)
            .context("a quote is not closed")?
            .into_iter();

        let mut flags = Vec::new();
        while let Some(word) = words.next() {
            let flag = (word.strip_prefix("--")).with_context(|| {
                format!(
                    "{} is no flag; write them as in \"--cost squared\"",
                    quoted(&word)
                )
            })?;
            let (name, value) = flag
                .split_once('=')
                .map_or((flag, None), |(name, value)| (name, Some(value)));
            check_name(name)?;

            let value = value.map(String::from).or_else(|| words.next());
            flags.push((
                name.to_owned(),
                value.with_context(|| format!("--{name} needs a value"))?,
            ));
        }

        let candidate = Candidate {
            text: text.into(),
            flags,
            is_optional: false,
        };
        drop(candidate.run()?);
        Ok(candidate)
    }

    /// A run with this model, and nothing else yet.
    pub fn run<'a>(&self) -> Result<Run<'a>, Error> {
        let mut flags = self.flags.iter();
        flags.try_fold(Run::new(), |run, (name, value)| run.option(name, value))
    }
}

/// A name that is no flag's at all is left to the run, which knows the nearest.
fn check_name(name: &str) -> Result<()> {
    match name {
        "tuple" | "count" => bail!("--{name} has no meaning for a comparison"),
        "fit" => {
            bail!("a model from --fit may have seen the hidden values; let each fold fit its own")
        }
        _ => {}
    }

    let known = Settings::flags()
        .into_iter()
        .find(|(_, flag)| flag.name == name);
    ensure!(
        known.is_none_or(|(heading, _)| heading == "Model"),
        "--{name} is no flag of a model; give it beside --model, for all models"
    );
    Ok(())
}

pub fn suited_to(forests: &[Forest]) -> Vec<Candidate> {
    let trees = || forests.iter().flat_map(Forest::iter);
    let mostly = |holds: fn(&TreeView) -> bool| {
        let problems = |tree: TreeView| tree.problems.len();
        10 * trees().filter(holds).map(problems).sum::<usize>()
            >= 9 * trees().map(problems).sum::<usize>()
    };
    let are_families = mostly(has_families);

    let always = [
        DEFAULT_MODEL,
        "--cost squared",
        "--cost log",
        "--cost capped:1",
    ];
    let by_kind: &[&str] = match are_families {
        true => &[
            "--cost birth-death",
            "--cost linear --gain 2",
            "--cost linear --loss 2",
            "--cost linear --origin 4",
        ],
        false => &["--cost power:0.5"],
    };
    let by_lengths: &[&str] = match (mostly(has_lengths), are_families) {
        (true, true) => &[
            "--cost linear --edge-exponent 0.5",
            "--cost squared --edge-exponent 1",
        ],
        (true, false) => &[
            "--cost linear --edge-exponent 0.5",
            "--cost linear --edge-exponent 1",
            "--cost squared --edge-exponent 1",
            "--cost log --edge-exponent 0.5",
            "--cost power:0.5 --edge-exponent 0.5",
        ],
        (false, true) => &["--cost linear --origin once"],
        (false, false) => &[
            "--cost power:1.5",
            "--cost linear --gain 2",
            "--cost linear --loss 2",
        ],
    };

    let candidate = |text: &&str| Candidate {
        is_optional: *text != DEFAULT_MODEL,
        ..Candidate::parse(text).expect("these are flags of a model")
    };
    always
        .iter()
        .chain(by_kind)
        .chain(by_lengths)
        .map(candidate)
        .collect()
}

fn has_lengths(tree: &TreeView) -> bool {
    (1..tree.parents.len()).all(|node| !tree.length_text(node).is_empty())
}

/// Several traits of mostly small counts. A slice is of a table with many.
fn has_families(tree: &TreeView) -> bool {
    let is_small = |value: &i32| (0..=100).contains(value);
    let small = tree.problems.clone().map(|problem| {
        let values = tree.values(problem);
        (0..tree.leaves)
            .map(|leaf| values.get(leaf))
            .filter(is_small)
            .count()
    });

    (tree.problems.len() >= 10 || !tree.is_whole())
        && 2 * small.sum::<usize>() > tree.leaves * tree.problems.len()
}
