//! Keeps SCIP from answers that are wrong on the model as written.

pub mod aggregations;
pub mod cancellation;
pub mod domains;
pub mod dual_tolerance;
mod even_roots;
pub mod false_reductions;
pub mod huge_ranges;
pub mod ordering;
pub mod review;
pub mod row_basis;
pub mod second_opinion;
pub mod slack;
pub mod symmetry;
pub mod verification;
