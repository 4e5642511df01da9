//! What a file may hold at most. `docs/input.md` states the same numbers.

/// Bytes of a file, after unpacking.
pub const FILE_BYTES: u64 = 1 << 30;

/// Bytes of one line, or of one XML tag, text or comment.
pub const LINE_BYTES: usize = 1 << 20;

/// Levels of an expression, counted through defined variables. SCIP recurses over them.
pub const DEPTH: u32 = 10_000;

/// Variables, constraints and defined variables, each.
pub const ITEMS: u32 = 10_000_000;

/// Linear coefficients, and nodes of all expressions with defined variables written out, each.
pub const TERMS: u32 = 100_000_000;

#[cold]
pub fn too_many(count: impl std::fmt::Display, what: &str, limit: u32) -> String {
    format!("declares {count} {what}; the limit is {limit}")
}

#[cold]
pub fn too_deep() -> String {
    format!("an expression is nested more than {DEPTH} levels deep, which is the limit")
}

#[cold]
pub fn too_many_nodes() -> String {
    format!("written out, the expressions have more than {TERMS} nodes, which is the limit")
}
