//! The one branch and bound: queue, dives, threads, limits, pause and resume, progress and audit.
//!
//! Its bound is valid because the nodes that are open, and those that have left with a bound of
//! their own, always cover every solution below the cutoff. A [`Relaxation`] bounds and splits the
//! nodes. A [`Referee`] judges solutions and keeps the limits. [`Turns`] shares work among searches.
//! All values are to be minimized, and work is counted in about nanoseconds, never in seconds.

mod crew;
mod engine;
mod queue;
mod referee;
mod relaxation;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod turns;

pub use engine::{Search, Settings};
pub use queue::NEAR;
pub use referee::{Ending, Progress, Referee};
pub use relaxation::{Job, Open, Relaxation, Situation, Split, Start, Verdict};
pub use turns::{Standing, Terms, Turns};
