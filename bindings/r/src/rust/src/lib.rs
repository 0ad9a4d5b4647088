//! The native part of the R package: it fills in a [`minsum::Run`], and hands its columns back.
//!
//! Errors and warnings are returned as values. R raises them by jumping over the stack, which
//! must not happen across Rust's frames.

mod cells;
mod columns;
mod phylo;
mod request;
mod views;

use std::path::Path;

use extendr_api::prelude::*;
use minsum::Comparison;

/// An error in words for the user.
type Outcome<T> = std::result::Result<T, String>;

/// R's strings cannot hold a NUL.
fn words(error: impl ToString) -> String {
    error.to_string().replace('\0', "")
}

/// An item of a list that the package's R half has made.
fn part<T: TryFrom<Robj, Error = Error>>(list: &List, name: &str) -> Outcome<T> {
    let found = list.iter().find(|(own, _)| *own == name);
    T::try_from(found.map(|(_, item)| item).unwrap_or_default()).map_err(words)
}

/// From version 4.5, R gives an empty vector a misaligned address. `Strings::iter` and `Deref`
/// would make a slice of that, so all texts are read through this.
fn texts_of(strings: &Strings) -> &[Rstr] {
    match strings.as_robj().is_empty() {
        true => &[],
        false => strings.as_slice(),
    }
}

/// The form in which every function here answers.
fn answer<T: Into<Robj>>(work: impl FnOnce() -> Outcome<T>) -> List {
    match work() {
        Ok(value) => list!(value = value.into()),
        Err(error) => list!(error = error),
    }
}

#[extendr]
fn engine_run(request: List, tick: Function) -> List {
    answer(|| {
        let folder = request::paths(&request, "out")?.pop();

        request::carry_out(&request, &tick, |run| match folder {
            Some(folder) => Ok((run.to_folder(folder)?, Vec::new())),
            None => {
                let results = run.for_views().with_given_nodes().to_memory()?;
                Ok((results.summary, results.tables))
            }
        })
    })
}

#[extendr]
fn engine_compare(request: List, tick: Function) -> List {
    answer(|| {
        let own = request::flags(&part(&request, "own")?);

        request::carry_out(&request, &tick, |run| {
            let mut comparison = Comparison::of(run);
            for (name, value) in own {
                comparison = comparison.option(&name, value.unwrap_or_default())?;
            }

            let results = comparison.to_memory()?;
            Ok((results.summary, results.tables))
        })
    })
}

#[extendr]
fn engine_raster(view: List) -> List {
    answer(|| views::make(&view, |plot| plot.rgba()).map(views::raster))
}

#[extendr]
fn engine_save(view: List) -> List {
    answer(|| {
        let file = request::paths(&view, "file")?.pop().unwrap_or_default();
        views::make(&view, |plot| plot.save(file))
    })
}

#[extendr]
fn engine_report(view: List) -> List {
    answer(|| {
        let genes = request::paths(&view, "genes")?.pop();
        views::make(&view, |plot| {
            plot.report_with(genes.as_ref().map(Path::new))
        })
        .map(words)
    })
}

#[extendr]
fn engine_branch(view: List) -> List {
    answer(|| {
        let (leaves, background): (String, bool) =
            (part(&view, "leaves")?, part(&view, "background")?);
        let genes = request::paths(&view, "genes")?.pop();
        let genes = genes.as_ref().map(Path::new);

        let frame = views::make(&view, |plot| match background {
            true => plot.background(&leaves, genes),
            false => plot.branch(&leaves, genes),
        })?;
        Ok(columns::export_frame(frame))
    })
}

#[extendr]
fn engine_tree(phylo: List) -> List {
    answer(|| phylo::convert(&phylo))
}

extendr_module! {
    mod minsum;
    fn engine_run;
    fn engine_compare;
    fn engine_raster;
    fn engine_save;
    fn engine_report;
    fn engine_branch;
    fn engine_tree;
}
