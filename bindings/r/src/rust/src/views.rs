//! The picture, the report and the list of one branch, from a run's tables or its folder.

use extendr_api::prelude::*;
use minsum::{Error, Plot, Values};

use crate::{Outcome, columns, part, request, texts_of, words};

/// `view` has a run's `tables` or its `folder`, and the `flags` and `renamed` names of a picture.
pub fn make<T>(
    view: &List,
    make: impl FnOnce(Plot) -> std::result::Result<T, Error>,
) -> Outcome<T> {
    let tables = tables(&part(view, "tables")?).ok_or("a table is not as a run makes it")?;
    let folder = request::paths(view, "folder")?.pop();
    let mut plot = folder
        .map_or(Ok(Plot::new()), Plot::of_folder)
        .map_err(words)?;

    for (name, columns) in &tables {
        plot = plot.table(name, columns.iter().map(|(name, values)| (*name, values)));
    }
    let renamed: Strings = part(view, "renamed")?;
    for (name, shown) in renamed
        .names()
        .into_iter()
        .flatten()
        .zip(texts_of(&renamed))
    {
        plot = plot.rename(name, shown.as_ref());
    }
    for (name, value) in request::flags(&part(view, "flags")?) {
        let set = match value {
            Some(value) => plot.option(&name, value),
            None => plot.switch(&name),
        };
        plot = set.map_err(words)?;
    }
    make(plot).map_err(words)
}

/// A table's name, and its named columns.
type NamedTable = (&'static str, Vec<(&'static str, Values)>);

fn tables(list: &List) -> Option<Vec<NamedTable>> {
    let table = |(name, table): (&'static str, Robj)| {
        let column = |(name, cells): (&'static str, Robj)| Some((name, columns::import(&cells)?));
        Some((
            name,
            table.as_list()?.iter().map(column).collect::<Option<_>>()?,
        ))
    };
    list.iter().map(table).collect()
}

/// The pixels as R's graphics devices take them: an integer for each, with red in its lowest byte.
pub fn raster((width, height, rgba): (u32, u32, Vec<u8>)) -> List {
    let pixels = rgba
        .as_chunks()
        .0
        .iter()
        .map(|&pixel| i32::from_le_bytes(pixel));
    list!(
        width = width as i32,
        height = height as i32,
        pixels = pixels.collect::<Vec<i32>>()
    )
}
