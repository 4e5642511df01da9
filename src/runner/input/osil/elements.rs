//! Checks OSiL's elements against each other and against their declared counts.

use super::super::error::{Flaw, Place, quote};
use super::super::{format, limits};
use super::operators;
use super::tag::{self, Tag};
use std::collections::HashSet;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Root,
    Header,
    /// A name or description, which SCIP takes for the problem's name.
    Title,
    Ignored,
    Data,
    Variables,
    Objectives,
    Objective,
    Coefficient,
    Constraints,
    Matrix,
    Vector(Vector),
    Entry(Vector),
    QuadraticTerms,
    Expressions,
    Expression,
    Sets,
    Set,
    /// It has no content.
    Leaf,
}

/// The parts of the sparse matrix.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Vector {
    Starts,
    Rows,
    Columns,
    Values,
}

struct Open {
    kind: Kind,
    /// Where its name starts in `Document::names`.
    name_start: usize,
    found: u64,
    expected: Option<u32>,
}

/// The highest index in use, plus one, and its offset. Sections may come in any order.
#[derive(Default)]
struct Reach(i64, u64);

#[derive(Default)]
struct Matrix {
    values: u32,
    offset: u64,
    starts: u64,
    last_start: i64,
    by_rows: bool,
    /// `mult` and `incr` of the open entry.
    run: (u32, f64),
}

#[derive(Default)]
pub struct Document {
    open: Vec<Open>,
    /// Of the open elements, end to end.
    names: String,
    /// The elements that come once.
    seen: Vec<Kind>,
    /// Of the last start tag.
    offset: u64,
    variables: u32,
    constraints: u32,
    variable_reach: Reach,
    constraint_reach: Reach,
    matrix: Matrix,
    expression_nodes: u32,
    in_objective: HashSet<i64>,
    with_expression: HashSet<i64>,
    pub needs_rewriting: bool,
}

impl Document {
    pub fn open(&mut self, tag: &Tag, offset: u64) -> Result<(), String> {
        self.offset = offset;
        let (kind, expected) = self.enter(tag)?;
        if let Some(parent) = self.open.last_mut() {
            parent.found += if let Kind::Entry(_) = kind { self.matrix.run.0.into() } else { 1 };
        }
        // Four elements stand around an expression.
        if self.open.len() >= limits::DEPTH as usize + 4 {
            return Err(limits::too_deep());
        }
        self.open.push(Open { kind, name_start: self.names.len(), found: 0, expected });
        self.names.push_str(tag.name);
        Ok(())
    }

    /// The element's kind, and how many children it must have.
    fn enter(&mut self, tag: &Tag) -> Result<(Kind, Option<u32>), String> {
        use Kind::*;
        use limits::{ITEMS, TERMS};
        let Some(parent) = self.open.last().map(|open| open.kind) else {
            return match tag.name {
                "osil" => self.once(Root, tag, None),
                other => Err(format!("the root element is {}, not 'osil'", quote(other))),
            };
        };
        match (parent, tag.name) {
            (Expression, _) => self.operator(tag),
            (Vector(vector), "el") => self.entry(vector, tag),
            (Root, "instanceHeader") => self.once(Header, tag, None),
            (Root, "instanceData") => self.once(Data, tag, None),
            (Header, "name" | "description") => Ok((Title, None)),
            (Header | Ignored, _) => Ok((Ignored, None)),
            (Data, "variables") => {
                self.variables = tag.count("numberOfVariables", "variables", ITEMS)?;
                self.once(Variables, tag, Some(self.variables))
            }
            (Variables, "var") => {
                if tag.get("type").is_some_and(|kind| !kind.starts_with(['C', 'B', 'I', 'D', 'J']))
                {
                    return Err(tag.invalid("type", "C, B, I, D or J"));
                }
                tag.refuse_repetition()?;
                tag.check_bounds().map(|()| (Leaf, None))
            }
            (Data, "objectives") => {
                self.once(Objectives, tag, optional_count(tag, "numberOfObjectives")?)
            }
            (Objectives, "obj") => self.objective(tag),
            (Objective, "coef") => {
                let index = self.variable(tag.integer("idx")?)?;
                match self.in_objective.insert(index) {
                    true => Ok((Coefficient, Some(1))),
                    false => Err(format!("variable {index} has two objective coefficients")),
                }
            }
            (Data, "constraints") => {
                self.constraints = tag.count("numberOfConstraints", "constraints", ITEMS)?;
                self.once(Constraints, tag, Some(self.constraints))
            }
            (Constraints, "con") => {
                tag.refuse_repetition()?;
                tag.finite("constant")?;
                tag.check_bounds().map(|()| (Leaf, None))
            }
            (Data, "linearConstraintCoefficients") => {
                self.matrix.values = tag.count("numberOfValues", "coefficients", TERMS)?;
                self.matrix.offset = self.offset;
                self.once(Matrix, tag, Some(3))
            }
            (Matrix, "start" | "rowIdx" | "colIdx" | "value") => self.vector(tag),
            (Data, "quadraticCoefficients") => {
                let count = tag.count("numberOfQuadraticTerms", "terms", TERMS)?;
                self.once(QuadraticTerms, tag, Some(count))
            }
            (QuadraticTerms, "qTerm") => {
                self.row(tag.integer("idx")?)?;
                self.variable(tag.integer("idxOne")?)?;
                self.variable(tag.integer("idxTwo")?)?;
                tag.finite("coef").map(|_| (Leaf, None))
            }
            (Data, "nonlinearExpressions") => {
                let count = tag.count("numberOfNonlinearExpressions", "expressions", ITEMS)?;
                self.once(Expressions, tag, Some(count))
            }
            (Expressions, "nl") => {
                let row = self.row(tag.integer("idx")?)?;
                match self.with_expression.insert(row) {
                    true => Ok((Expression, Some(1))),
                    false => Err(format!("a second <nl> for row {row}; SCIP would drop the first")),
                }
            }
            (Data, "specialOrderedSets") => {
                self.once(Sets, tag, Some(tag.count("numberOfSOS", "sets", ITEMS)?))
            }
            (Sets, "sos") => match tag.integer("type")? {
                1 | 2 => Ok((Set, Some(tag.count("numberOfVar", "variables", ITEMS)?))),
                _ => Err(tag.invalid("type", "1 or 2")),
            },
            (Set, _) => self.variable(tag.integer("idx")?).map(|_| (Leaf, None)),
            // SCIP skips other sections, such as cones, which is right only if they are empty.
            (Data, _) => Ok((Leaf, None)),
            (_, name) => {
                Err(format!("SCIP does not support {} inside <{}>", quote(name), self.name()))
            }
        }
    }

    fn once(
        &mut self,
        kind: Kind,
        tag: &Tag,
        expected: Option<u32>,
    ) -> Result<(Kind, Option<u32>), String> {
        if self.seen.contains(&kind) {
            return Err(format!("<{}> comes twice; SCIP takes one", tag.name));
        }
        self.seen.push(kind);
        Ok((kind, expected))
    }

    fn objective(&mut self, tag: &Tag) -> Result<(Kind, Option<u32>), String> {
        if self.seen.contains(&Kind::Objective) {
            return Err("the model has several objectives; SCIP takes one".into());
        }
        if !matches!(tag.required("maxOrMin")?, "min" | "max") {
            return Err(tag.invalid("maxOrMin", "min or max"));
        }
        tag.refuse_repetition()?;
        tag.finite("constant")?;
        self.once(Kind::Objective, tag, optional_count(tag, "numberOfObjCoef")?)
    }

    fn operator(&mut self, tag: &Tag) -> Result<(Kind, Option<u32>), String> {
        self.expression_nodes += 1;
        if self.expression_nodes > limits::TERMS {
            return Err(limits::too_many_nodes());
        }
        match tag.name {
            "variable" => {
                self.variable(tag.integer("idx")?)?;
                tag.finite("coef")?;
            }
            "number" if tag.get("type").is_some_and(|kind| kind != "real") => {
                return Err(tag.invalid("type", "real"));
            }
            "number" => drop(tag.finite("value")?),
            name => self.needs_rewriting |= operators::needs_rewriting(name),
        }
        Ok((Kind::Expression, operators::arity(tag.name)?))
    }

    fn vector(&mut self, tag: &Tag) -> Result<(Kind, Option<u32>), String> {
        let vector = match tag.name {
            "start" => return self.once(Kind::Vector(Vector::Starts), tag, None),
            "rowIdx" => Vector::Rows,
            "colIdx" => Vector::Columns,
            _ => Vector::Values,
        };
        self.matrix.by_rows |= vector == Vector::Columns;
        self.once(Kind::Vector(vector), tag, Some(self.matrix.values))
    }

    fn entry(&mut self, vector: Vector, tag: &Tag) -> Result<(Kind, Option<u32>), String> {
        self.matrix.run = (1, 0.0);
        if tag.get("mult").is_some() {
            let length = tag.count("mult", "entries", limits::TERMS)?;
            if length == 0 {
                return Err(tag.invalid("mult", "1 or more"));
            }
            if vector != Vector::Values && tag.get("incr").is_some() {
                tag.integer("incr")?;
            }
            self.matrix.run = (length, tag.finite("incr")?.unwrap_or(0.0));
        }
        Ok((Kind::Entry(vector), Some(1)))
    }

    pub fn text(&mut self, text: &str) -> Result<(), String> {
        let Some(open) = self.open.last_mut() else {
            return Err(format!("{} stands outside the <osil> element", quote(text)));
        };
        open.found += 1;
        match open.kind {
            Kind::Title | Kind::Ignored | Kind::Header if !text.contains('\0') => Ok(()),
            Kind::Coefficient | Kind::Entry(Vector::Values) => match tag::finite(text) {
                Some(_) => Ok(()),
                None => Err(format!("expected a finite number, found {}", quote(text))),
            },
            Kind::Entry(vector) => match text.parse::<i32>() {
                Ok(first) => self.indices(vector, first.into()),
                Err(_) => Err(format!("expected an integer, found {}", quote(text))),
            },
            _ => Err(format!("the text {} stands inside <{}>", quote(text), self.name())),
        }
    }

    /// SCIP checks only the first index of a run, and writes out of bounds on the others.
    fn indices(&mut self, vector: Vector, first: i64) -> Result<(), String> {
        let (length, step) = self.matrix.run;
        let last = (first as f64 + f64::from(length - 1) * step) as i64;
        if vector == Vector::Starts {
            let matrix = &mut self.matrix;
            if first < matrix.last_start || last < first || matrix.starts == 0 && first != 0 {
                return Err("the entries of <start> must begin at 0 and never fall".into());
            }
            matrix.starts += u64::from(length);
            matrix.last_start = last;
            return Ok(());
        }
        for index in [first, last] {
            match vector {
                Vector::Rows if index < 0 => return Err(format!("there is no constraint {index}")),
                Vector::Rows => self.row(index)?,
                _ => self.variable(index)?,
            };
        }
        Ok(())
    }

    fn variable(&mut self, index: i64) -> Result<i64, String> {
        self.variable_reach.extend(index, 0, self.offset, "variable")
    }

    /// A constraint, or -1 for the objective.
    fn row(&mut self, index: i64) -> Result<i64, String> {
        self.constraint_reach.extend(index, -1, self.offset, "constraint")
    }

    /// Of the innermost open element.
    fn name(&self) -> &str {
        self.open.last().map_or("", |open| &self.names[open.name_start..])
    }

    pub fn close(&mut self, name: &str) -> Result<(), String> {
        let Some(&Open { kind, name_start, found, expected }) = self.open.last() else {
            return Err("an end tag closes nothing".into());
        };
        if name.as_bytes() != &self.names.as_bytes()[name_start..] {
            return Err(format!("expected </{}>, found </{name}>", self.name()));
        }
        if let Some(expected) = expected.filter(|&expected| found != u64::from(expected)) {
            let what = match kind {
                Kind::Expression => "operands",
                Kind::Coefficient | Kind::Entry(_) => "numbers",
                Kind::Matrix => "parts",
                _ => "entries",
            };
            return Err(format!("<{}> has {found} {what}, but needs {expected}", self.name()));
        }
        if found == 0 && kind == Kind::Expression && matches!(name, "min" | "max") {
            return Err(format!("<{name}> has no operands"));
        }
        self.open.pop();
        self.names.truncate(name_start);
        Ok(())
    }

    pub fn finish(&self, end: u64) -> Result<(), Flaw> {
        let flaw = |offset, cause: String| Err(Flaw::new(Place::Byte(offset), cause));
        if self.seen.is_empty() {
            return Err(format::empty());
        }
        if !self.open.is_empty() {
            return flaw(end, format!("the file ends inside <{}>; it is cut off", self.name()));
        }
        if !self.seen.contains(&Kind::Data) {
            return flaw(end, "the file has no <instanceData>".into());
        }
        for (&Reach(reach, offset), count, item) in [
            (&self.variable_reach, self.variables, "variable"),
            (&self.constraint_reach, self.constraints, "constraint"),
        ] {
            if reach > count.into() {
                return flaw(
                    offset,
                    format!("there is no {item} {}: the model has {count}", reach - 1),
                );
            }
        }
        if self.with_expression.contains(&-1) && !self.seen.contains(&Kind::Objective) {
            return flaw(end, "the file has an <nl> for the objective, but no <obj>".into());
        }
        let Matrix { values, offset, starts, last_start, by_rows, .. } = self.matrix;
        let needed = u64::from(if by_rows { self.constraints } else { self.variables }) + 1;
        let has = |vector| self.seen.contains(&Kind::Vector(vector));
        if self.seen.contains(&Kind::Matrix) {
            if !has(Vector::Values) || !has(Vector::Starts) {
                return flaw(offset, "the matrix needs <start>, indices and <value>".into());
            }
            if starts != needed || last_start != i64::from(values) {
                let cause = format!(
                    "<start> has {starts} entries up to {last_start}, but needs {needed} up to {values}"
                );
                return flaw(offset, cause);
            }
        }
        Ok(())
    }
}

impl Reach {
    #[inline]
    fn extend(&mut self, index: i64, lowest: i64, offset: u64, item: &str) -> Result<i64, String> {
        if !(lowest..limits::ITEMS.into()).contains(&index) {
            return Err(format!("there is no {item} {index}"));
        }
        if index >= self.0 {
            *self = Self(index + 1, offset);
        }
        Ok(index)
    }
}

fn optional_count(tag: &Tag, key: &str) -> Result<Option<u32>, String> {
    tag.get(key).map(|_| tag.count(key, "entries", limits::ITEMS)).transpose()
}
