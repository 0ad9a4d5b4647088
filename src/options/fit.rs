//! The flags of `--cost birth-death`.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};

use super::flag::{Choice, Description, Flag, given};
use crate::birth_death::{Design, Rates};
use crate::fit::{GivenFits, ModelSource};

const DEFAULT_CATEGORIES: usize = 4;
const MAX_CATEGORIES: usize = 64;

/// How the model of family sizes is fitted, or where it is taken from.
#[derive(Default)]
pub struct FitSettings {
    has_one_rate: Option<bool>,
    categories: Option<usize>,
    rate: Option<f64>,
    file: Option<PathBuf>,
}

/// What a run needs the model for.
#[derive(Clone, Copy, PartialEq)]
pub enum ModelUse {
    Nothing,
    /// Only as the null model of `rapid`.
    Null,
    Cost,
}

pub const FLAGS: &[Flag<FitSettings>] = &[
    Flag::<FitSettings>::value(
        "rates",
        "RATES",
        "For --cost birth-death: whether branches differ in their rates [default: branch]",
        |fit, value| {
            fit.has_one_rate = Some(value.text()? == "one");
            Ok(())
        },
    )
    .one_of(|| {
        vec![
            Choice::new(
                "branch",
                "Each branch has its own duplication, loss and gain",
            ),
            Choice::new(
                "one",
                "One rate of duplication and loss for all branches, and no gain, as in CAFE",
            ),
        ]
    }),
    Flag::value(
        "categories",
        "K",
        "For --cost birth-death: the number of speeds that a family may have [default: 4]",
        |fit, value| {
            let wanted = format!("a number from 1 to {MAX_CATEGORIES}");
            let categories = value.parse(&wanted)?;
            ensure!((1..=MAX_CATEGORIES).contains(&categories), "give {wanted}");

            fit.categories = Some(categories);
            Ok(())
        },
    ),
    Flag::value(
        "rate",
        "R",
        "For --rates one, and --write rapid under other costs: how often a copy duplicates, and is lost, in one unit of branch length [default: fitted]",
        |fit, value| {
            let wanted = "a number from 1e-100 to 1e100";
            let rate = value.parse(wanted)?;
            ensure!((1e-100..=1e100).contains(&rate), "give {wanted}");

            fit.rate = Some(rate);
            Ok(())
        },
    ),
    Flag::value(
        "fit",
        "FILE",
        "For --cost birth-death: fit nothing, and take the model from the fit.json of another run",
        |fit, value| {
            fit.file = Some(value.path());
            Ok(())
        },
    ),
];

impl FitSettings {
    /// `None` where the run needs no model. `min_length` says whether that flag was given, and its value.
    pub fn source(
        &self,
        purpose: ModelUse,
        min_length: (bool, f64),
    ) -> Result<Option<ModelSource>> {
        self.check(purpose, min_length.0)?;

        let (rates, categories) = match (purpose, &self.file) {
            (ModelUse::Nothing, _) => return Ok(None),
            (ModelUse::Cost, Some(path)) => {
                return Ok(Some(ModelSource::Given(GivenFits::read(path)?)));
            }
            (ModelUse::Null, _) => (Rates::One(self.rate), 1),
            (ModelUse::Cost, None) if self.has_one_rate == Some(true) => {
                (Rates::One(self.rate), self.categories())
            }
            (ModelUse::Cost, None) => (Rates::Branch, self.categories()),
        };
        Ok(Some(ModelSource::Fitted(Design {
            rates,
            categories,
            min_length: min_length.1,
        })))
    }

    fn categories(&self) -> usize {
        self.categories.unwrap_or(DEFAULT_CATEGORIES)
    }

    fn check(&self, purpose: ModelUse, has_min_length: bool) -> Result<()> {
        let (rates, categories) = (
            (self.has_one_rate.is_some(), "--rates"),
            (self.categories.is_some(), "--categories"),
        );
        let has_file = self.file.is_some();

        for (is_given, flag) in [rates, categories, (has_file, "--fit")] {
            ensure!(
                !is_given || purpose == ModelUse::Cost,
                "{flag} has no effect without --cost birth-death"
            );
        }
        for (is_given, flag) in [
            rates,
            categories,
            (self.rate.is_some(), "--rate"),
            (has_min_length, "--min-length"),
        ] {
            ensure!(
                !(is_given && has_file),
                "{flag} has no effect with --fit, which takes the whole model from its file"
            );
        }

        match (self.rate, purpose) {
            (Some(_), ModelUse::Nothing) => bail!(
                "--rate has no effect unless --write includes rapid, or with --cost birth-death --rates one"
            ),
            (Some(_), ModelUse::Cost) if self.has_one_rate != Some(true) => {
                bail!("--rate has no effect where each branch has its own rates; add --rates one")
            }
            _ => Ok(()),
        }
    }

    /// Each flag that changes the answers.
    pub fn describe(&self, purpose: ModelUse) -> Description {
        let is_fitted = purpose == ModelUse::Cost && self.file.is_none();
        let rates = if self.has_one_rate == Some(true) {
            "one"
        } else {
            "branch"
        };

        vec![
            ("rates", is_fitted.then(|| rates.into())),
            (
                "categories",
                is_fitted.then(|| self.categories().to_string()),
            ),
            ("rate", self.rate.map(|rate| rate.to_string())),
            ("fit", given(self.file.is_some())),
        ]
    }
}
