//! What is wrong with a run as a whole, though no single problem has failed for it.

use anyhow::{Result, bail, ensure};

use crate::batch::Batch;
use crate::input::Source;
use crate::output::{Counts, Table};
use crate::warnings::Warnings;

/// The birth-and-death model takes any values for numbers of gene copies.
pub fn check_values_are_sizes(
    source: &Source,
    is_scaled: bool,
    is_cost: bool,
    warnings: &Warnings,
) -> Result<()> {
    if source.has_sequence_lengths() {
        let reason = "is for the sizes of gene families, but these values are the lengths of \
                      sequences; for sizes, give --gene-counts or --labels";
        ensure!(!is_cost, "--cost birth-death {reason}");
        warnings.once("lengths as copies", || format!("--write rapid {reason}"));
    }

    if is_scaled || source.packed_scale().is_some() {
        warnings.once("scaled copies", || {
            "the birth-and-death model takes the values after --scale for numbers of gene \
             copies, so every chance and p depends on the scale"
                .into()
        });
    }
    Ok(())
}

/// Only `scores` has rows for problems that failed.
pub fn warn_of_unseen_failures(batch: &Batch, counts: &Counts) {
    if counts.error > 0 && !batch.format.has(Table::Scores) {
        batch.warnings.once("unseen failures", || {
            let (error, all) = (counts.error, batch.unit().counted(counts.problems));
            format!("the tables lack {error} of {all}, which failed; --write scores says why")
        });
    }
}

pub fn check_nothing_lacks(batch: &Batch, counts: &Counts, is_shard: bool) -> Result<()> {
    batch.reshaping.warn_of_unmet_names(batch.warnings);

    let species = batch.context.species;
    if counts.ok > 0 && species.is_some_and(|map| map.names.has_unused_table()) {
        batch.warnings.once("unused species", || {
            "--species lists no leaf of the trees, so the species come from the leaves' tags and \
             names; spell the leaves as the trees do"
                .into()
        });
    }

    match (batch.source.unmet(), counts.problems) {
        (Some(unmet), 0) => bail!(unmet),
        (None, 0) if !is_shard => {
            bail!("there is nothing to solve: the table has a header, but no rows of values")
        }
        (Some(unmet), _) => batch.warnings.once("unmet", || unmet),
        (None, _) => {}
    }
    Ok(())
}
