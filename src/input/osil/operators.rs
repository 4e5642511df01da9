//! The operators that SCIP knows in OSiL's nonlinear expressions.

use super::super::error::quote;

/// How many operands `name` takes. `None` for any number.
#[inline]
pub fn arity(name: &str) -> Result<Option<u32>, String> {
    match name {
        "variable" | "number" | "PI" | "E" => Ok(Some(0)),
        "sum" | "product" => Ok(None),
        "negate" | "abs" | "squareRoot" | "sqrt" | "square" | "exp" | "ln" | "log10" | "sin"
        | "cos" => Ok(Some(1)),
        "plus" | "minus" | "times" | "divide" | "power" | "signpower" | "log" => Ok(Some(2)),
        // SCIP's reader also mentions erf, min, max and quadratic, and then fails on them.
        _ => Err(format!("SCIP does not support the operator {}", quote(name))),
    }
}
