//! The one way in which a name finds another: for labels, `--outgroup`, `--drop` and species.
//!
//! `index` holds a source's names, `spelling` knows how programs change them, `matching` pairs
//! them with a tree's leaves, and `affixes` finds them within longer names.

mod affixes;
mod index;
mod matching;
mod nearest;
mod spelling;

pub use affixes::Affixes;
pub use index::NameIndex;
pub use matching::{LeafMatches, NameMatch};
pub use spelling::{Leniency, endings, fold};
