//! From a model to a signomial program over variables of known sign.

mod choices;
mod column;
mod expansion;
mod form;
mod functions;
mod means;
mod plain;
mod signs;
mod tables;

pub use choices::Choices;
pub use column::Source;
pub use form::{Form, Link};
pub use signs::{Case, Signs};
