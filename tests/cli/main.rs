//! The program, end to end.

mod birth_death;
mod branch;
mod cluster;
mod collections;
mod compare;
mod families;
mod figures;
mod labels;
mod limits;
mod many_traits;
mod models;
mod origins;
mod reading;
mod released;
mod rooting;
mod sandbox;
mod saved_forms;
#[cfg(unix)]
mod signals;
mod simulated;
mod species;
mod tables;
mod trees;
mod views;
