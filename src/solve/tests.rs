//! Seeded property tests. An exact enumeration holds every method on small trees, and the dense
//! programme holds the others on larger ones.

mod cases;
mod exactness;
mod lanes;
mod lemmas;
mod limits;
mod origins;
mod reference;
mod strategies;
mod twins;

pub(super) use strategies::linear_cases;
