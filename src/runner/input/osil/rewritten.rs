//! Writes an OSiL model anew, with the operators that SCIP takes. What is added comes last.

use super::super::error::Flaw;
use super::super::rewrite::{self, Additions, Graph, Id, Operator, Row};
use super::tag::Tag;
use super::xml::{self, Token};
use super::{operators, write_token};
use std::io::{self, Read, Write};

const EXPRESSIONS: &str = "nonlinearExpressions";

/// Takes a checked model twice: to learn its expressions, and to copy the rest.
pub fn write(first: impl Read, second: impl Read, output: &mut dyn Write) -> Result<(), Flaw> {
    let (mut model, mut position) = (Model::default(), Position::default());
    xml::scan(
        first,
        |token, _| {
            if position.is_in_data(&token) { model.read(&token) } else { Ok(()) }
        },
    )?;
    let rows = model.rows();
    let additions = rewrite::rewrite(&mut model.graph, &rows, &model.bounds);
    let mut writer = Writer { output, model: &model, additions, in_expressions: false };
    xml::scan(second, |token, _| {
        let written = match position.is_in_data(&token) {
            true => writer.copy(token),
            false => write_token(token, writer.output),
        };
        written.map_err(|error| error.to_string())
    })?;
    Ok(())
}

/// The header may hold any elements, also with the names of the data's.
#[derive(Default)]
struct Position {
    depth: u32,
    in_data: bool,
}

impl Position {
    fn is_in_data(&mut self, token: &Token) -> bool {
        match token {
            Token::Start(tag) => {
                self.depth += 1;
                self.in_data =
                    if self.depth == 2 { tag.name == "instanceData" } else { self.in_data };
            }
            Token::End(_) => self.depth = self.depth.saturating_sub(1),
            Token::Text(_) => {}
        }
        self.in_data && self.depth >= 2
    }
}

#[derive(Default)]
struct Model {
    graph: Graph,
    bounds: Vec<(f64, f64)>,
    sides: Vec<(f64, f64)>,
    maximize: bool,
    /// Each with its row, which is -1 for the objective.
    expressions: Vec<(i64, Id)>,
    /// The number of values in the matrix, and whether it is stored by rows.
    matrix: (i64, bool),
    /// The names of the sections so far.
    sections: Vec<String>,
    depth: u32,
    /// The row of the open `<nl>`.
    row: Option<i64>,
    /// The open operators, each with where its operands start in `finished`.
    open: Vec<(Operator, usize)>,
    finished: Vec<Id>,
}

impl Model {
    fn read(&mut self, token: &Token) -> Result<(), String> {
        match (token, self.row) {
            (Token::Start(tag), Some(_)) => self.open_operator(tag)?,
            (Token::Start(tag), None) => self.read_element(tag)?,
            (Token::End("nl"), Some(row)) => {
                self.expressions.extend(self.finished.pop().map(|root| (row, root)));
                (self.row, self.depth) = (None, self.depth - 1);
            }
            (Token::End(name), Some(_)) => self.close_operator(name),
            (Token::End(_), None) => self.depth -= 1,
            (Token::Text(_), _) => {}
        }
        Ok(())
    }

    fn read_element(&mut self, tag: &Tag) -> Result<(), String> {
        self.depth += 1;
        if self.depth == 2 {
            self.sections.push(tag.name.into());
        }
        let side = |key, default| tag.get(key).and_then(|it| it.parse().ok()).unwrap_or(default);
        match (self.sections.last().map_or("", String::as_str), self.depth, tag.name) {
            ("variables", 3, _) => {
                let may_be_zero = tag.get("type").is_some_and(|kind| kind.starts_with(['D', 'J']));
                let lower =
                    if may_be_zero { side("lb", 0.0_f64).min(0.0) } else { side("lb", 0.0) };
                self.bounds.push((lower, side("ub", f64::INFINITY)));
            }
            ("constraints", 3, _) => {
                self.sides.push((side("lb", f64::NEG_INFINITY), side("ub", f64::INFINITY)));
            }
            ("objectives", 3, _) => self.maximize = tag.get("maxOrMin") == Some("max"),
            ("linearConstraintCoefficients", 2, _) => {
                self.matrix.0 = tag.integer("numberOfValues")?
            }
            ("linearConstraintCoefficients", 3, "colIdx") => self.matrix.1 = true,
            (EXPRESSIONS, 3, _) => self.row = Some(tag.integer("idx")?),
            _ => {}
        }
        Ok(())
    }

    fn open_operator(&mut self, tag: &Tag) -> Result<(), String> {
        let start = self.finished.len();
        let operator = match (tag.name, tag.get("coef")) {
            ("variable", None) => Operator::Variable(tag.integer("idx")? as u32),
            ("variable", Some(_)) => {
                let coefficient = self.graph.number(tag.finite("coef")?.unwrap_or(1.0));
                let variable = self.graph.add(Operator::Variable(tag.integer("idx")? as u32), &[]);
                self.finished.extend([coefficient, variable]);
                Operator::Product
            }
            ("number", _) => Operator::Number(tag.finite("value")?.unwrap_or(0.0)),
            (name, _) => operators::named(name)?,
        };
        self.open.push((operator, start));
        Ok(())
    }

    fn close_operator(&mut self, name: &str) {
        let Some((operator, start)) = self.open.pop() else { return };
        let mut operands = self.finished.split_off(start);
        match name {
            "sqrt" | "squareRoot" => operands.push(self.graph.number(0.5)),
            "square" => operands.push(self.graph.number(2.0)),
            _ => {}
        }
        self.finished.push(self.graph.add(operator, &operands));
    }

    fn rows(&self) -> Vec<Row> {
        let row = |&(row, expression): &(i64, Id)| match usize::try_from(row)
            .ok()
            .and_then(|row| self.sides.get(row))
        {
            Some(&(lower, upper)) => Row { expression, lower, upper },
            None => Row::objective(expression, self.maximize),
        };
        self.expressions.iter().map(row).collect()
    }
}

struct Writer<'a> {
    output: &'a mut dyn Write,
    model: &'a Model,
    additions: Additions,
    in_expressions: bool,
}

impl Writer<'_> {
    fn copy(&mut self, token: Token) -> io::Result<()> {
        match token {
            Token::Start(Tag { name: EXPRESSIONS, .. }) => self.in_expressions = true,
            Token::End(EXPRESSIONS) => {
                self.in_expressions = false;
                for section in ["variables", "constraints"] {
                    if !self.model.sections.iter().any(|present| present == section) {
                        self.open_section(section)?;
                        self.close_section(section)?;
                    }
                }
                self.expressions()?;
            }
            _ if self.in_expressions => {}
            Token::Start(&Tag { name: name @ ("variables" | "constraints"), .. }) => {
                self.open_section(name)?;
            }
            Token::End(name @ ("variables" | "constraints")) => self.close_section(name)?,
            Token::End("start") => {
                let (values, by_rows) = self.model.matrix;
                let Additions { bounds, rows } = &self.additions;
                let count = if by_rows { rows.len() } else { bounds.len() };
                write!(self.output, "{}</start>", format!("<el>{values}</el>").repeat(count))?;
            }
            token => write_token(token, self.output)?,
        }
        Ok(())
    }

    fn open_section(&mut self, name: &str) -> io::Result<()> {
        let (key, count) = match name {
            "variables" => {
                ("Variables", self.model.bounds.len() + self.additions.variables() as usize)
            }
            _ => ("Constraints", self.model.sides.len() + self.additions.rows.len()),
        };
        write!(self.output, "<{name} numberOf{key}=\"{count}\">")
    }

    fn close_section(&mut self, name: &str) -> io::Result<()> {
        if name == "variables" {
            for (index, &(lower, upper)) in (0..).zip(&self.additions.bounds) {
                let name = rewrite::variable_name(index);
                let [lower, upper] = [lower, upper].map(|end| format!("{end:?}").to_uppercase());
                write!(self.output, "<var name=\"{name}\" lb=\"{lower}\" ub=\"{upper}\"/>")?;
            }
        } else {
            for (index, row) in self.additions.rows.iter().enumerate() {
                write!(self.output, "<con name=\"{}\"", rewrite::row_name(index))?;
                for (key, side) in [("lb", row.lower), ("ub", row.upper)] {
                    if side.is_finite() {
                        write!(self.output, " {key}=\"{side:?}\"")?;
                    }
                }
                write!(self.output, "/>")?;
            }
        }
        write!(self.output, "</{name}>")
    }

    fn expressions(&mut self) -> io::Result<()> {
        let added = self.additions.rows.iter().map(|row| row.expression);
        let mut all = self.model.expressions.clone();
        all.extend((self.model.sides.len() as i64..).zip(added));
        write!(self.output, "<{EXPRESSIONS} numberOfNonlinearExpressions=\"{}\">", all.len())?;
        for (row, root) in all {
            write!(self.output, "<nl idx=\"{row}\">")?;
            self.expression(root)?;
            write!(self.output, "</nl>")?;
        }
        write!(self.output, "</{EXPRESSIONS}>")
    }

    fn expression(&mut self, root: Id) -> io::Result<()> {
        let graph = &self.model.graph;
        // A node comes up twice: to be opened, and to be closed.
        let mut pending = vec![(root, false)];
        while let Some((id, is_open)) = pending.pop() {
            match graph.operator(id) {
                Operator::Number(value) => write!(self.output, "<number value=\"{value:?}\"/>")?,
                Operator::Variable(index) => write!(self.output, "<variable idx=\"{index}\"/>")?,
                Operator::Added(index) => {
                    let index = self.model.bounds.len() + index as usize;
                    write!(self.output, "<variable idx=\"{index}\"/>")?;
                }
                operator => {
                    let name = operators::name(operator).ok_or(io::ErrorKind::InvalidData)?;
                    write!(self.output, "<{}{name}>", if is_open { "/" } else { "" })?;
                    if !is_open {
                        pending.push((id, true));
                        pending.extend(graph.operands(id).iter().rev().map(|&it| (it, false)));
                    }
                }
            }
        }
        Ok(())
    }
}
