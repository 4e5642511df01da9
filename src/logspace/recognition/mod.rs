//! From a model to a signomial program over variables of known sign.

mod expansion;
mod form;
mod signs;

pub use form::{Form, Source};
pub use signs::{Case, Signs};
