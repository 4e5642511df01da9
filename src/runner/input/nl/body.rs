//! Checks the segments of an `.nl` body against the header's counts.

use super::super::error::{Flaw, quote};
use super::super::limits;
use super::expression::{Expressions, Extent, ONLY_BINARY, Sort};
use super::header::Header;
use super::suffixes::Suffixes;
use super::tokens::Tokens;

/// The segments with one letter, of which each item has at most one.
struct Series {
    letter: char,
    item: &'static str,
    seen: Vec<bool>,
}

impl Series {
    fn new(letter: char, item: &'static str, count: u32) -> Self {
        Self { letter, item, seen: vec![false; count as usize] }
    }

    #[inline(always)]
    fn read_index(&mut self, tokens: &mut impl Tokens) -> Result<u32, Flaw> {
        let index = tokens.index(self.seen.len() as u32, self.item)?;
        if std::mem::replace(&mut self.seen[index as usize], true) {
            return Err(tokens.flaw(format!("segment {}{index} comes twice", self.letter)));
        }
        Ok(index)
    }

    fn first_missing(&self) -> Option<String> {
        let index = self.seen.iter().position(|seen| !seen)?;
        let Self { letter, item, seen } = self;
        Some(format!("segment {letter}{index} ({item} {} of {})", index + 1, seen.len()))
    }
}

pub struct Body<'a, T> {
    header: &'a Header,
    tokens: &'a mut T,
    expressions: Expressions<'a>,
    pub suffixes: Suffixes,
    constraints: Series,
    logical_constraints: Series,
    objectives: Series,
    jacobian_rows: Series,
    gradients: Series,
    /// The letters of the segments that come once.
    singles: Vec<u8>,
    /// By nonlinear variable, whether its bounds leave an integer no more than 0 and 1.
    unit_bounds: Vec<bool>,
    jacobian_entries: u64,
    gradient_entries: u64,
    nodes: u32,
}

impl<'a, T: Tokens> Body<'a, T> {
    pub fn new(header: &'a Header, tokens: &'a mut T) -> Self {
        Self {
            header,
            tokens,
            expressions: Expressions::new(header),
            suffixes: Suffixes::default(),
            constraints: Series::new('C', "constraint", header.constraints),
            logical_constraints: Series::new('L', "logical constraint", header.logical_constraints),
            objectives: Series::new('O', "objective", header.objectives),
            jacobian_rows: Series::new('J', "constraint", header.constraints),
            gradients: Series::new('G', "objective", header.objectives),
            singles: Vec::new(),
            unit_bounds: Vec::new(),
            jacobian_entries: 0,
            gradient_entries: 0,
            nodes: 0,
        }
    }

    /// Tells whether the model must be rewritten for SCIP.
    pub fn check(&mut self) -> Result<bool, Flaw> {
        while let Some(letter) = self.tokens.letter_or_end()? {
            self.segment(letter)?;
        }
        if let Some(missing) = self.first_missing() {
            let cause = format!("the file ends without {missing}; it is cut off or damaged");
            return Err(self.tokens.flaw(cause));
        }
        for (&variable, &place) in &self.expressions.compared_variables {
            if !self.header.is_integer(variable) || !self.unit_bounds[variable as usize] {
                return Err(Flaw::new(place, ONLY_BINARY));
            }
        }
        Ok(self.suffixes.check_sets()? || self.expressions.needs_rewriting)
    }

    fn segment(&mut self, letter: u8) -> Result<(), Flaw> {
        let header = self.header;
        match letter {
            b'C' => self.constraint(),
            b'L' => {
                self.logical_constraints.read_index(self.tokens)?;
                self.expression(Sort::Logical)
            }
            b'O' => {
                self.objectives.read_index(self.tokens)?;
                if self.tokens.count()? > 1 {
                    return Err(self.tokens.flaw("the sense is neither 0 (min) nor 1 (max)"));
                }
                self.expression(Sort::Numeric)
            }
            b'V' => self.defined_variable(),
            b'J' => {
                self.jacobian_rows.read_index(self.tokens)?;
                self.jacobian_entries += self.linear_part()?;
                self.not_above(self.jacobian_entries, header.jacobian_entries, 'J')
            }
            b'G' => {
                self.gradients.read_index(self.tokens)?;
                self.gradient_entries += self.linear_part()?;
                self.not_above(self.gradient_entries, header.gradient_entries, 'G')
            }
            b'b' | b'r' => self.bounds(letter),
            b'k' | b'K' => self.column_sizes(letter == b'k'),
            b'x' => self.initial_values(header.variables, "variable"),
            b'd' => self.initial_values(header.constraints, "constraint"),
            b'S' => self.suffixes.read(header, self.tokens),
            b'F' => {
                for _ in 0..3 {
                    self.tokens.integer()?;
                }
                let name = quote(self.tokens.name()?);
                Err(self.tokens.flaw(format!("SCIP does not support the imported function {name}")))
            }
            _ => Err(self.tokens.misplaced(letter, "the start of a segment")),
        }
    }

    /// Ends the segment's first record and reads the expression after it.
    fn expression(&mut self, sort: Sort) -> Result<(), Flaw> {
        self.tokens.end()?;
        self.nodes += self.expressions.walk(self.tokens, sort, limits::TERMS - self.nodes)?.nodes;
        Ok(())
    }

    fn constraint(&mut self) -> Result<(), Flaw> {
        let index = self.constraints.read_index(self.tokens)?;
        let place = self.tokens.place();
        self.expression(Sort::Numeric)?;
        let nonlinear = self.header.nonlinear_constraints;
        if index >= nonlinear && self.expressions.constant != Some(0.0) {
            // JuMP leaves a linear row's constant here, where SCIP would not look for it.
            if self.expressions.constant.is_some() {
                self.expressions.needs_rewriting = true;
                return Ok(());
            }
            let cause = format!(
                "constraint {index} has an expression, but by the header only the first \
                 {nonlinear} do"
            );
            return Err(Flaw::new(place, cause));
        }
        Ok(())
    }

    fn defined_variable(&mut self) -> Result<(), Flaw> {
        let Header { variables, defined_variables, .. } = *self.header;
        let index = self.tokens.index(variables + defined_variables, "variable")?;
        let place = self.tokens.place();
        let Some(own_index) = index.checked_sub(variables) else {
            return Err(self.tokens.flaw(format!("variable {index} is not a defined variable")));
        };
        let terms = self.tokens.count()?;
        self.tokens.count()?;
        self.tokens.end()?;
        self.terms(terms)?;
        let rest = self.expressions.walk(self.tokens, Sort::Numeric, limits::TERMS)?;
        let extent = Extent {
            depth: rest.depth + u32::from(terms > 0),
            nodes: rest.nodes + terms.min(limits::TERMS),
        };
        match self.expressions.define(own_index, extent) {
            true => Ok(()),
            false => Err(Flaw::new(place, format!("segment V{index} comes twice"))),
        }
    }

    /// Returns the number of terms.
    fn linear_part(&mut self) -> Result<u64, Flaw> {
        let (terms, variables) = (self.tokens.count()?, self.header.variables);
        self.tokens.end()?;
        // JuMP writes an empty segment for a row without variables, which SCIP refuses.
        self.expressions.needs_rewriting |= terms == 0;
        if terms > variables {
            return Err(self.tokens.flaw(format!("{terms} terms for {variables} variables")));
        }
        self.terms(terms)?;
        Ok(terms.into())
    }

    fn terms(&mut self, count: u32) -> Result<(), Flaw> {
        for _ in 0..count {
            self.tokens.begin()?;
            self.tokens.index(self.header.variables, "variable")?;
            self.tokens.finite()?;
            self.tokens.end()?;
        }
        Ok(())
    }

    fn not_above(&self, found: u64, declared: u32, letter: char) -> Result<(), Flaw> {
        if found <= declared.into() {
            return Ok(());
        }
        let cause = format!("the {letter} segments hold more than the header's {declared} entries");
        Err(self.tokens.flaw(cause))
    }

    fn once(&mut self, letter: u8) -> Result<(), Flaw> {
        if self.singles.contains(&letter) {
            return Err(self.tokens.flaw(format!("segment {} comes twice", char::from(letter))));
        }
        self.singles.push(letter);
        Ok(())
    }

    fn bounds(&mut self, letter: u8) -> Result<(), Flaw> {
        self.once(letter)?;
        self.tokens.end()?;
        let of_variables = letter == b'b';
        let count = if of_variables { self.header.variables } else { self.header.constraints };
        for index in 0..count {
            let tokens = &mut *self.tokens;
            let (lower, upper) = match tokens.letter()? {
                b'0' => (tokens.real()?, tokens.real()?),
                b'1' => (f64::NEG_INFINITY, tokens.real()?),
                b'2' => (tokens.real()?, f64::INFINITY),
                b'3' => (f64::NEG_INFINITY, f64::INFINITY),
                b'4' => tokens.real().map(|value| (value, value))?,
                b'5' if !of_variables => {
                    return Err(tokens.flaw("SCIP does not support complementarity constraints"));
                }
                other => {
                    let expected = format!("bound {} of the header's {count}", index + 1);
                    return Err(tokens.misplaced(other, &expected));
                }
            };
            tokens.end()?;
            if lower.is_nan() || upper.is_nan() {
                return Err(tokens.flaw("a bound is not a number (NaN)"));
            }
            if of_variables && index < self.header.nonlinear_variables {
                self.unit_bounds.push(lower > -1.0 && upper < 2.0);
            }
        }
        Ok(())
    }

    fn column_sizes(&mut self, cumulative: bool) -> Result<(), Flaw> {
        self.once(b'k')?;
        let (count, variables) = (self.tokens.count()?, self.header.variables);
        self.tokens.end()?;
        if count + 1 != variables {
            let cause =
                format!("{count} column sizes do not fit the header's {variables} variables");
            return Err(self.tokens.flaw(cause));
        }
        let mut previous = 0;
        for _ in 0..count {
            self.tokens.begin()?;
            let size = self.tokens.count()?;
            self.tokens.end()?;
            if cumulative && size < previous {
                return Err(self.tokens.flaw("the running total of column sizes falls"));
            }
            previous = size;
        }
        Ok(())
    }

    fn initial_values(&mut self, items: u32, item: &str) -> Result<(), Flaw> {
        let count = self.tokens.count()?;
        self.tokens.end()?;
        if count > items {
            return Err(self.tokens.flaw(format!("{count} initial values for {items} {item}s")));
        }
        for _ in 0..count {
            self.tokens.begin()?;
            self.tokens.index(items, item)?;
            self.tokens.real()?;
            self.tokens.end()?;
        }
        Ok(())
    }

    fn first_missing(&self) -> Option<String> {
        let header = self.header;
        let series = [&self.constraints, &self.logical_constraints, &self.objectives];
        if let Some(missing) = series.into_iter().find_map(Series::first_missing) {
            return Some(missing);
        }
        if header.constraints > 0 && !self.singles.contains(&b'r') {
            return Some("segment r (the sides of the constraints)".into());
        }
        if !self.singles.contains(&b'b') {
            return Some("segment b (the bounds of the variables)".into());
        }
        [
            (
                self.jacobian_entries + self.implied_entries(),
                header.jacobian_entries,
                "Jacobian",
                'J',
            ),
            (self.gradient_entries, header.gradient_entries, "gradient", 'G'),
        ]
        .into_iter()
        .find(|&(found, declared, ..)| found < declared.into())
        .map(|(found, declared, what, letter)| {
            let missing = u64::from(declared) - found;
            format!("{missing} of the header's {declared} {what} entries ({letter} segments)")
        })
    }

    /// SCIP's own writer gives no `k` segment and no `J` segment for a nonlinear constraint,
    /// yet its header counts the variables of those constraints.
    fn implied_entries(&self) -> u64 {
        let nonlinear_rows = &self.jacobian_rows.seen[..self.header.nonlinear_constraints as usize];
        let by_scip = self.header.may_be_by_scip
            && !self.singles.contains(&b'k')
            && !nonlinear_rows.contains(&true);
        if by_scip { self.expressions.distinct_variables } else { 0 }
    }
}
