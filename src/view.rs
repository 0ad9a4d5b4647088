//! Pictures and the report, made from the tables of a finished run.
//!
//! `read` turns tables back into trees, `picture` draws those as SVG, and `plot` chooses what to
//! draw. `report` puts the trees into a page as data, which the page's own script draws.

mod markup;
mod palette;
mod picture;
mod plot;
mod read;
mod report;
mod words;

pub use plot::Plot;
