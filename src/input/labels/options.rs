//! What a user can say about a label table, in place of what would be recognised.

/// Where a table has its leaves' names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Columns tree and leaf, then one for each trait.
    PerTree,
    /// A leaf in each row, a trait in each column.
    Rows,
    /// A leaf in each column, a family in each row.
    Columns,
    /// A row for each leaf and trait.
    Long,
    /// A line `>name`, then a number.
    Chromevol,
}

impl Layout {
    /// Its word after `--layout`.
    pub const fn name(self) -> &'static str {
        match self {
            Layout::PerTree => "per-tree",
            Layout::Rows => "rows",
            Layout::Columns => "columns",
            Layout::Long => "long",
            Layout::Chromevol => "chromevol",
        }
    }
}

/// What an empty cell is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Blank {
    #[default]
    Unknown,
    Zero,
}

/// What a table's cells hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CellContent {
    Numbers,
    /// A list of genes, whose number is the value.
    Genes,
}

/// Which column has no name, where the header is one name short.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UnnamedColumn {
    /// As R writes a table with row names.
    First,
    Last,
}

/// What the user has said about the table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TableOptions {
    pub layout: Option<Layout>,
    pub id_column: Option<String>,
    pub sheet: Option<String>,
    pub blank: Option<Blank>,
    pub cells: Option<CellContent>,
    pub unnamed_column: Option<UnnamedColumn>,
    /// Whether `--traits` picks some of its columns.
    pub selects_traits: bool,
}
