//! How a source of labels was read, and the line that says so.

use std::fmt;

use super::labels::{Layout, Plan, Separators, is_one_of};
use crate::warnings::quoted;

/// What was made of one source of labels.
#[derive(Clone, Debug)]
pub struct Reading {
    /// What messages call it.
    pub source: String,
    pub kind: SourceKind,
    /// These three are `None` until the source has been read to its end.
    pub leaves: Option<usize>,
    pub traits: Option<usize>,
    pub unknown: Option<usize>,
    pub skipped_columns: FewNames,
    pub skipped_rows: FewNames,
    /// Whether lists of genes have `NA` or 0 where there is no gene.
    pub has_marked_absence: bool,
    /// What else a reader should know of the source.
    pub remarks: Vec<String>,
}

/// What kind of thing the values were in.
#[derive(Clone, Debug)]
pub enum SourceKind {
    Table(TableFacts),
    Chromevol,
    /// With the name of the format.
    Characters(&'static str),
    Sequences(SequenceFacts),
    /// The trees' own names or annotations.
    Trees,
    /// A caller's values, by leaf and trait.
    Given,
}

/// What lengths were taken from.
#[derive(Clone, Copy, Debug)]
pub struct SequenceFacts {
    pub codons: bool,
    pub is_aligned: bool,
    /// Whether a family had several files to choose from.
    pub has_twins: bool,
}

/// A table's plan, as far as it is told.
#[derive(Clone, Debug)]
pub struct TableFacts {
    pub layout: Layout,
    pub sheet: Option<String>,
    pub has_header: bool,
    pub has_unnamed_last: bool,
    /// Whether it has no header, and its first row is no leaf's.
    pub starts_with_spare_row: bool,
    /// Whether the first column is skipped, since its heading stands for none.
    pub skips_stand_in: bool,
    /// The columns of the leaves' and of the traits' names, where the layout has them.
    pub leaves: Option<NamedColumn>,
    pub traits: Option<NamedColumn>,
    pub notes: usize,
    pub genes: Option<Separators>,
}

/// A column's number from 0, and its heading.
#[derive(Clone, Debug)]
pub struct NamedColumn(pub usize, pub String);

/// The first few of some names, and how many there are.
#[derive(Clone, Debug, Default)]
pub struct FewNames {
    pub first: Vec<String>,
    pub count: usize,
}

impl Reading {
    pub fn new(source: &str, kind: SourceKind) -> Reading {
        Reading {
            source: source.into(),
            kind,
            leaves: None,
            traits: None,
            unknown: None,
            skipped_columns: FewNames::default(),
            skipped_rows: FewNames::default(),
            has_marked_absence: false,
            remarks: Vec::new(),
        }
    }

    pub fn table(&self) -> Option<&TableFacts> {
        match &self.kind {
            SourceKind::Table(table) => Some(table),
            _ => None,
        }
    }
}

impl TableFacts {
    pub fn of(plan: &Plan, sheet: Option<String>) -> TableFacts {
        let named = |column: usize| NamedColumn(column, plan.name(column).into());
        TableFacts {
            layout: plan.layout,
            sheet,
            has_header: plan.header.line.is_some(),
            has_unnamed_last: plan.has_unnamed_last(),
            starts_with_spare_row: plan.header.starts_with_spare_row,
            skips_stand_in: plan.header.has_stand_in
                && ![plan.roles.leaves, plan.roles.traits].contains(&Some(0)),
            leaves: plan.roles.leaves.map(named),
            traits: plan.roles.traits.map(named),
            notes: plan.roles.notes.len(),
            genes: plan.roles.genes.map(|genes| genes.separators),
        }
    }

    /// Whether the table itself says that its traits are gene families.
    fn has_families(&self) -> bool {
        let is_family = |NamedColumn(_, name): &NamedColumn| {
            is_one_of(name, "family genefamily orthogroup og hog")
        };
        self.genes.is_some() || self.traits.as_ref().is_some_and(is_family)
    }
}

impl FewNames {
    const SHOWN: usize = 5;

    pub fn add(&mut self, name: &str) {
        self.count += 1;
        if self.first.len() < FewNames::SHOWN {
            self.first.push(name.into());
        }
    }

    pub fn join(&mut self, later: &FewNames) {
        later.first.iter().for_each(|name| self.add(name));
        self.count += later.count - later.first.len();
    }
}

impl<S: AsRef<str>> FromIterator<S> for FewNames {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> FewNames {
        let mut few = FewNames::default();
        names.into_iter().for_each(|name| few.add(name.as_ref()));
        few
    }
}

impl fmt::Display for FewNames {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<String> = self.first.iter().map(|name| quoted(name)).collect();
        f.write_str(&shown.join(", "))?;
        match self.count - shown.len() {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}

impl fmt::Display for NamedColumn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            NamedColumn(column, name) if name.is_empty() => write!(f, "column {}", column + 1),
            NamedColumn(_, name) => write!(f, "column {}", quoted(name)),
        }
    }
}

impl fmt::Display for SourceKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            SourceKind::Table(table) => {
                let sheet = table
                    .sheet
                    .as_deref()
                    .map(|sheet| format!("sheet {}, ", quoted(sheet)));
                let header = if table.has_header { "" } else { ", no header" };
                write!(
                    f,
                    " ({}layout {}{header})",
                    sheet.unwrap_or_default(),
                    table.layout.name()
                )
            }
            SourceKind::Chromevol => write!(f, " (layout {})", Layout::Chromevol.name()),
            SourceKind::Characters(format) => write!(f, " ({format} matrix)"),
            SourceKind::Sequences(facts) => {
                let unit = if facts.codons { " in codons" } else { "" };
                match facts.is_aligned {
                    true => write!(
                        f,
                        " (lengths{unit} from an alignment, which are true only if it is not trimmed)"
                    ),
                    false => write!(f, " (lengths{unit} of sequences)"),
                }
            }
            SourceKind::Trees | SourceKind::Given => Ok(()),
        }
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted = |count: Option<usize>, one: &str, many: &str| match count.unwrap_or(0) {
            1 => format!("1 {one}"),
            count => format!("{count} {many}"),
        };
        let named = |column: Option<&NamedColumn>| {
            column
                .map(|column| format!(" named in {column}"))
                .unwrap_or_default()
        };

        let table = self.table();
        let traits = match table {
            Some(TableFacts {
                layout: Layout::Columns,
                traits: None,
                ..
            }) => " numbered by row".into(),
            _ => named(table.and_then(|table| table.traits.as_ref())),
        };
        let [one, many] = match table.is_some_and(TableFacts::has_families) {
            true => ["family", "families"],
            false => ["trait", "traits"],
        };
        write!(
            f,
            "{}{}: {}{}, {}{traits}, {}",
            self.source,
            self.kind,
            counted(self.leaves, "leaf", "leaves"),
            named(table.and_then(|table| table.leaves.as_ref())),
            counted(self.traits, one, many),
            counted(self.unknown, "unknown cell", "unknown cells"),
        )?;

        match table.and_then(|table| table.genes) {
            Some(Separators::Spaces) => {
                f.write_str("; genes are counted, with spaces between them")?
            }
            Some(_) => f.write_str("; genes are counted")?,
            None => {}
        }
        if self.has_marked_absence {
            f.write_str(", and NA or 0 is no gene")?;
        }
        for (what, names) in [
            ("column", &self.skipped_columns),
            ("row", &self.skipped_rows),
        ] {
            match names.count {
                0 => {}
                1 => write!(f, "; skipped {what} {names}")?,
                _ => write!(f, "; skipped {what}s {names}")?,
            }
        }
        self.remarks
            .iter()
            .try_for_each(|remark| write!(f, "; {remark}"))
    }
}
