//! Signomial terms, sums of them, and the graph that they come from. Nothing here knows of SCIP.

mod dcc;
mod graph;
mod monomial;
pub mod sparse;
mod sum;
mod term;

pub use dcc::{Dcc, Power, Shape, power_product};
pub use graph::{Function, Graph, Operation, Sum, Summand};
pub use monomial::Monomial;
pub use sum::Signomial;
pub use term::{Side, Term};

/// A vector that needs no allocation for a term of up to eleven factors.
pub type Small<T> = smallvec::SmallVec<[T; 12]>;
