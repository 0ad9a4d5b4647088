//! Pictures, the report and one branch's list, made from the tables of a finished run.
//!
//! `read` turns tables back into trees, and `plot` chooses what to draw. `figure` draws it for a
//! paper and `picture` in full, both as SVG, which `export` makes PDF or PNG. `report` puts the
//! trees into a page as data, which the page's own script draws. `branch` lists one
//! branch's changes.

mod branch;
mod depths;
mod export;
mod figure;
mod font;
mod markup;
mod palette;
mod picture;
mod plot;
mod read;
mod report;
mod words;

pub use export::ImageFormat;
pub use plot::{Plot, plot_flags};
