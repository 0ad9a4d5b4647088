//! The settings that shape a table's rows.

/// Which release's columns the tables have. A run folder keeps those that it was started with.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Edition {
    First,
    Second,
    #[default]
    Third,
}

/// How `--write trees` annotates its trees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum TreeFormat {
    #[default]
    Nexus,
    Nhx,
}

/// All that a table may ask about the run's output.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Style {
    pub edition: Edition,
    /// Whether `scores` has the column `optima`.
    pub count: bool,
    /// Whether the trees are laid on a species tree, which gives `nodes` and `changes` more columns.
    pub species: bool,
    /// Whether the cost is a fitted model, whose chances take the place of the columns about ties.
    pub fitted: bool,
    /// Whether families are tested, which gives `changes` the column `p`.
    pub rapid: bool,
    /// Whether the trees are rooted by the species tree, which gives `scores` the column `roots`.
    pub roots: bool,
    /// Whether the table `changes` is written, whose rows `starts` then counts.
    pub changes: bool,
    /// Whether names that a spreadsheet would run as formulas are left as they are.
    pub raw_names: bool,
    pub tree_format: TreeFormat,
    /// The annotation that holds a node's label, unless that is [`Style::TREE_KEY`].
    pub tree_key: Option<String>,
}

impl Style {
    pub const TREE_KEY: &str = "label";

    /// Whether `branches` counts the changes of rapid families.
    pub fn counts_rapid(&self) -> bool {
        self.rapid && self.has_third_columns()
    }

    /// Whether the tables have the columns that came after the first release.
    #[inline]
    pub fn has_second_columns(&self) -> bool {
        self.edition >= Edition::Second
    }

    /// Whether they have those that came after the second.
    #[inline]
    pub fn has_third_columns(&self) -> bool {
        self.edition >= Edition::Third
    }
}
