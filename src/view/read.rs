//! Reading a run's tables back, from its folder or from memory, by the names of their columns.

mod counted;
mod edges;
mod families;
mod labelled;
mod lengths;
mod namesakes;
mod naming;
mod outline;
mod reader;
mod source;
mod starts;

pub use counted::{ChangeCount, CountedTree, Counting};
pub use edges::{ChangedEdge, ChangesReader, edges_of_nodes};
pub use families::descriptions;
pub use labelled::{LabelledTree, NodesReader};
pub use lengths::{LengthsReader, lengths_of};
pub use namesakes::{SharedNames, each_solved, trees_with_id};
pub use outline::{NodeTitles, Outline};
pub use reader::{ColumnPlace, TableReader};
pub use source::RunTables;
pub use starts::StartsReader;
