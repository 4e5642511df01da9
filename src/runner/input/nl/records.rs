//! An `.nl` body in memory, taken down while the checker walks it.

use super::super::error::{Flaw, Place};
use super::tokens::Tokens;

#[derive(Clone, PartialEq)]
pub enum Token {
    Letter(u8),
    Integer(i32),
    /// The index of a variable, defined or not.
    Variable(u32),
    Constraint(u32),
    Real(f64),
    Name(String),
    /// Of a record.
    End,
}

impl Token {
    pub fn number(&self) -> f64 {
        match *self {
            Self::Integer(value) => value.into(),
            Self::Variable(index) | Self::Constraint(index) => index.into(),
            Self::Real(value) => value,
            _ => f64::NAN,
        }
    }
}

pub struct Recorder<T> {
    source: T,
    pub tokens: Vec<Token>,
}

impl<T: Tokens> Recorder<T> {
    pub fn new(source: T) -> Self {
        Self { source, tokens: Vec::new() }
    }
}

impl<T: Tokens> Tokens for Recorder<T> {
    fn letter_or_end(&mut self) -> Result<Option<u8>, Flaw> {
        self.source.letter_or_end().inspect(|letter| self.tokens.extend(letter.map(Token::Letter)))
    }

    fn begin(&mut self) -> Result<(), Flaw> {
        self.source.begin()
    }

    fn end(&mut self) -> Result<(), Flaw> {
        self.tokens.push(Token::End);
        self.source.end()
    }

    fn integer(&mut self) -> Result<i32, Flaw> {
        self.source.integer().inspect(|&value| self.tokens.push(Token::Integer(value)))
    }

    fn short(&mut self) -> Result<i16, Flaw> {
        self.source.short().inspect(|&value| self.tokens.push(Token::Integer(value.into())))
    }

    fn real(&mut self) -> Result<f64, Flaw> {
        self.source.exact_real().inspect(|&value| self.tokens.push(Token::Real(value)))
    }

    fn name(&mut self) -> Result<String, Flaw> {
        self.source.name().inspect(|name| self.tokens.push(Token::Name(name.clone())))
    }

    fn index(&mut self, count: u32, item: &str) -> Result<u32, Flaw> {
        let index = self.source.index(count, item)?;
        self.tokens.push(match item {
            "variable" => Token::Variable(index),
            "constraint" => Token::Constraint(index),
            _ => Token::Integer(index as i32),
        });
        Ok(index)
    }

    fn place(&self) -> Place {
        self.source.place()
    }

    fn misplaced(&mut self, letter: u8, expected: &str) -> Flaw {
        self.source.misplaced(letter, expected)
    }
}
