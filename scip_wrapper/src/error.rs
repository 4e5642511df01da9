//! Errors of this crate, and their translation from and to SCIP's return codes.

use crate::sys::{self, SCIP_RETCODE};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{function} failed with SCIP return code {code}")]
    Call { function: &'static str, code: SCIP_RETCODE },
    #[error("SCIP {0} is not supported; espcuts needs SCIP 10")]
    UnsupportedVersion(String),
    #[error("the library has no function {0}; is it a complete SCIP 10?")]
    MissingSymbol(&'static str),
    #[error("espcuts is already bound to another SCIP library in this process")]
    OtherLibrary,
    #[error("{0}")]
    NoHost(String),
    #[error("{0}")]
    InvalidCall(String),
}

pub(crate) fn check(function: &'static str, code: SCIP_RETCODE) -> Result<()> {
    match code {
        sys::OKAY => Ok(()),
        code => Err(Error::Call { function, code }),
    }
}
