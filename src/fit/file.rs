//! `fit.json`: the model of each tree. docs/formats.md explains its keys.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::gather::GatheredTree;
use crate::birth_death::{Amounts, FamilyModel, Fit, Step};
use crate::cost::rounded;
use crate::failure::{Cause, Failure};
use crate::folder::{FIT_FILE, unchanged_fit};
use crate::warnings::{quoted, some_of};

/// A fit is good to fewer digits than this. A run uses it as it is stored, so that the file repeats it.
const DIGITS: usize = 7;
/// How far a list of chances may add up to more than 1, through rounding.
const SUM_SLACK: f64 = 1e-3;

/// One tree's entry. This type is the format.
#[derive(Clone, Serialize, Deserialize)]
pub struct StoredFit {
    pub tree: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub converged: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steps: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub log_likelihood: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub families: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub too_large: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub misfit: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shape: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    fingerprint: Option<String>,
    leaves: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    parents: Option<Vec<u32>>,
    pub multipliers: Vec<f64>,
    start: Vec<f64>,
    duplication: Vec<f64>,
    loss: Vec<f64>,
    gain: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<[f64; 3]>,
    root: Vec<f64>,
    young: Vec<f64>,
}

impl StoredFit {
    pub fn new(tree: &GatheredTree, Fit { model, report }: Fit, fingerprint: String) -> StoredFit {
        let round = |number: f64| rounded(number, DIGITS);
        let all = |numbers: &[f64]| numbers.iter().copied().map(round).collect();
        let amounts =
            |kind: fn(&Amounts) -> f64| model.amounts.iter().map(kind).map(round).collect();

        StoredFit {
            tree: tree.id.clone(),
            converged: Some(report.converged),
            steps: Some(report.steps),
            log_likelihood: Some(rounded(report.log_likelihood, 10)),
            families: Some(report.families),
            too_large: Some(report.too_large),
            misfit: Some(rounded(report.misfit, 3)),
            rate: report.rate.map(round),
            shape: report.shape.map(round),
            fingerprint: Some(fingerprint),
            leaves: tree.leaves.clone(),
            parents: Some(tree.parents.clone()),
            multipliers: all(&model.multipliers),
            start: all(&model.start),
            duplication: amounts(|amounts| amounts.duplication),
            loss: amounts(|amounts| amounts.loss),
            gain: amounts(|amounts| amounts.gain),
            errors: report
                .errors
                .iter()
                .map(|node| node.map(|error| rounded(error, 3)))
                .collect(),
            root: all(&model.root),
            young: all(&model.young),
        }
    }

    pub fn model(&self, parents: &[u32]) -> FamilyModel {
        let amounts = |node: usize| match node {
            0 => Amounts::default(),
            _ => Amounts {
                duplication: self.duplication[node],
                loss: self.loss[node],
                gain: self.gain[node],
            },
        };

        FamilyModel {
            parents: parents.to_vec(),
            multipliers: self.multipliers.clone(),
            start: self.start.clone(),
            amounts: (0..self.start.len()).map(amounts).collect(),
            root: self.root.clone(),
            young: self.young.clone(),
        }
    }

    /// What can be told without the tree.
    fn check(&self) -> Result<()> {
        let per_node = [
            ("duplication", &self.duplication),
            ("loss", &self.loss),
            ("gain", &self.gain),
        ];
        let chances = [
            ("start", &self.start),
            ("root", &self.root),
            ("young", &self.young),
        ];

        for (key, numbers) in per_node
            .iter()
            .chain(&chances)
            .chain(&[("multipliers", &self.multipliers)])
        {
            ensure!(!numbers.is_empty(), "{key} is empty");
            if let Some(number) = numbers.iter().find(|number| **number < 0.0) {
                bail!("{key} holds {number}, but no value may be negative");
            }
        }
        for (key, numbers) in per_node {
            let (count, nodes) = (numbers.len(), self.start.len());
            ensure!(
                count == nodes,
                "{key} has {count} values and start has {nodes}, but both need one for each node"
            );
        }
        for (key, numbers) in chances {
            let sum: f64 = numbers.iter().sum();
            ensure!(
                sum <= 1.0 + SUM_SLACK,
                "the chances in {key} add up to {sum}, which is more than 1"
            );
        }

        ensure!(
            self.errors.is_empty() || self.errors.len() == self.start.len(),
            "errors needs an entry for each node"
        );
        ensure!(
            self.model(&[]).is_computable(),
            "an amount is too large: with the multiplier, duplication and loss may differ by at most {}, \
             and none may reach 1e150",
            Step::MAX_NET_GROWTH
        );
        Ok(())
    }

    /// In what way it is not of this tree, if any.
    fn difference(&self, tree: &GatheredTree) -> Option<String> {
        let (nodes, wanted) = (self.start.len(), tree.parents.len());

        if let Some((ours, theirs)) = self
            .leaves
            .iter()
            .zip(&tree.leaves)
            .find(|(ours, theirs)| ours != theirs)
        {
            Some(format!(
                "it has the leaf {} where the tree has {}",
                quoted(ours),
                quoted(theirs)
            ))
        } else if self.leaves.len() != tree.leaves.len() || nodes != wanted {
            let (leaves, wanted_leaves) = (self.leaves.len(), tree.leaves.len());
            Some(format!(
                "it has {leaves} leaves and {nodes} nodes, and the tree {wanted_leaves} and {wanted}"
            ))
        } else {
            let is_other = self
                .parents
                .as_ref()
                .is_some_and(|parents| *parents != tree.parents);
            is_other.then(|| "its leaves are joined in another way".into())
        }
    }
}

/// A line for each key, so that the short ones can be read by eye.
pub fn to_text(fits: &[StoredFit]) -> Result<String> {
    let text = serde_json::to_string_pretty(fits)?;
    let mut joined = String::with_capacity(text.len());

    for line in text.lines() {
        // The keys are indented by four spaces, and the items of their lists by more.
        if line.starts_with("     ") || line.starts_with("    ]") {
            joined.pop();
            joined += line.trim_start();
        } else {
            joined += line;
        }
        joined.push('\n');
    }
    Ok(joined)
}

fn parse(bytes: &[u8]) -> Result<Vec<StoredFit>> {
    let fits: Vec<StoredFit> =
        serde_json::from_slice(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes))?;
    for fit in &fits {
        fit.check()
            .with_context(|| format!("in the model of tree {}", quoted(&fit.tree)))?;
    }
    Ok(fits)
}

/// The file of `--fit`.
pub struct GivenFits {
    pub path: PathBuf,
    pub checksum: u128,
    fits: Vec<StoredFit>,
}

impl GivenFits {
    pub fn read(path: &Path) -> Result<GivenFits> {
        let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        let fits = parse(&bytes).with_context(|| {
            format!(
                "--fit needs the {FIT_FILE} of a run, but cannot use {}",
                path.display()
            )
        })?;

        Ok(GivenFits {
            path: path.into(),
            checksum: xxhash_rust::xxh3::xxh3_128(&bytes),
            fits,
        })
    }

    /// The model is taken as true, so it comes without the errors of its fit.
    pub(super) fn for_tree(&self, tree: &GatheredTree) -> Result<StoredFit, Failure> {
        let mut named = self.fits.iter().filter(|fit| fit.tree == tree.id);
        if let Some(fit) = named.clone().find(|fit| fit.difference(tree).is_none()) {
            return Ok(StoredFit {
                errors: Vec::new(),
                fingerprint: None,
                ..fit.clone()
            });
        }

        let (path, id) = (self.path.display(), quoted(&tree.id));
        let message = match named.find_map(|fit| fit.difference(tree)) {
            Some(how) => format!("the model in {path} does not match tree {id}: {how}"),
            None if self.fits.is_empty() => format!("{path} has no model"),
            None => {
                let ids: Vec<&str> = self.fits.iter().map(|fit| fit.tree.as_str()).collect();
                format!(
                    "{path} has no model of tree {id}, only of {}",
                    some_of(&ids)
                )
            }
        };
        Err(Failure::new(
            Cause::Tree,
            message + "; give the tree that was fitted, or leave out --fit",
        ))
    }
}

/// The fits in some folders, which are read only as far as they are needed.
pub(super) struct EarlierFits<'a> {
    folders: std::slice::Iter<'a, PathBuf>,
    fits: Vec<StoredFit>,
}

impl<'a> EarlierFits<'a> {
    pub fn new(folders: &'a [PathBuf]) -> EarlierFits<'a> {
        EarlierFits {
            folders: folders.iter(),
            fits: Vec::new(),
        }
    }

    /// A file that is changed or cannot be read is no fault, since the fit can be made again.
    pub fn find(&mut self, tree: &GatheredTree, fingerprint: &str) -> Option<StoredFit> {
        let is_same = |fit: &&StoredFit| {
            fit.fingerprint.as_deref() == Some(fingerprint)
                && fit.tree == tree.id
                && fit.difference(tree).is_none()
        };

        loop {
            if let Some(fit) = self.fits.iter().find(is_same) {
                return Some(fit.clone());
            }
            let bytes = unchanged_fit(self.folders.next()?).unwrap_or_default();
            self.fits = parse(&bytes).unwrap_or_default();
        }
    }
}
