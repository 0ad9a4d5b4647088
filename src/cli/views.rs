//! `minsum plot`, `report` and `branch`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;

use super::args::CommandLine;
use super::console::say;
use super::new_file::NewFile;
use crate::output::RowWriter;
use crate::view::{ImageFormat, Plot, plot_flags};

const LIKELIEST_ONLY: &str = "these are the changes in each family's likeliest history. The figure \
                              sums over all histories, so its counts differ (see docs/pictures.md)";

pub fn plot(given: CommandLine) -> Result<()> {
    let output = given.path("output");
    let format = ImageFormat::of(&output)?;
    let mut plot = Plot::of_folder(given.path("run"))?;

    for flag in plot_flags() {
        plot = match (flag.value_name, given.raw(flag.name)) {
            (None, _) if given.switch(flag.name) => plot.switch(flag.name)?,
            (Some(_), Some(value)) => plot.option(flag.name, value)?,
            _ => plot,
        };
    }
    let image = plot.image(format)?;
    warn(plot.doubts());
    NewFile::write(&output, &image)
}

pub fn report(given: CommandLine) -> Result<()> {
    let genes: Option<PathBuf> = given.optional("genes");
    let page = Plot::of_folder(given.path("run"))?.report_with(genes.as_deref())?;
    NewFile::write(&given.path("output"), page.as_bytes())
}

pub fn branch(given: CommandLine) -> Result<()> {
    let mut plot = Plot::of_folder(given.path("run"))?;
    for flag in ["tree", "trait"] {
        if let Some(value) = given.raw(flag) {
            plot = plot.option(flag, value)?;
        }
    }

    let (names, genes): (String, Option<PathBuf>) = (given.value("names"), given.optional("genes"));
    let list = plot.list(&names, genes.as_deref(), given.switch("background"))?;

    if !given.switch("quiet") {
        say(format_args!("the branch to {}", list.title));
        if list.is_of_likeliest {
            say(format_args!("note: {LIKELIEST_ONLY}"));
        }
    }
    warn(list.notices.iter().chain(plot.doubts()));

    let raw_names = given.switch("raw-names");
    let mut out = RowWriter::csv(raw_names);
    out.bytes = RowWriter::header(&list.headings(), raw_names);
    list.write(&mut out);
    io::stdout().write_all(&out.bytes)?;
    Ok(())
}

fn warn<'a>(warnings: impl Iterator<Item = &'a String>) {
    warnings.for_each(|warning| say(format_args!("warning: {warning}")));
}
