//! The settings of a run, each under the name of its flag.
//!
//! A flag is one entry in the list of its group. The program's help, [`crate::Run::option`] and
//! the keywords of Python and R all follow from those lists.

mod execution;
mod fit;
pub mod flag;
mod input;
mod model;
mod output;
mod reshape;
mod species;

use std::ffi::OsStr;

use anyhow::{Result, bail};

pub use execution::{ExecutionSettings, Existing};
pub use fit::{FitSettings, ModelUse};
pub use flag::FlagHelp;
pub use input::InputSettings;
pub use model::ModelSettings;
pub use output::{Destination, OutputSettings};
pub use reshape::ReshapeSettings;
pub use species::SpeciesSettings;

/// Everything that can be set.
#[derive(Default)]
pub struct Settings {
    pub input: InputSettings,
    pub reshape: ReshapeSettings,
    pub model: ModelSettings,
    pub fit: FitSettings,
    pub species: SpeciesSettings,
    pub output: OutputSettings,
    pub execution: ExecutionSettings,
}

impl Settings {
    /// Each flag, under the heading of its group.
    pub fn flags() -> Vec<(&'static str, FlagHelp)> {
        fn under<S>(
            heading: &'static str,
            flags: &[flag::Flag<S>],
        ) -> Vec<(&'static str, FlagHelp)> {
            flags.iter().map(|flag| (heading, flag.help)).collect()
        }

        [
            under("Input", input::FLAGS),
            under("Rooting and dropping", reshape::FLAGS),
            under("Model", model::FLAGS),
            under("Model", fit::FLAGS),
            under("Species tree", species::FLAGS),
            under("Output", output::FLAGS),
            under("Execution", execution::FLAGS),
        ]
        .concat()
    }

    /// Sets one flag. A switch has no value.
    pub fn set(&mut self, name: &str, value: Option<&OsStr>) -> Result<()> {
        let outcome = flag::set(input::FLAGS, &mut self.input, name, value)
            .or_else(|| flag::set(reshape::FLAGS, &mut self.reshape, name, value))
            .or_else(|| flag::set(model::FLAGS, &mut self.model, name, value))
            .or_else(|| flag::set(fit::FLAGS, &mut self.fit, name, value))
            .or_else(|| flag::set(species::FLAGS, &mut self.species, name, value))
            .or_else(|| flag::set(output::FLAGS, &mut self.output, name, value))
            .or_else(|| flag::set(execution::FLAGS, &mut self.execution, name, value));
        if let Some(outcome) = outcome {
            // Families are solved on a species tree, not laid on one.
            if self.input.gene_counts
                && let Some(tree) = self.species.take_tree()
            {
                self.input.tree_of_counts = Some(tree);
            }
            return outcome;
        }

        let names = Settings::flags().into_iter().map(|(_, flag)| flag.name);
        let distance = |known: &&str| strsim::damerau_levenshtein(known, name);
        match names
            .min_by_key(distance)
            .filter(|nearest| distance(nearest) <= 2)
        {
            Some(nearest) => bail!("there is no option --{name}; did you mean --{nearest}?"),
            None => bail!("there is no option --{name}"),
        }
    }
}
