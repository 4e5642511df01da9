//! The records of a checked `.nl` body, sorted into segments, with the expressions as a graph.

use super::super::rewrite::{Graph, Id, Operator, Row};
use super::records::Token;
use crate::model::Function;
use std::collections::HashMap;

pub type Record<'a> = &'a [Token];

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

pub struct Segment<'a> {
    pub letter: u8,
    /// What follows the letter.
    pub head: Record<'a>,
    pub entries: Vec<Record<'a>>,
    pub expression: Option<Id>,
}

#[derive(Default)]
pub struct Segments<'a> {
    pub list: Vec<Segment<'a>>,
    pub graph: Graph,
    /// By defined variable, all that it stands for.
    definitions: HashMap<u32, Id>,
}

impl<'a> Segments<'a> {
    pub fn new(tokens: &'a [Token]) -> Self {
        let mut segments = Self::default();
        let mut records = tokens.split(|token| *token == Token::End).peekable();
        while let Some([Token::Letter(letter), head @ ..]) = records.next() {
            let is_entry = |record: &Record| match record {
                [Token::Letter(kind), ..] => kind.is_ascii_digit(),
                _ => !record.is_empty(),
            };
            let entries: Vec<_> = std::iter::from_fn(|| records.next_if(is_entry)).collect();
            let expression = b"CLOV".contains(letter).then(|| segments.expression(&mut records));
            let expression = expression.flatten();
            if let (b'V', [Token::Variable(index), ..], Some(rest)) = (letter, head, expression) {
                segments.define(*index, &entries, rest);
            }
            segments.list.push(Segment { letter: *letter, head, entries, expression });
        }
        segments
    }

    fn define(&mut self, index: u32, linear_terms: &[Record], rest: Id) {
        let mut terms = vec![rest];
        for term in linear_terms {
            let variable = self.graph.add(Operator::Variable(term[0].number() as u32), &[]);
            let coefficient = self.graph.number(term[1].number());
            terms.push(self.graph.add(Operator::Product, &[coefficient, variable]));
        }
        self.definitions.insert(index, self.graph.add(Operator::Sum, &terms));
    }

    fn expression(&mut self, records: &mut impl Iterator<Item = Record<'a>>) -> Option<Id> {
        // Each open operator's code, and where its operands start and end in `finished`.
        let mut open: Vec<(u32, usize, usize)> = Vec::new();
        let mut finished = Vec::new();
        loop {
            match *records.next()? {
                [Token::Letter(b'o'), Token::Integer(code)] => {
                    let count = match code {
                        11 | 12 | 54 => records.next()?.first()?.number() as usize,
                        15 | 16 | 34 | 37..=46 | 77 => 1,
                        _ => 2,
                    };
                    open.push((code as u32, finished.len(), finished.len() + count));
                }
                [_, Token::Variable(index)] => finished.push(match self.definitions.get(&index) {
                    Some(&definition) => self.graph.add(Operator::Defined(index), &[definition]),
                    None => self.graph.add(Operator::Variable(index), &[]),
                }),
                ref constant => finished.push(self.graph.number(constant.get(1)?.number())),
            }
            while let Some((code, start, _)) = open.pop_if(|(.., end)| *end == finished.len()) {
                let mut operands = finished.split_off(start);
                match code {
                    39 => operands.push(self.graph.number(0.5)),
                    77 => operands.push(self.graph.number(2.0)),
                    _ => {}
                }
                finished.push(self.graph.add(operator(code), &operands));
            }
            if open.is_empty() {
                return finished.pop();
            }
        }
    }

    /// The entries of segment `b` or `r`.
    pub fn bounds(&self, letter: u8) -> Vec<(f64, f64)> {
        let segments = self.list.iter().filter(|segment| segment.letter == letter);
        let bounds = |record: &Record| match **record {
            [Token::Letter(b'0'), Token::Real(lower), Token::Real(upper)] => (lower, upper),
            [Token::Letter(b'1'), Token::Real(upper)] => (FREE.0, upper),
            [Token::Letter(b'2'), Token::Real(lower)] => (lower, FREE.1),
            [_, Token::Real(value)] => (value, value),
            _ => FREE,
        };
        segments.flat_map(|segment| &segment.entries).map(bounds).collect()
    }

    /// The sides of the rows, less the constants of those from `first_linear` on.
    pub fn sides(&self, first_linear: u32) -> Vec<(f64, f64)> {
        let mut sides = self.bounds(b'r');
        for segment in &self.list {
            if let (b'C', &[Token::Constraint(index)]) = (segment.letter, segment.head)
                && index >= first_linear
                && let Some(Operator::Number(constant)) =
                    segment.expression.map(|it| self.graph.operator(it))
            {
                let (lower, upper) = sides[index as usize];
                sides[index as usize] = (lower - constant, upper - constant);
            }
        }
        sides
    }

    pub fn rows(&self) -> Vec<Row> {
        let sides = self.bounds(b'r');
        let row = |segment: &Segment| {
            let expression = segment.expression?;
            let (lower, upper) = match (segment.letter, segment.head) {
                (b'C', [index]) => sides[index.number() as usize],
                (b'O', [_, sense]) => {
                    return Some(Row::objective(expression, sense.number() > 0.0));
                }
                (b'L', _) => (1.0, 1.0),
                _ => return None,
            };
            Some(Row { expression, lower, upper })
        };
        self.list.iter().filter_map(row).collect()
    }
}

const CODES: [(u32, Operator); 16] = [
    (0, Operator::Sum),
    (1, Operator::Minus),
    (2, Operator::Product),
    (3, Operator::Divide),
    (5, Operator::Power),
    (11, Operator::Min),
    (12, Operator::Max),
    (15, Operator::Call(Function::Abs)),
    (16, Operator::Negate),
    (37, Operator::Tanh),
    (38, Operator::Tan),
    (40, Operator::Sinh),
    (41, Operator::Call(Function::Sin)),
    (44, Operator::Call(Function::Exp)),
    (45, Operator::Cosh),
    (46, Operator::Call(Function::Cos)),
];

pub fn operator(code: u32) -> Operator {
    match code {
        54 => Operator::Sum,
        39 | 76..=78 => Operator::Power,
        _ => CODES.iter().find(|entry| entry.0 == code).map_or(Operator::Other(code), |it| it.1),
    }
}

/// `None` for a number or a variable.
pub fn code(operator: Operator) -> Option<u32> {
    match operator {
        Operator::Other(code) => Some(code),
        _ => CODES.iter().find(|entry| entry.1 == operator).map(|entry| entry.0),
    }
}
