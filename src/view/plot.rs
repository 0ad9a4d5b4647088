//! One picture of a run: what `minsum plot` does.

mod subject;

use std::path::Path;

use super::picture::{counts, labels};
use super::read::{Counting, RunTables};
use crate::api::Error;
use crate::folder::Finished;
use crate::output::Values;
use crate::run::{Results, classify};
use subject::{Selection, Subject};

/// Draws a finished run as SVG, from its folder or from tables in memory.
///
/// It draws one trait on one tree from the table `nodes`. Where no trait is chosen and the tree
/// has several, it draws how many go up and down on each branch, from `branches` or `nodes`. Where
/// no tree is chosen and there is a table `species`, it draws that. Only a folder has branch
/// lengths.
///
/// ```
/// use minsum::{Plot, Run};
///
/// let results = Run::new()
///     .path("data/example/orthofinder")
///     .option("write", "nodes,species")?
///     .to_memory()?;
///
/// let species_tree = Plot::of(&results).svg()?;
/// let gene_tree = Plot::of(&results).tree("OG0000002").svg()?;
/// assert!(species_tree.contains("Wyvern") && gene_tree.contains("Dragon_g2.1"));
/// # Ok::<(), minsum::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Plot<'a> {
    tables: RunTables<'a>,
    selection: Selection,
    is_cladogram: bool,
    /// What was wrong with a table that was added.
    fault: Option<Error>,
}

impl<'a> Plot<'a> {
    /// A plot without tables; [`Plot::table`] adds them.
    pub fn new() -> Plot<'a> {
        Plot::default()
    }

    /// Of a run in memory.
    pub fn of(results: &'a Results) -> Plot<'a> {
        results.tables.iter().fold(Plot::new(), |plot, frame| {
            let columns = frame.columns.iter();
            plot.table(
                frame.name,
                columns.map(|column| (&column.name, &column.values)),
            )
        })
    }

    /// Of the folder of a finished run.
    pub fn of_folder(path: impl AsRef<Path>) -> Result<Plot<'a>, Error> {
        let run = Finished::open(path.as_ref()).map_err(|error| classify(&error))?;
        Ok(Plot {
            tables: RunTables::of_folder(run),
            ..Plot::default()
        })
    }

    /// Adds a table with the name, columns and order of rows that a run gives it. Only columns of
    /// texts and of integers are read.
    pub fn table(
        mut self,
        name: &str,
        columns: impl IntoIterator<Item = (impl Into<String>, &'a Values)>,
    ) -> Plot<'a> {
        let columns = columns
            .into_iter()
            .map(|(name, values)| (name.into(), values));
        let added = self.tables.add(name, columns.collect());
        self.fault = self.fault.or(added.err().map(|error| classify(&error)));
        self
    }

    /// Chooses a tree, which is needed where the run has several.
    pub fn tree(mut self, id: &str) -> Plot<'a> {
        self.selection.tree = Some(id.into());
        self
    }

    /// Chooses a trait.
    pub fn trait_name(mut self, name: &str) -> Plot<'a> {
        self.selection.trait_name = Some(name.into());
        self
    }

    /// Gives the run's option `ancestor`, which tables in memory do not hold.
    pub fn ancestor(mut self, label: i32) -> Plot<'a> {
        self.tables.given_ancestor = Some(label);
        self
    }

    /// Sets the line under the title. That of a folder names the run's model.
    pub fn caption(mut self, text: &str) -> Plot<'a> {
        self.tables.given_caption = Some(text.into());
        self
    }

    /// Gives a flag of `minsum plot`, without its `--`, and its value.
    pub fn option(mut self, name: &str, value: &str) -> Result<Plot<'a>, Error> {
        self.selection.counting = match (name, value) {
            ("counts", "speciation") => Counting::Speciation,
            ("counts", "families") => Counting::Families,
            ("counts", "rapid") => Counting::Rapid,
            _ => {
                return Err(Error::Option(format!(
                    "there is no option --{name} {value}"
                )));
            }
        };
        Ok(self)
    }

    /// Ignores the branch lengths.
    pub fn cladogram(mut self) -> Plot<'a> {
        self.is_cladogram = true;
        self
    }

    /// The picture, as the text of an SVG file.
    pub fn svg(&self) -> Result<String, Error> {
        self.checked(|| self.draw())
    }

    /// The whole run as one page of HTML, as `minsum report` makes it. It needs the table
    /// `scores`, and a folder or the table `notes`. The settings of the picture do not matter.
    pub fn report(&self) -> Result<String, Error> {
        self.checked(|| super::report::report(&self.tables))
    }

    fn checked<T>(&self, make: impl FnOnce() -> anyhow::Result<T>) -> Result<T, Error> {
        match &self.fault {
            Some(fault) => Err(fault.clone()),
            None => make().map_err(|error| classify(&error)),
        }
    }

    fn draw(&self) -> anyhow::Result<String> {
        let mut subject = self.selection.find(&self.tables)?;
        if self.is_cladogram {
            subject.tree().lengths.clear();
        }

        let caption = match subject.namesakes(&self.tables)? {
            Some(namesakes) => format!("{namesakes}. {}", self.tables.caption()),
            None => self.tables.caption(),
        };
        Ok(match subject {
            Subject::Labels(problem) => labels::draw(&problem, &caption),
            Subject::Counts(counted) => counts::draw(&counted, &caption),
        })
    }
}
