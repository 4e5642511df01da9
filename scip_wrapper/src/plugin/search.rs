//! The state of the search.

use crate::Scip;
use crate::api::get;

const STAGE_PROBLEM: u32 = 1;
const STAGE_EXITPRESOLVE: u32 = 6;
const STAGE_INITSOLVE: u32 = 8;
const STATUS_UNBOUNDED: u32 = 3;

/// Declares methods that return what one function of SCIP says about the instance.
macro_rules! queries {
    ($($(#[$doc:meta])* $name:ident -> $type:ty = $function:ident, $convert:expr;)*) => {
        impl Scip {$(
            $(#[$doc])*
            pub fn $name(self) -> $type {
                // SAFETY: the handle is valid, and the function only reads.
                $convert(unsafe { get!($function(self.as_ptr())) })
            }
        )*}
    };
}

queries! {
    /// Whether the problem has been transformed for a solve.
    has_begun_solving -> bool = SCIPgetStage, |stage| stage > STAGE_PROBLEM;
    is_past_transformation -> bool = SCIPgetStage, |stage| stage > 3;
    is_past_presolving -> bool = SCIPgetStage, |stage| stage >= STAGE_INITSOLVE;
    is_ending_presolving -> bool = SCIPgetStage, |stage| stage == STAGE_EXITPRESOLVE;
    is_beginning_run -> bool = SCIPgetStage, |stage| stage == STAGE_INITSOLVE;
    is_searching -> bool = SCIPgetStage, |stage| stage == 9;
    /// Whether presolving or the search is under way.
    is_solving -> bool = SCIPgetStage, |stage| matches!(stage, 4..=6 | 8 | 9);
    /// Whether the problem is transformed and presolving has not begun.
    is_just_transformed -> bool = SCIPgetStage, |stage| stage == 3;
    /// Whether a solve has ended, or has met a limit and not been resumed.
    has_status -> bool = SCIPgetStatus, |status| status != 0;
    is_unbounded -> bool = SCIPgetStatus, |status| status == STATUS_UNBOUNDED;
    is_exact -> bool = SCIPisExact, |flag| flag != 0;
    is_probing -> bool = SCIPinProbing, |flag| flag != 0;
    is_repropagating -> bool = SCIPinRepropagation, |flag| flag != 0;
    /// Whether a limit is reached or the user has interrupted the solve.
    is_stopped -> bool = SCIPisStopped, |flag| flag != 0;
    has_pricers -> bool = SCIPgetNActivePricers, |count| count > 0;
    /// Whether solutions that are no better than the best known one may be removed.
    may_use_cutoff -> bool = SCIPallowWeakDualReds, |flag| flag != 0;
    depth -> i32 = SCIPgetDepth, i32::from;
    node_count -> u64 = SCIPgetNTotalNodes, |count| count as u64;
    /// The nodes since the latest restart.
    node_count_of_run -> u64 = SCIPgetNNodes, |count| count as u64;
    open_nodes -> u64 = SCIPgetNNodesLeft, |count| count as u64;
    /// Whether the node in focus has children. Only during the search.
    has_branched -> bool = SCIPgetNChildren, |count| count > 0;
    seconds -> f64 = SCIPgetSolvingTime, f64::from;
    memory_bytes -> u64 = SCIPgetMemTotal, |count| count as u64;
    /// What SCIP reckons for its LP and NLP solvers, and counts against its limit too.
    foreign_memory_bytes -> u64 = SCIPgetMemExternEstim, |count| count as u64;
    var_count -> u64 = SCIPgetNVars, |count| count as u64;
    constraint_count -> u64 = SCIPgetNConss, |count| count as u64;
    unfixed_integers -> u64 = SCIPgetNPseudoBranchCands, |count| count as u64;
    best_solution_count -> u64 = SCIPgetNBestSolsFound, |count| count as u64;
    lp_row_count -> u64 = SCIPgetNLPRows, |count| count as u64;
    lp_column_count -> u64 = SCIPgetNLPCols, |count| count as u64;
    lp_count -> u64 = SCIPgetNLPs, |count| count as u64;
    lp_iterations -> u64 = SCIPgetNLPIterations, |count| count as u64;
    trial_count -> u64 = SCIPgetNStrongbranchs, |count| count as u64;
    /// The LP iterations of strong branching, which the other counts leave out.
    trial_iterations -> u64 = SCIPgetNStrongbranchLPIterations, |count| count as u64;
    feasibility_tolerance -> f64 = SCIPfeastol, f64::from;
    lp_tolerance -> f64 = SCIPgetLPFeastol, f64::from;
}

impl Scip {
    /// The transformed objective value from which nodes are pruned, or infinity.
    pub fn cutoff(self) -> f64 {
        // SAFETY: the handle is valid.
        self.to_bounds(0.0, unsafe { get!(SCIPgetCutoffbound(self.as_ptr())) }).1
    }

    /// The transformed objective value of the best solution, if there is one.
    pub fn incumbent(self) -> Option<f64> {
        let scip = self.as_ptr();
        // SAFETY: the handle is valid.
        unsafe { (!get!(SCIPgetBestSol(scip)).is_null()).then(|| get!(SCIPgetUpperbound(scip))) }
    }

    /// The solves of all NLP solvers, and their iterations.
    pub fn nlp_counts(self) -> (u64, u64) {
        let scip = self.as_ptr();
        // SAFETY: the array has that length.
        unsafe {
            let solvers = super::slice(get!(SCIPgetNlpis(scip)), get!(SCIPgetNNlpis(scip))).iter();
            (
                solvers.clone().map(|&solver| get!(SCIPnlpiGetNSolves(solver)) as u64).sum(),
                solvers.map(|&solver| get!(SCIPnlpiGetNIterations(solver)) as u64).sum(),
            )
        }
    }

    /// Whether the current node goes on without its LP, which was built but not solved.
    pub fn has_failed_lp(self) -> bool {
        let scip = self.as_ptr();
        // SAFETY: the search is under way.
        unsafe { get!(SCIPisLPConstructed(scip)) != 0 && get!(SCIPhasCurrentNodeLP(scip)) == 0 }
    }

    /// Whether this is one of the copies of a concurrent solve.
    pub fn is_concurrent_solver(self) -> bool {
        // SAFETY: the name is a C string.
        !unsafe { get!(SCIPfindProp(self.as_ptr(), c"sync".as_ptr())) }.is_null()
    }
}
