//! A finished run, to be looked at: what `minsum plot`, `report` and `branch` do.

mod settings;
mod subject;

use std::ffi::OsStr;
use std::path::Path;

use anyhow::{Context, ensure};

use super::branch::{BranchList, BranchRequest};
use super::export::{ImageFormat, Raster};
use super::read::RunTables;
use super::{figure, picture, report};
use crate::api::Error;
use crate::folder::Finished;
use crate::options::flag::{self, FlagHelp};
use crate::output::{Frame, RowWriter, Values};
use crate::run::{Results, classify};
use settings::{FLAGS, PlotSettings};
pub use subject::Selection;
use subject::Subject;

/// The flags that [`Plot::option`] and [`Plot::switch`] take.
pub fn plot_flags() -> impl Iterator<Item = FlagHelp> {
    FLAGS.iter().map(|flag| flag.help)
}

/// Draws a finished run, from its folder or from tables in memory. It also makes the run's
/// [report](Plot::report), and the list of one [branch](Plot::branch).
///
/// It draws one trait on one tree from the table `nodes`. Where no trait is chosen and the tree
/// has several, it draws how many go up and down on each branch, from `branches` or `nodes`. Where
/// no tree is chosen and there is a table `species`, it draws that. A run in memory has branch
/// lengths only after [`Run::for_views`](crate::Run::for_views).
///
/// ```
/// use minsum::{Plot, Run};
///
/// let results = Run::new()
///     .path("data/example/orthofinder")
///     .option("write", "nodes,species")?
///     .for_views()
///     .to_memory()?;
///
/// let species_tree = Plot::of(&results).option("width", "85")?.svg()?;
/// let gene_tree = Plot::of(&results).tree("OG0000002").pdf()?;
/// assert!(species_tree.contains("Wyvern") && gene_tree.starts_with(b"%PDF"));
/// # Ok::<(), minsum::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Plot<'a> {
    tables: RunTables<'a>,
    settings: PlotSettings,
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

    /// Adds a table with the name, columns and order of rows that a run gives it.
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
        self.settings.selection.tree = Some(id.into());
        self
    }

    /// Chooses a trait.
    pub fn trait_name(mut self, name: &str) -> Plot<'a> {
        self.settings.selection.trait_name = Some(name.into());
        self
    }

    /// Gives the run's option `ancestor`, which tables in memory hold only in their notes.
    pub fn ancestor(mut self, label: i32) -> Plot<'a> {
        self.tables.given_ancestor = Some(label);
        self
    }

    /// Sets a line of the legend. In the style `full`, it replaces the one that names the run's model.
    pub fn caption(mut self, text: &str) -> Plot<'a> {
        self.tables.given_caption = Some(text.into());
        self
    }

    /// Ignores the branch lengths.
    pub fn cladogram(mut self) -> Plot<'a> {
        self.settings.is_cladogram = true;
        self
    }

    /// Shows other words in place of a node's name, as a row of the option `names` does.
    pub fn rename(mut self, name: &str, shown: &str) -> Plot<'a> {
        self.settings.names.push([name.into(), shown.into()]);
        self
    }

    /// Gives a flag of `minsum plot`, without its `--`, and its value.
    pub fn option(self, name: &str, value: impl AsRef<OsStr>) -> Result<Plot<'a>, Error> {
        self.set(name, Some(value.as_ref()))
    }

    /// Gives a flag that has no value, such as `circular`.
    pub fn switch(self, name: &str) -> Result<Plot<'a>, Error> {
        self.set(name, None)
    }

    /// The picture, as the text of an SVG file.
    pub fn svg(&self) -> Result<String, Error> {
        self.checked(|| self.draw())
    }

    /// The picture as a PDF file, which holds its font.
    pub fn pdf(&self) -> Result<Vec<u8>, Error> {
        self.image(ImageFormat::Pdf)
    }

    /// The picture as a PNG file, at 600 dots an inch unless it is very large.
    pub fn png(&self) -> Result<Vec<u8>, Error> {
        self.image(ImageFormat::Png)
    }

    /// The pixels of that file: its width, its height, and row by row four bytes for each, which
    /// are red, green, blue and 255.
    pub fn rgba(&self) -> Result<(u32, u32, Vec<u8>), Error> {
        let pixels = self.checked(|| Raster::of(&self.draw()?))?.pixels;
        Ok((pixels.width(), pixels.height(), pixels.take()))
    }

    /// Writes the picture to a file whose name ends in `.svg`, `.pdf` or `.png`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        self.checked(|| {
            let image = ImageFormat::of(path)?.convert(self.draw()?)?;
            std::fs::write(path, image).with_context(|| format!("cannot write {}", path.display()))
        })
    }

    /// The whole run as one page of HTML, as `minsum report` makes it. It needs the table
    /// `scores`, and a folder or the table `notes`. The settings of the picture do not matter.
    pub fn report(&self) -> Result<String, Error> {
        self.report_with(None)
    }

    /// The table of `minsum branch`: the changes on the branch above a node, or above the last
    /// common ancestor of some leaves with commas between their `names`. `genes` is a table of gene
    /// lists or an OrthoFinder folder. Of the picture's settings, the tree and the trait count.
    pub fn branch(&self, names: &str, genes: Option<&Path>) -> Result<Frame, Error> {
        self.list(names, genes, false).map(frame_of)
    }

    /// The same with `--background`: every solved family, for an enrichment test.
    pub fn background(&self, names: &str, genes: Option<&Path>) -> Result<Frame, Error> {
        self.list(names, genes, true).map(frame_of)
    }

    /// The report with `--genes`: its tables of a branch also list the genes from this source.
    pub fn report_with(&self, genes: Option<&Path>) -> Result<String, Error> {
        self.checked(|| report::report(&self.tables, genes))
    }

    pub(crate) fn list(
        &self,
        names: &str,
        genes: Option<&Path>,
        is_background: bool,
    ) -> Result<BranchList, Error> {
        let selection = &self.settings.selection;
        let request = BranchRequest {
            names,
            selection,
            genes,
            is_background,
        };
        self.checked(|| BranchList::of(&self.tables, &request))
    }

    pub(crate) fn doubts(&self) -> impl Iterator<Item = &String> {
        self.tables.doubts()
    }

    pub(crate) fn image(&self, format: ImageFormat) -> Result<Vec<u8>, Error> {
        self.checked(|| format.convert(self.draw()?))
    }

    fn set(mut self, name: &str, value: Option<&OsStr>) -> Result<Plot<'a>, Error> {
        let unknown = || format!("a picture has no option --{name}");
        let outcome = flag::set(FLAGS, &mut self.settings, name, value).with_context(unknown);

        match outcome.flatten() {
            Ok(()) => Ok(self),
            Err(error) => Err(Error::Option(format!("{error:#}"))),
        }
    }

    fn checked<T>(&self, make: impl FnOnce() -> anyhow::Result<T>) -> Result<T, Error> {
        match &self.fault {
            Some(fault) => Err(fault.clone()),
            None => make().map_err(|error| classify(&error)),
        }
    }

    fn draw(&self) -> anyhow::Result<String> {
        let (settings, tables) = (&self.settings, &self.tables);
        ensure!(
            !(settings.is_full && settings.is_circular),
            "--circular cannot be used with --style full, which has a row for each node"
        );

        let mut subject = settings.selection.find(tables)?;
        let mut notices = Vec::from_iter(subject.namesakes(tables)?);
        notices.extend(tables.notices());

        let clade = settings
            .clade
            .as_ref()
            .map(|names| subject.tree().find(names));
        let clade = clade.transpose().context("cannot use --clade")?;
        subject.tree().rename(&settings.names)?;
        if let Some(node) = clade {
            subject.keep_clade(node);
        }
        if settings.is_cladogram {
            subject.tree().lengths.clear();
        }

        let (title, width) = (settings.title.as_deref(), settings.width);
        Ok(if settings.is_full {
            let caption = &tables.caption();
            let page = picture::Page {
                title,
                notices: &notices,
                caption,
                width,
            };
            match subject {
                Subject::Labels(problem) => picture::labels::draw(&problem, page),
                Subject::Counts(counted) => picture::counts::draw(&counted, page),
            }
        } else {
            let (caption, is_circular) = (tables.given_caption.as_deref(), settings.is_circular);
            let page = figure::Page {
                title,
                notices: &notices,
                caption,
                width,
                is_circular,
            };
            match subject {
                Subject::Labels(problem) => figure::labels::draw(&problem, page),
                Subject::Counts(counted) => figure::counts::draw(&counted, page),
            }
        })
    }
}

fn frame_of(list: BranchList) -> Frame {
    let mut out = RowWriter::typed(&list.headings());
    list.write(&mut out);
    out.frame.expect("the writer is typed").finish("branch")
}
