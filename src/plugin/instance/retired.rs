//! Parameters that only stored `.set` files and older programs use. They change nothing.

use scip_wrapper::{Declaration, Result, Scip};

const ON: Declaration = Declaration::Bool { default: true };
const OFF: Declaration = Declaration::Bool { default: false };
const WHOLE: Declaration = Declaration::Int { default: 0, min: i32::MIN, max: i32::MAX };
const REAL: Declaration = Declaration::Real { default: 1.0, min: 0.0, max: 1000.0 };

/// Families whose count of cuts stays in the results, as zero.
pub const FAMILIES: [&str; 1] = ["posynomial"];

/// The beginnings of names, their ends, and the type.
#[rustfmt::skip]
const RETIRED: &[(&str, &str, Declaration)] = &[
    ("nlhdlr/espcuts", "tightening branching scaling posynomial", ON),
    ("separating/espcuts_posynomial", "delay", OFF),
    ("separating/espcuts_posynomial", "maxbounddist", REAL),
    ("separating/espcuts_posynomial", "expbackoff freq priority", WHOLE),
    ("nlhdlr/espcuts/lookahead", "effort", REAL),
    ("nlhdlr/espcuts/lookahead", "maxcolumns", Declaration::Int { default: 1000, min: 0, max: i32::MAX }),
    ("branching/espcuts_branching", "maxbounddist", REAL),
    ("branching/espcuts_branching", "maxdepth priority", WHOLE),
    ("constraints/espcuts_starts", "delayprop delaysepa", OFF),
    ("constraints/espcuts_starts", "eagerfreq maxprerounds presoltiming propfreq proptiming sepafreq", WHOLE),
    ("presolving/espcuts_logspace presolving/espcuts_scaling presolving/espcuts_units", "maxrounds priority timing", WHOLE),
    ("propagating/espcuts_logspace propagating/espcuts_units", "delay", OFF),
    ("propagating/espcuts_logspace propagating/espcuts_units", "freq maxprerounds presolpriority presoltiming priority timingmask", WHOLE),
];

pub fn declare(scip: Scip) -> Result<()> {
    for &(beginnings, ends, declaration) in RETIRED {
        for beginning in beginnings.split(' ') {
            for end in ends.split(' ') {
                scip.declare_param(&format!("{beginning}/{end}"), "has no effect", declaration)?;
            }
        }
    }
    Ok(())
}
