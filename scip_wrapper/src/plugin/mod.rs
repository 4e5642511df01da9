//! What a plugin needs: a trait or function for each plugin type, and handles to SCIP's objects.
//!
//! A handle is a plain pointer that SCIP owns. It is valid while SCIP keeps the object: the
//! variables and expressions of the transformed problem until the end of the current run.

mod branching;
mod building;
mod callback;
mod checker;
mod choice;
mod constraint;
mod copying;
mod cut;
mod expression;
mod heuristic;
mod listener;
mod lp;
mod lp_solver;
mod nlp;
mod nonlinear_handler;
mod open_nodes;
mod original;
mod presolve_step;
mod presolver;
mod probing;
mod propagator;
mod search;
mod separator;
mod table;
mod takeover;
mod variable;

pub use building::Unary;
pub use callback::Effect;
pub use checker::{Checker, Phase};
pub use constraint::Constraint;
pub use cut::PreparedCut;
pub use expression::{Expr, ExprKind, OwnedExpr};
pub use heuristic::{Author, Heuristic, Moment};
pub use listener::Event;
pub use lp::{BasisStatus, Column, Lp, Row};
pub use lp_solver::is_debug_build;
pub use nlp::{LocalOptimum, LocalSolve};
pub use nonlinear_handler::{Enforcement, NonlinearHandler, Priorities, Sides};
pub use original::OriginalConstraint;
pub use presolver::{Presolved, Presolver, Timing};
pub use probing::Probing;
pub use propagator::Propagator;
pub use separator::Separator;
pub use table::TableRow;
pub use variable::{Bounds, Point, Var};

/// # Safety
/// Unless `length` is zero, `first` points to that many items, which outlive the slice.
unsafe fn slice<'a, T>(first: *const T, length: std::ffi::c_int) -> &'a [T] {
    match usize::try_from(length) {
        // SAFETY: the caller vouches for the items.
        Ok(length @ 1..) => unsafe { std::slice::from_raw_parts(first, length) },
        _ => &[],
    }
}
