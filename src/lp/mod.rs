//! The searches' simplex method: a dual one on sparse factors, with warm starts from saved bases.
//! A small basis has a dense inverse instead, and primal steps serve where only the objective changes.
//!
//! It only suggests multipliers. Every bound is proved from them by weak duality, so an inaccurate
//! or unfinished solve gives a weak bound, never a wrong one.

mod basis;
pub mod cone;
mod dense;
mod dual;
mod elimination;
mod factors;
mod lists;
mod packed;
mod pricing;
mod primal;
mod proof;
#[cfg(feature = "record-lps")]
pub mod record;
mod row;
pub mod square;
#[cfg(test)]
mod tests;

pub use basis::Saved;
pub use dual::{Dual, Task};
pub use packed::Packed;
pub use proof::Infeasible;
pub use row::{Row, grain};
