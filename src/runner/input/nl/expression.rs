//! Walks the expressions of an `.nl` body, without recursion.

use super::super::error::{Flaw, Place};
use super::super::limits;
use super::header::Header;
use super::tokens::Tokens;
use std::collections::BTreeMap;

/// What may stand at a place in an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Numeric,
    Logical,
    /// An operand of `==` or `!=`. SCIP takes it for a truth value, whatever it is.
    Compared,
}

/// An expression's measures with its defined variables written out, as SCIP copies it.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub depth: u32,
    pub nodes: u32,
}

pub struct Expressions<'a> {
    header: &'a Header,
    /// Operands still to come at each open level, and their sort.
    stack: Vec<(u32, Sort)>,
    /// By defined variable. No nodes means not yet defined.
    defined: Vec<Extent>,
    /// By nonlinear variable, the last expression that held it.
    last_holder: Vec<u32>,
    walked: u32,
    /// The sum over all expressions of their distinct variables.
    pub distinct_variables: u64,
    /// The operands of `==` and `!=`, each with its first place.
    pub compared_variables: BTreeMap<u32, Place>,
    /// The last expression, if it was just a number.
    pub constant: Option<f64>,
    /// Something has passed that SCIP takes only in another form.
    pub needs_rewriting: bool,
}

impl<'a> Expressions<'a> {
    pub fn new(header: &'a Header) -> Self {
        Self {
            header,
            stack: Vec::new(),
            defined: vec![Extent::default(); header.defined_variables as usize],
            last_holder: vec![0; header.nonlinear_variables as usize],
            walked: 0,
            distinct_variables: 0,
            compared_variables: BTreeMap::new(),
            constant: None,
            needs_rewriting: false,
        }
    }

    /// False if the variable is defined already.
    pub fn define(&mut self, index: u32, extent: Extent) -> bool {
        std::mem::replace(&mut self.defined[index as usize], extent).nodes == 0
    }

    /// Reads one expression of at most `room` nodes.
    pub fn walk(
        &mut self,
        tokens: &mut impl Tokens,
        mut sort: Sort,
        room: u32,
    ) -> Result<Extent, Flaw> {
        const LEAF: Extent = Extent { depth: 1, nodes: 1 };
        let mut whole = Extent::default();
        let mut pending = 1;
        self.walked += 1;
        self.constant = None;
        loop {
            let mut operands = None;
            let node = match tokens.letter()? {
                b'o' => {
                    operands = Some(read_operator(tokens, sort, &mut self.needs_rewriting)?);
                    LEAF
                }
                b'v' if sort != Sort::Logical => self.read_variable(tokens, sort)?,
                letter @ (b'n' | b's' | b'l') => {
                    let value = read_constant(tokens, letter, sort)?;
                    self.constant = (whole.nodes == 0).then_some(value);
                    LEAF
                }
                b'f' => return Err(tokens.flaw("SCIP cannot call an imported function")),
                letter => return Err(tokens.misplaced(letter, "an operator or an operand")),
            };
            tokens.end()?;
            whole.depth = whole.depth.max(self.stack.len() as u32 + node.depth);
            whole.nodes += node.nodes;
            if whole.depth > limits::DEPTH {
                return Err(tokens.flaw(limits::too_deep()));
            }
            if whole.nodes > room {
                return Err(tokens.flaw(limits::too_many_nodes()));
            }
            pending -= 1;
            if let Some(operands) = operands {
                self.stack.push((pending, sort));
                (pending, sort) = operands;
            }
            while pending == 0 {
                let Some(outer) = self.stack.pop() else { return Ok(whole) };
                (pending, sort) = outer;
            }
        }
    }

    #[inline]
    fn read_variable(&mut self, tokens: &mut impl Tokens, sort: Sort) -> Result<Extent, Flaw> {
        let Header { variables, defined_variables, nonlinear_variables, .. } = *self.header;
        let index = tokens.index(variables + defined_variables, "variable")?;
        if let Some(holder) = self.last_holder.get_mut(index as usize) {
            self.distinct_variables += u64::from(*holder != self.walked);
            *holder = self.walked;
            if sort == Sort::Compared {
                self.compared_variables.entry(index).or_insert(tokens.place());
            }
            return Ok(Extent { depth: 1, nodes: 1 });
        }
        let Some(defined) = index.checked_sub(variables) else {
            return Err(tokens.flaw(format!(
                "variable {index} stands in an expression, but by the header only the first \
                 {nonlinear_variables} do"
            )));
        };
        match self.defined[defined as usize] {
            Extent { nodes: 0, .. } => {
                Err(tokens.flaw(format!("defined variable {index} is used before its V segment")))
            }
            _ if sort == Sort::Compared => Err(tokens.flaw(ONLY_BINARY)),
            extent => Ok(extent),
        }
    }
}

pub const ONLY_BINARY: &str = "SCIP supports '==' and '!=' only between binary variables, 0 and 1";

#[inline]
fn read_constant(tokens: &mut impl Tokens, letter: u8, sort: Sort) -> Result<f64, Flaw> {
    let value = match letter {
        b'n' => tokens.finite()?,
        b's' => tokens.short()?.into(),
        _ => tokens.integer()?.into(),
    };
    if sort == Sort::Compared && value != 0.0 && value != 1.0 {
        return Err(tokens.flaw(ONLY_BINARY));
    }
    Ok(value)
}

/// The number and sort of the operands.
#[inline]
fn read_operator(
    tokens: &mut impl Tokens,
    sort: Sort,
    needs_rewriting: &mut bool,
) -> Result<(u32, Sort), Flaw> {
    use Sort::{Compared, Logical, Numeric};
    let code = tokens.count()?;
    let (result, operands) = match code {
        // + - * / and three forms of ^
        0..=3 | 5 | 76 | 78 => (Numeric, (2, Numeric)),
        // abs, negation, sqrt, sin, log10, log, exp, cos, square
        15 | 16 | 39 | 41..=44 | 46 | 77 => (Numeric, (1, Numeric)),
        54 => (Numeric, (read_length(tokens, "a sum (o54)", 3)?, Numeric)),
        // tanh, tan, sinh, cosh
        37 | 38 | 40 | 45 => {
            *needs_rewriting = true;
            (Numeric, (1, Numeric))
        }
        11 | 12 => {
            *needs_rewriting = true;
            (Numeric, (read_length(tokens, "a minimum or maximum", 1)?, Numeric))
        }
        // or, and, if and only if
        20 | 21 | 73 => (Logical, (2, Logical)),
        // not
        34 => (Logical, (1, Logical)),
        // == and !=
        24 | 30 => (Logical, (2, Compared)),
        _ => return Err(tokens.flaw(unsupported(code))),
    };
    match sort {
        _ if sort == result => Ok(operands),
        Compared => Err(tokens.flaw(ONLY_BINARY)),
        Numeric => Err(tokens.flaw(format!("the logical operator o{code} stands for a number"))),
        Logical => Err(tokens.flaw(format!("the operator o{code} stands for a truth value"))),
    }
}

fn read_length(tokens: &mut impl Tokens, list: &str, least: u32) -> Result<u32, Flaw> {
    tokens.end()?;
    tokens.begin()?;
    match tokens.count()? {
        length if length < least => {
            Err(tokens.flaw(format!("{list} needs {least} or more terms, not {length}")))
        }
        length => Ok(length),
    }
}

#[cold]
fn unsupported(code: u32) -> String {
    let name = match code {
        4 => "mod",
        6 => "less",
        13 => "floor",
        14 => "ceil",
        22 => "<",
        23 => "<=",
        28 => ">=",
        29 => ">",
        35 | 65 => "if-then-else",
        47 => "atanh",
        48 => "atan2",
        49 => "atan",
        50 => "asinh",
        51 => "asin",
        52 => "acosh",
        53 => "acos",
        55 => "div",
        56 => "precision",
        57 => "round",
        58 => "trunc",
        59 => "count",
        60 | 61 => "numberof",
        62 | 67 => "atleast",
        63 | 68 => "atmost",
        64 => "piecewise-linear",
        66 | 69 => "exactly",
        70 => "forall",
        71 => "exists",
        72 => "==>",
        74 | 75 => "alldiff",
        _ => return format!("o{code} is not an operator of the .nl format"),
    };
    format!("SCIP does not support the operator '{name}' (o{code})")
}
