//! The LP format and its polynomial variant PIP. To SCIP any word that is no number is a variable,
//! line ends mean nothing, and all before the first keyword and after `End` is skipped.

use super::super::error::quote;
use super::{Syntax, number};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Section {
    #[default]
    Start,
    Objective,
    Constraints,
    Bounds,
    /// Variables by type, or special ordered sets.
    Lists,
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Number,
    Word,
    Sign,
    Relation,
    Colon,
    Symbol,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    kind: Kind,
    text: &'a str,
    /// In the line.
    end: usize,
}

#[derive(Default)]
pub struct Lp {
    section: Section,
    /// The first line that SCIP skipped at the start.
    skipped: Option<String>,
    /// A relation has passed, and its number has not.
    awaits_side: bool,
    /// `Subject` or the like has passed, and its second word has not.
    in_keyword: bool,
}

impl Syntax for Lp {
    fn line(&mut self, line: &str, clean: &mut String) -> Result<(), String> {
        let (content, comment) = line.split_at(line.find('\\').unwrap_or(line.len()));
        let respelled = self.respelled(content);
        let content = respelled.as_deref().unwrap_or(content);
        let tokens = tokens(content);
        let mut copied = 0;
        for (at, token) in tokens.iter().enumerate() {
            self.check(content, &tokens[..at], *token, &tokens[at + 1..])?;
            // SCIP may take the point of `1.` or `1.e3` for the start of a name.
            let point = token.text.find('.').filter(|_| token.kind == Kind::Number);
            let after = point.map(|point| token.end - token.text.len() + point + 1);
            if let Some(after) = after.filter(|&it| number::length(&content[it - 1..]) == 0) {
                clean.extend([&content[copied..after], "0"]);
                copied = after;
            }
        }
        clean.extend([&content[copied..], comment, "\n"]);
        Ok(())
    }

    fn finish(&mut self, _: &mut String) -> Result<(), String> {
        match self.section {
            Section::Start => Err("the file has no line 'Minimize' or 'Maximize'".into()),
            _ => Ok(()),
        }
    }

    fn missing_last_word(&self) -> Option<&'static str> {
        (self.section != Section::End).then_some("End")
    }
}

impl Lp {
    /// A heading in British spelling or with a colon, as SCIP knows it.
    fn respelled(&self, content: &str) -> Option<String> {
        let headings: &[(&str, &str)] = match self.section {
            Section::Start => &[
                ("minimise", "Minimize"),
                ("maximise", "Maximize"),
                ("minimize:", "Minimize"),
                ("maximize:", "Maximize"),
                ("minimise:", "Minimize"),
                ("maximise:", "Maximize"),
            ],
            Section::Objective => &[("subject to:", "Subject To"), ("such that:", "Such That")],
            _ => return None,
        };
        headings.iter().find_map(|(written, known)| {
            let (start, rest) = content.trim_start().split_at_checked(written.len())?;
            let ends = rest.is_empty() || rest.starts_with(char::is_whitespace);
            (ends && start.eq_ignore_ascii_case(written)).then(|| format!("{known}{rest}"))
        })
    }

    fn check(
        &mut self,
        line: &str,
        before: &[Token],
        token: Token,
        after: &[Token],
    ) -> Result<(), String> {
        if std::mem::take(&mut self.in_keyword) {
            return Ok(());
        }
        if self.section == Section::End {
            return match token.kind {
                Kind::Relation => Err("SCIP would skip this line, which comes after 'End'".into()),
                _ => Ok(()),
            };
        }
        if let Some((section, has_second_word)) = keyword(token, after) {
            self.in_keyword = has_second_word;
            return self.enter(section, token, before);
        }
        match token.kind {
            _ if self.section == Section::Start => {
                self.skipped.get_or_insert_with(|| quote(line));
            }
            Kind::Relation => self.awaits_side = before.last().is_none_or(|it| it.text != "-"),
            Kind::Number => {
                let start = token.end - token.text.len();
                number::check_end(&line[start..])?;
                if std::mem::take(&mut self.awaits_side) && !may_follow_side(after) {
                    let found = quote(&line[start..]);
                    return Err(format!("expected one number as the right side, found {found}"));
                }
            }
            Kind::Word => {
                self.awaits_side = false;
                check_name(token, after)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn enter(&mut self, section: Section, token: Token, before: &[Token]) -> Result<(), String> {
        let is_in_term = before.last().is_some_and(|last| match last.kind {
            Kind::Number => {
                self.section == Section::Objective
                    && !matches!(section, Section::Constraints | Section::End)
            }
            _ => last.kind == Kind::Sign || last.text == "*",
        });
        match (self.section, &self.skipped) {
            (Section::Start, Some(skipped)) if section != Section::Objective => {
                return Err(format!(
                    "SCIP would skip all before this line, from {skipped}; the objective starts \
                     with 'Minimize' or 'Maximize', and a comment with '\\'"
                ));
            }
            (Section::Start, _) => {}
            _ if is_in_term || section == Section::Objective => {
                let word = quote(token.text);
                return Err(format!("{word} would start a section here; rename or remove it"));
            }
            _ => {}
        }
        self.section = section;
        Ok(())
    }
}

/// The section that the token opens, and whether the next word belongs to the keyword.
fn keyword(token: Token, after: &[Token]) -> Option<(Section, bool)> {
    let next = after.first().map_or("", |next| next.text);
    if token.kind != Kind::Word || token.text.len() > 8 || next == ":" {
        return None;
    }
    let second =
        |word: &str| next.eq_ignore_ascii_case(word).then_some((Section::Constraints, true));
    let section = match token.text.to_ascii_lowercase().as_str() {
        "min" | "minimum" | "minimize" | "max" | "maximum" | "maximize" => Section::Objective,
        "subject" => return second("to"),
        "such" => return second("that"),
        "lazy" => return second("constraints"),
        "user" => return second("cuts"),
        "st" | "st." | "s.t." => Section::Constraints,
        "bound" | "bounds" => Section::Bounds,
        "gen" | "general" | "generals" | "int" | "integer" | "integers" | "bin" | "binary"
        | "binaries" | "semi" | "semis" | "sos" => Section::Lists,
        "end" => Section::End,
        _ => return None,
    };
    Some((section, false))
}

/// Only a keyword or a further statement may share the line, or SCIP adds the rest to the next one.
fn may_follow_side(after: &[Token]) -> bool {
    let is_statement = |token: &Token| {
        matches!(token.kind, Kind::Relation | Kind::Colon)
            || token.text.eq_ignore_ascii_case("free")
    };
    after.split_first().is_none_or(|(&first, rest)| keyword(first, rest).is_some())
        || after.iter().any(is_statement)
}

fn check_name(token: Token, after: &[Token]) -> Result<(), String> {
    let name = token.text;
    let is_label = after.first().is_some_and(|next| next.kind == Kind::Colon);
    let advice = if is_label && after.len() == 1 && name.eq_ignore_ascii_case("bounds") {
        "a heading takes no colon"
    } else if is_label {
        return Ok(());
    } else if ["#", "//", "%"].contains(&name) {
        "a comment starts with '\\'"
    } else if name.matches('(').count() != name.matches(')').count() {
        "this format has no parentheses"
    } else if name.ends_with([';', ',']) {
        "this format has no ';' or ',' between its parts"
    } else if name.ends_with(['²', '³']) {
        "write a power with '^'"
    } else if name.eq_ignore_ascii_case("nan") {
        return Err(number::not_a_number(name));
    } else {
        return Ok(());
    };
    Err(format!("SCIP would take {} for a name; {advice}", quote(name)))
}

fn tokens(line: &str) -> Vec<Token<'_>> {
    let ends_word = |c: char| c.is_ascii_whitespace() || "-+:<>=[]*^".contains(c);
    let mut tokens = Vec::new();
    let mut rest = line.trim_ascii_start();
    while !rest.is_empty() {
        let (kind, length) = match (rest.as_bytes(), number::length(rest)) {
            (_, length @ 1..) => (Kind::Number, length),
            ([b'<' | b'>' | b'=', b'=', ..] | [b'=', b'<' | b'>', ..], _) => (Kind::Relation, 2),
            ([b'<' | b'>' | b'=', ..], _) => (Kind::Relation, 1),
            ([b'+' | b'-', ..], _) => (Kind::Sign, 1),
            ([b':', ..], _) => (Kind::Colon, 1),
            ([b'[' | b']' | b'*' | b'^', ..], _) => (Kind::Symbol, 1),
            _ => (Kind::Word, rest.find(ends_word).unwrap_or(rest.len())),
        };
        tokens.push(Token { kind, text: &rest[..length], end: line.len() - rest.len() + length });
        rest = rest[length..].trim_ascii_start();
    }
    tokens
}
