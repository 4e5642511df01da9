//! The searches' simplex method: a dual one on an explicit inverse, with warm starts from saved bases.
//!
//! It only suggests multipliers. Every bound is proved from them by weak duality, so an inaccurate
//! or unfinished solve gives a weak bound, never a wrong one.

mod basis;
pub mod cone;
mod dual;
mod proof;
mod row;
#[cfg(test)]
mod tests;

pub use basis::Saved;
pub use dual::{Dual, Task};
pub use proof::Infeasible;
pub use row::{Row, grain};
