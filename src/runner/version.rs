//! The answer to `--version`.
//!
//! Pyomo takes the first number for SCIP's version and waits only two seconds, so SCIP comes first,
//! nothing is installed, and a slow search is given up.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use scip_wrapper::{DiscoveryError, PINNED_SCIP_VERSION, Search};

use super::input::options::arguments::Arguments;
use super::messages::error::RunError;

const PATIENCE: Duration = Duration::from_secs(1);

pub(super) fn text(arguments: &Arguments) -> Result<String, RunError> {
    let search = Search { offline: true, ..arguments.search() };
    // A library that the user named is an error if it is unusable, however long that takes to tell.
    let patience = if search.library.is_some() { Duration::MAX } else { PATIENCE };
    let (sender, receiver) = mpsc::channel();
    let _ = thread::Builder::new().spawn(move || sender.send(search.bind(&|_| {})));
    let scip = match (receiver.recv_timeout(patience), scip_wrapper::scip_version()) {
        (Ok(Ok(path)), Some(version)) => format!("{version} ({})", path.display()),
        (Ok(Err(error @ DiscoveryError::Unusable { .. })), _) => return Err(error.into()),
        _ => {
            format!("{PINNED_SCIP_VERSION} (not located; installed on first use if none is found)")
        }
    };
    Ok(format!("SCIP version {scip}\nespcuts {}\n", env!("CARGO_PKG_VERSION")))
}
