//! Writes an `.nl` model anew, as text, with the operators, constants and SOS weights that SCIP takes.
//!
//! Nonlinear variables and constraints come first in the format, so the added ones go before all.

use super::super::error::Flaw;
use super::super::lines::Lines;
use super::super::rewrite::{self, Additions, Graph, Id, Operator};
use super::added::Added;
use super::body::Body;
use super::header::{Encoding, Header};
use super::records::{Recorder, Token};
use super::segments::{self, Record, Segment, Segments};
use super::tokens::{Binary, Text, Tokens};
use std::collections::BTreeMap;
use std::io::{self, Read, Write};

pub fn write(stream: impl Read, output: &mut dyn Write) -> Result<Added, Flaw> {
    let mut text = Text::new(Lines::new(stream));
    let header = Header::read(&mut text)?;
    let (tokens, ranks) = match header.encoding {
        Encoding::Text => record(&header, text)?,
        Encoding::Binary { big_endian } => {
            record(&header, Binary::new(text.into_lines(), big_endian))?
        }
    };
    let mut segments = Segments::new(&tokens);
    let (rows, bounds) = (segments.rows(), segments.bounds(b'b'));
    let additions = rewrite::rewrite(&mut segments.graph, &rows, &bounds);
    let (sides, nonlinear_rows) =
        (segments.sides(header.nonlinear_constraints), header.nonlinear_constraints);
    let mut writer =
        Writer { output, graph: &segments.graph, additions: &additions, sides, nonlinear_rows };
    writer.header(&header, &segments.list)?;
    for segment in &segments.list {
        writer.segment(segment)?;
    }
    writer.added_rows(segments.list.iter().any(|segment| segment.letter == b'r'))?;
    writer.weights(&ranks)?;
    Ok(Added { variables: additions.variables() as usize, rows: additions.rows.len(), header })
}

/// The body, and the ranks of the SOS weights.
fn record(
    header: &Header,
    source: impl Tokens,
) -> Result<(Vec<Token>, BTreeMap<u32, usize>), Flaw> {
    let mut recorder = Recorder::new(source);
    let mut body = Body::new(header, &mut recorder);
    body.check()?;
    let ranks = body.suffixes.ranks();
    Ok((recorder.tokens, ranks))
}

struct Writer<'a> {
    output: &'a mut dyn Write,
    graph: &'a Graph,
    additions: &'a Additions,
    /// Of the user's rows, with the constants of the linear ones moved here.
    sides: Vec<(f64, f64)>,
    nonlinear_rows: u32,
}

impl Writer<'_> {
    fn header(&mut self, header: &Header, segments: &[Segment]) -> io::Result<()> {
        let (variables, rows) =
            (u64::from(self.additions.variables()), self.additions.rows.len() as u64);
        let mut lines = header.counts.clone();
        lines[0][0] += variables;
        lines[0][1] += rows;
        lines[1][0] += rows;
        lines[3].resize(3, 0);
        lines[3].iter_mut().for_each(|nonlinear| *nonlinear += variables);
        lines[5].resize(5, 0);
        let jacobian = segments.iter().filter(|segment| segment.letter == b'J');
        lines[6][0] = jacobian.map(|segment| segment.entries.len() as u64).sum();
        self.output.write_all(&[b"g", &header.options[..], b"\n"].concat())?;
        for counts in lines {
            let counts: Vec<_> = counts.iter().map(u64::to_string).collect();
            writeln!(self.output, " {}", counts.join(" "))?;
        }
        Ok(())
    }

    fn segment(&mut self, segment: &Segment) -> io::Result<()> {
        match (segment.letter, segment.head) {
            // SCIP has no use for the column sizes.
            (b'k' | b'K', _) => return Ok(()),
            (b'S', [Token::Integer(0 | 4), _, Token::Name(name)]) if name == "ref" => return Ok(()),
            (b'J' | b'G', _) if segment.entries.is_empty() => return Ok(()),
            _ => {}
        }
        self.output.write_all(&[segment.letter])?;
        self.record(segment.head)?;
        match segment.letter {
            b'b' => self.ranges(self.additions.bounds.iter().copied())?,
            b'r' => {
                return self
                    .added_sides()
                    .and_then(|()| self.ranges(self.sides.clone().into_iter()));
            }
            b'C' if segment.head[0].number() >= self.nonlinear_rows.into() => {
                return writeln!(self.output, "n0");
            }
            _ => {}
        }
        segment.entries.iter().try_for_each(|entry| self.record(entry))?;
        segment.expression.map_or(Ok(()), |root| self.expression(root))
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        let words = record.iter().map(|token| match token {
            Token::Letter(letter) => char::from(*letter).to_string(),
            Token::Integer(value) => value.to_string(),
            Token::Variable(index) => (index + self.additions.variables()).to_string(),
            Token::Constraint(index) => (*index as usize + self.additions.rows.len()).to_string(),
            Token::Real(value) => format!("{value:?}"),
            Token::Name(name) => name.replace(|c| c <= ' ' || c == '#', "_"),
            Token::End => String::new(),
        });
        writeln!(self.output, "{}", words.collect::<Vec<_>>().join(" "))
    }

    fn expression(&mut self, root: Id) -> io::Result<()> {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let operands = self.graph.operands(id);
            match self.graph.operator(id) {
                Operator::Number(value) => writeln!(self.output, "n{value:?}")?,
                Operator::Added(index) => writeln!(self.output, "v{index}")?,
                Operator::Variable(index) | Operator::Defined(index) => {
                    writeln!(self.output, "v{}", index + self.additions.variables())?;
                    continue;
                }
                Operator::Sum if operands.len() > 2 => {
                    writeln!(self.output, "o54\n{}", operands.len())?;
                }
                operator => {
                    let code = segments::code(operator).ok_or(io::ErrorKind::InvalidData)?;
                    writeln!(self.output, "o{code}")?;
                }
            }
            pending.extend(operands.iter().rev());
        }
        Ok(())
    }

    fn added_sides(&mut self) -> io::Result<()> {
        self.ranges(self.additions.rows.iter().map(|row| (row.lower, row.upper)))
    }

    fn ranges(&mut self, mut ranges: impl Iterator<Item = (f64, f64)>) -> io::Result<()> {
        ranges.try_for_each(|range| match range {
            (f64::NEG_INFINITY, f64::INFINITY) => writeln!(self.output, "3"),
            (f64::NEG_INFINITY, upper) => writeln!(self.output, "1 {upper:?}"),
            (lower, f64::INFINITY) => writeln!(self.output, "2 {lower:?}"),
            (lower, upper) if lower == upper => writeln!(self.output, "4 {lower:?}"),
            (lower, upper) => writeln!(self.output, "0 {lower:?} {upper:?}"),
        })
    }

    /// They come last, after the defined variables that they may use.
    fn added_rows(&mut self, has_sides: bool) -> io::Result<()> {
        if !has_sides && !self.additions.rows.is_empty() {
            writeln!(self.output, "r")?;
            self.added_sides()?;
        }
        for (index, row) in self.additions.rows.iter().enumerate() {
            writeln!(self.output, "C{index}")?;
            self.expression(row.expression)?;
        }
        Ok(())
    }

    fn weights(&mut self, ranks: &BTreeMap<u32, usize>) -> io::Result<()> {
        if !ranks.is_empty() {
            writeln!(self.output, "S0 {} ref", ranks.len())?;
        }
        for (variable, rank) in ranks {
            writeln!(self.output, "{} {rank}", variable + self.additions.variables())?;
        }
        Ok(())
    }
}
