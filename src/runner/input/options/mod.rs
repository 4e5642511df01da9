//! The command line, and SCIP's parameters from wherever the user gives them.

pub mod ampl;
pub mod arguments;
mod nearest;
pub mod parameters;
mod quantities;
