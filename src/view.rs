//! Pictures and the report, made from the tables of a finished run.

mod canvas;
mod families;
mod labels;
mod markup;
mod plot;
mod report;
mod tables;

pub use plot::{Wanted, plot};
pub use report::report;
