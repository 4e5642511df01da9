//! The operators of OSiL's nonlinear expressions that SCIP knows, or that are rewritten for it.

use super::super::error::quote;
use super::super::rewrite::Operator::{self, *};
use crate::model::Function;

/// How many operands `name` takes. `None` for any number.
#[inline]
pub fn arity(name: &str) -> Result<Option<u32>, String> {
    match name {
        "variable" | "number" | "PI" | "E" => Ok(Some(0)),
        "sum" | "product" | "min" | "max" => Ok(None),
        "negate" | "abs" | "squareRoot" | "sqrt" | "square" | "exp" | "ln" | "log10" | "sin"
        | "cos" | "tan" | "tanh" | "sinh" | "cosh" => Ok(Some(1)),
        "plus" | "minus" | "times" | "divide" | "power" | "signpower" | "log" => Ok(Some(2)),
        _ => Err(unsupported(name)),
    }
}

#[inline]
pub fn needs_rewriting(name: &str) -> bool {
    matches!(name, "min" | "max" | "tan" | "tanh" | "sinh" | "cosh")
}

/// SCIP's reader also mentions erf and quadratic, and then fails on them.
#[cold]
fn unsupported(name: &str) -> String {
    format!("SCIP does not support the operator {}", quote(name))
}

/// An operator is written under its first name.
const NAMES: [(&str, Operator); 27] = [
    ("PI", Number(std::f64::consts::PI)),
    ("E", Number(std::f64::consts::E)),
    ("sum", Sum),
    ("plus", Sum),
    ("minus", Minus),
    ("negate", Negate),
    ("product", Product),
    ("times", Product),
    ("divide", Divide),
    ("power", Power),
    ("sqrt", Power),
    ("squareRoot", Power),
    ("square", Power),
    ("abs", Call(Function::Abs)),
    ("exp", Call(Function::Exp)),
    ("sin", Call(Function::Sin)),
    ("cos", Call(Function::Cos)),
    ("min", Min),
    ("max", Max),
    ("tanh", Tanh),
    ("sinh", Sinh),
    ("cosh", Cosh),
    ("tan", Tan),
    ("ln", Other(0)),
    ("log10", Other(1)),
    ("log", Other(2)),
    ("signpower", Other(3)),
];

pub fn named(name: &str) -> Result<Operator, String> {
    NAMES.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or_else(|| unsupported(name))
}

pub fn name(operator: Operator) -> Option<&'static str> {
    NAMES.iter().find(|entry| entry.1 == operator).map(|entry| entry.0)
}
