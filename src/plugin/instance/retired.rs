//! Parameters of parts that the plugin no longer has. They are accepted, and change nothing.

use scip_wrapper::{Result, Scip};

pub fn declare(_: Scip) -> Result<()> {
    Ok(())
}
