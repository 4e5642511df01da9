//! The entry points for a `russcip::Model`.

use russcip::Model;
use scip_wrapper::Scip;

use crate::plugin::{self, Setting, Statistics};

/// Why the plugin was not included.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(scip_wrapper::Error);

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
}

impl<State> EspcutsExt for Model<State> {
    fn include_espcuts(self, setting: Setting) -> Result<Self, Error> {
        handle(&self).and_then(|scip| plugin::include(scip, setting)).map_err(Error)?;
        Ok(self)
    }

    fn espcuts_statistics(&self) -> Option<Statistics> {
        plugin::statistics(handle(self).ok()?)
    }
}

#[allow(unsafe_code)]
fn handle<State>(model: &Model<State>) -> scip_wrapper::Result<Scip> {
    scip_wrapper::bind_linked()?;
    // SAFETY: the model owns an instance of the linked SCIP, and what keeps the handle dies with it.
    unsafe { Scip::from_raw(model.scip_ptr()) }
        .ok_or_else(|| scip_wrapper::Error::InvalidCall("the model has no SCIP instance".into()))
}
