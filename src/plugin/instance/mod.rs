//! What the techniques share within one SCIP instance: state, parameters and counts.

pub mod copies;
mod findings;
mod hooks;
pub mod overrides;
pub mod parameters;
mod part;
mod retired;
mod setting;
mod state;
mod statistics;

pub use findings::Doubt;
pub use hooks::{Allowance, TermService};
pub use part::Part;
pub use setting::{Setting, Switch};
pub use state::{Origin, Plugin};
pub use statistics::{Account, Concurrent, Ledger, Statistics};
