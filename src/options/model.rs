//! The flags of the model.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::flag::{Choice, Description, Flag, given};
use crate::cost::{ChangeCost, CostModel, Decimal, Origin};
use crate::input;
use crate::solve::{Refusal, Ties};
use crate::warnings::{Warnings, quoted};

const COSTS: &str = "linear, squared, power:L, log, affine:OPEN,EXTEND, capped:T, table:FILE, matrix:FILE or birth-death";
const FITTED_COST: &str = "birth-death";

/// What a change costs, and which of several optimal labelings is wanted.
#[derive(Default)]
pub struct ModelSettings {
    /// A library caller's model, which the flags then amend.
    base: Option<CostModel>,
    cost: Option<String>,
    gain: Option<Decimal>,
    loss: Option<Decimal>,
    origin: Option<Origin>,
    extinction: Option<Decimal>,
    edge_exponent: Option<Decimal>,
    min_length: Option<Decimal>,
    ancestor: Option<i32>,
    pub tuple: bool,
    ties: Option<Ties>,
    pub seed: Option<u64>,
    pub count: bool,
}

const TIE_RULES: [(Ties, Choice); 5] = [
    (
        Ties::Acctran,
        Choice::new("acctran", "Farthest from the parent's label"),
    ),
    (
        Ties::Deltran,
        Choice::new("deltran", "Nearest to the parent's label"),
    ),
    (Ties::Low, Choice::new("low", "The lowest")),
    (Ties::High, Choice::new("high", "The highest")),
    (
        Ties::Random(0),
        Choice::new("random", "Drawn uniformly from all optimal labelings"),
    ),
];

pub const FLAGS: &[Flag<ModelSettings>] = &[
    Flag::value(
        "cost",
        "COST",
        "The cost of a change: linear, squared, power:L, log, affine:OPEN,EXTEND, capped:T, table:FILE, \
         matrix:FILE, or for family sizes birth-death, which is fitted to them [default: linear]",
        |model, value| {
            model.cost = Some(value.text()?.into());
            Ok(())
        },
    ),
    Flag::value(
        "gain",
        "G",
        "Multiply the cost of an increase from parent to child [default: 1]",
        |model, value| {
            model.gain = Some(value.parse("a number")?);
            Ok(())
        },
    ),
    Flag::value(
        "loss",
        "L",
        "Multiply the cost of a decrease [default: 1]",
        |model, value| {
            model.loss = Some(value.parse("a number")?);
            Ok(())
        },
    ),
    Flag::value(
        "origin",
        "C",
        "The cost of the step from 0 to 1, in place of --gain; or `once`: a family arises at most \
         once, at no cost (Dollo)",
        |model, value| {
            model.origin = Some(match value.text() {
                Ok("once") => Origin::Once,
                _ => Origin::Priced(value.parse("a number, or once")?),
            });
            Ok(())
        },
    ),
    Flag::value(
        "extinction",
        "C",
        "The cost of the step from 1 to 0, in place of --loss",
        |model, value| {
            model.extinction = Some(value.parse("a number")?);
            Ok(())
        },
    ),
    Flag::value(
        "edge-exponent",
        "E",
        "Divide each edge's cost by its length to this power",
        |model, value| {
            model.edge_exponent = Some(value.parse("a number")?);
            Ok(())
        },
    ),
    Flag::value(
        "min-length",
        "LENGTH",
        "Shorter branches count as this long [default: 1e-6]",
        |model, value| {
            model.min_length = Some(value.parse("a number")?);
            Ok(())
        },
    ),
    Flag::value(
        "ancestor",
        "V",
        "A node with this label stands above the root",
        |model, value| {
            model.ancestor = Some(value.parse("a 32-bit integer")?);
            Ok(())
        },
    ),
    Flag::switch(
        "tuple",
        "A tree's traits are the values of one sorted tuple at each leaf",
        |model| {
            model.tuple = true;
        },
    ),
    Flag::<ModelSettings>::value(
        "ties",
        "RULE",
        "Which of several optimal labels to write [default: acctran]",
        |model, value| {
            let name = value.text()?;
            let rule = TIE_RULES.iter().find(|(_, choice)| choice.name == name);
            model.ties = rule.map(|(ties, _)| *ties);
            Ok(())
        },
    )
    .one_of(|| TIE_RULES.map(|(_, choice)| choice).into()),
    Flag::value(
        "seed",
        "S",
        "The seed of --ties random and --write rapid [default: 0]",
        |model, value| {
            model.seed = Some(value.parse("a whole number, 0 or more")?);
            Ok(())
        },
    ),
    Flag::switch(
        "count",
        "Add the column optima: how many optimal labelings there are",
        |model| {
            model.count = true;
        },
    ),
];

impl ModelSettings {
    /// Takes the model, tie rule and counting of a library caller.
    pub fn start_from(&mut self, model: CostModel, ties: Ties, count: bool) {
        (self.base, self.ties) = (Some(model), Some(ties));
        self.count |= count;

        if let Ties::Random(seed) = ties {
            (self.ties, self.seed) = (Some(Ties::Random(0)), Some(seed));
        }
    }

    /// Whether the cost is the birth-and-death model.
    pub fn is_fitted(&self) -> bool {
        self.cost.as_deref() == Some(FITTED_COST)
    }

    /// Whether `--min-length` was given, and the length that holds.
    pub fn min_length(&self) -> (bool, f64) {
        let default = CostModel::new(ChangeCost::Linear).min_length;
        (
            self.min_length.is_some(),
            self.min_length.unwrap_or(default).to_f64(),
        )
    }

    /// Refuses the flags of parsimony, which have no meaning under a fitted cost.
    fn check_fitted(&self) -> Result<()> {
        let prices = "which fits the price of every change";
        let ties = "whose chances take the place of ties";

        for (is_given, flag, reason) in [
            (self.base.is_some(), "a Model", prices),
            (self.gain.is_some(), "--gain", prices),
            (self.loss.is_some(), "--loss", prices),
            (self.origin.is_some(), "--origin", prices),
            (self.extinction.is_some(), "--extinction", prices),
            (self.edge_exponent.is_some(), "--edge-exponent", prices),
            (
                self.ancestor.is_some(),
                "--ancestor",
                "which fits where and how large families start",
            ),
            (self.tuple, "--tuple", "which takes each trait for a family"),
            (self.ties.is_some(), "--ties", ties),
            (self.count, "--count", ties),
        ] {
            ensure!(
                !is_given,
                "{flag} has no meaning with --cost {FITTED_COST}, {reason}"
            );
        }
        Ok(())
    }

    /// Under a fitted cost this is only a stand-in, which solves nothing.
    pub fn model(&self, warnings: &Arc<Warnings>) -> Result<CostModel> {
        if self.is_fitted() {
            self.check_fitted()?;
        }
        ensure!(
            self.min_length.is_none() || self.edge_exponent.is_some() || self.is_fitted(),
            "--min-length has no effect without --edge-exponent or --cost {FITTED_COST}"
        );

        let base = || CostModel::new(ChangeCost::Linear);
        let mut preset = self.base.clone().unwrap_or_else(base);
        if let Some(cost) = self.cost.as_ref().filter(|_| !self.is_fitted()) {
            preset.cost = parse_cost(cost, warnings)?;
        }

        let model = CostModel {
            gain: self.gain.unwrap_or(preset.gain),
            loss: self.loss.unwrap_or(preset.loss),
            origin: self.origin.or(preset.origin),
            extinction: self.extinction.or(preset.extinction),
            edge_exponent: self.edge_exponent.unwrap_or(preset.edge_exponent),
            min_length: self.min_length.unwrap_or(preset.min_length),
            ancestor: self.ancestor.or(preset.ancestor),
            ..preset
        };
        ensure!(
            !self.tuple || model.zero_steps().is_none(),
            Refusal::TupleWithOrigin
        );

        if model.ancestor.is_some() && model.uses_lengths() {
            warnings.once("ancestor's edge", || {
                "the edge from --ancestor has the length 1, so with --edge-exponent the labels \
                 depend on the unit of the branch lengths. Scale the tree so that 1 suits that \
                 edge"
                    .into()
            });
        }
        Ok(model)
    }

    pub fn ties(&self) -> Result<Ties> {
        match (self.ties.unwrap_or_default(), self.seed) {
            (Ties::Random(_), seed) => Ok(Ties::Random(seed.unwrap_or(0))),
            (ties, _) => Ok(ties),
        }
    }

    /// Each flag that changes the answers.
    pub fn describe(&self, model: &CostModel) -> Description {
        if self.is_fitted() {
            return vec![
                ("cost", Some(FITTED_COST.into())),
                (
                    "min-length",
                    self.min_length.map(|length| length.to_string()),
                ),
            ];
        }

        let unless =
            |number: Decimal, default| (number.to_f64() != default).then(|| number.to_string());
        let rule = TIE_RULES
            .iter()
            .find(|(ties, _)| *ties == self.ties.unwrap_or_default());
        let is_random = matches!(self.ties, Some(Ties::Random(_)));

        let origin = model.origin.map(|origin| match origin {
            Origin::Priced(price) => price.to_string(),
            Origin::Once => "once".into(),
        });

        vec![
            ("cost", Some(model.cost.to_string())),
            ("gain", unless(model.gain, 1.0)),
            ("loss", unless(model.loss, 1.0)),
            ("origin", origin),
            ("extinction", model.extinction.map(|x| x.to_string())),
            ("edge-exponent", unless(model.edge_exponent, 0.0)),
            (
                "min-length",
                model.uses_lengths().then(|| model.min_length.to_string()),
            ),
            ("ancestor", model.ancestor.map(|label| label.to_string())),
            ("tuple", given(self.tuple)),
            ("ties", rule.map(|(_, choice)| choice.name.into())),
            (
                "seed",
                is_random.then(|| self.seed.unwrap_or(0).to_string()),
            ),
        ]
    }
}

fn parse_cost(text: &str, warnings: &Arc<Warnings>) -> Result<ChangeCost> {
    let number = |part: &str| {
        let parsed = part.trim().parse::<Decimal>();
        parsed.map_err(|reason| anyhow!("--cost {text}: {} {reason}", quoted(part)))
    };

    Ok(match text.split_once(':').unwrap_or((text, "")) {
        ("linear", "") => ChangeCost::Linear,
        ("squared", "") => ChangeCost::Squared,
        ("log", "") => ChangeCost::Log,
        ("power", exponent) => ChangeCost::Power(number(exponent)?),
        ("capped", cap) => ChangeCost::Capped(number(cap)?),
        ("affine", both) => {
            let (open, extend) = both
                .split_once(',')
                .context("--cost affine needs two numbers, as in affine:10,1")?;
            ChangeCost::Affine {
                open: number(open)?,
                extend: number(extend)?,
            }
        }
        ("table", path) if !path.is_empty() => input::read_table(Path::new(path), warnings)?,
        ("matrix", path) if !path.is_empty() => input::read_matrix(Path::new(path), warnings)?,
        _ => bail!("--cost {} is not known; use {COSTS}", quoted(text)),
    })
}
