//! The leaves' values: where they come from, and how they find their leaves.
//!
//! `open` works out what a source is, and `labeller` gives trees their problems from it. Between
//! them stands one file for each kind of source, and below those `table`, `lookup` and `value`.

mod by_leaf;
mod by_tree;

mod characters;
mod chromevol;
mod families;
mod first_trees;
mod labeller;
mod last_read;
mod long;
mod lookup;
mod matrix;
mod open;
mod options;
mod own;
mod phylip;
mod problem;
mod scale;
mod sequences;
mod table;
mod value;
mod value_list;

pub use labeller::{LabelBuffers, Labeller, MatchedTree, SliceLabeller, TraitSlice, TreeLabeller};
pub use matrix::LabelMatrix;
pub use open::{LabelSource, OpenLabels, plan_families};
pub use options::{Blank, CellContent, Layout, TableOptions, UnnamedColumn};
pub use scale::Scale;
pub use sequences::as_leaf_name;
pub use table::{
    Cell, Cells, LabelFrame, LabelTable, Plan, RowReader, SplitRow, is_cafe_id, is_one_of,
    may_be_margin,
};
pub use value::{Separators, ValueSyntax};
