//! The entry points for a `russcip::Model`.

use russcip::Model;
use scip_wrapper::Scip;

use crate::plugin::{self, Setting, Statistics};

/// Why the plugin was not included.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(scip_wrapper::Error);

/// What the model as written says about a solve's result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// The best solution's worst relative violation; infinite outside a function's domain.
    pub violation: Option<f64>,
    /// Why the result can be called neither optimal nor infeasible. Empty if SCIP's status stands.
    pub warnings: Vec<String>,
}

mod sealed {
    pub trait Sealed {}
    impl<State> Sealed for russcip::Model<State> {}
}

/// Adds espcuts to a [`russcip::Model`].
pub trait EspcutsExt: sealed::Sealed + Sized {
    /// Includes the plugin, before or after the problem is built.
    ///
    /// # Errors
    /// If the model lacks SCIP's default plugins, has the plugin already or has begun solving, or
    /// if SCIP is not of version 10.
    fn include_espcuts(self, setting: Setting) -> Result<Self, Error>;

    /// The plugin's part in the latest solve, or `None` if it is not included.
    fn espcuts_statistics(&self) -> Option<Statistics>;

    /// The final check of the latest solve, or `None` without the plugin or without a solve.
    fn espcuts_check(&self) -> Option<Check>;
}

impl<State> EspcutsExt for Model<State> {
    fn include_espcuts(self, setting: Setting) -> Result<Self, Error> {
        handle(&self).and_then(|scip| plugin::include(scip, setting)).map_err(Error)?;
        Ok(self)
    }

    fn espcuts_statistics(&self) -> Option<Statistics> {
        plugin::statistics(handle(self).ok()?)
    }

    fn espcuts_check(&self) -> Option<Check> {
        let review = plugin::review(handle(self).ok().filter(|scip| scip.has_begun_solving())?)?;
        Some(Check { violation: review.violation, warnings: review.doubts })
    }
}

#[allow(unsafe_code)]
fn handle<State>(model: &Model<State>) -> scip_wrapper::Result<Scip> {
    scip_wrapper::bind_linked()?;
    // SAFETY: the model owns an instance of the linked SCIP, and what keeps the handle dies with it.
    unsafe { Scip::from_raw(model.scip_ptr()) }
        .ok_or_else(|| scip_wrapper::Error::InvalidCall("the model has no SCIP instance".into()))
}
