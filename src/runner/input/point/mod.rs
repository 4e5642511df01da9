//! A user's point, to start from or to audit with, in the variables that SCIP has.

mod added_values;
pub mod completion;
pub mod start;
