//! One constraint of a `.cip` file. SCIP stops at the first thing that it does not expect in a side
//! or a linear sum, and keeps what it has by then.

use super::super::error::quote;
use super::number;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Name,
    Number,
    Relation,
    Sign,
    Other,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    kind: Kind,
    text: &'a str,
    /// Space comes before it.
    is_spaced: bool,
}

/// The constraint, without its ';', as SCIP reads it right.
pub fn clean(statement: &str) -> Result<String, String> {
    let parts = || {
        let (kind, rest) = statement.strip_prefix('[')?.split_once(']')?;
        let (name, rest) = rest.split_at(rest.find('>')? + 1);
        Some((kind.trim(), name.trim(), rest.trim_start().strip_prefix(':')?))
    };
    let Some((kind, name, body)) = parts() else {
        return Err(format!(
            "expected a constraint like '[linear] <c>: ...;', found {}",
            quote(statement)
        ));
    };
    let mut tokens = tokens(body);
    let is_compound = matches!(kind, "conjunction" | "disjunction" | "superindicator");
    if !is_compound && body.contains(">:") && tokens.iter().any(|token| token.text == ":") {
        return Err(format!("the constraint {} lacks its ';'", quote(name)));
    }
    if kind != "cumulative" {
        refuse_decimal_commas(&tokens)?;
    }
    if matches!(kind, "linear" | "nonlinear" | "knapsack" | "varbound" | "setppc") {
        let terms = check_sides(&mut tokens, kind == "nonlinear")?;
        if kind == "linear" {
            check_linear_sum(&mut tokens[terms])?;
        }
    }
    Ok(format!("[{kind}] {name}: {}", joined(&tokens)))
}

fn joined(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        let space = if token.is_spaced && !text.is_empty() { " " } else { "" };
        let zero = if token.kind == Kind::Number && token.text.starts_with('.') { "0" } else { "" };
        text.extend([space, zero, token.text]);
    }
    text
}

/// A comma between digits is right only in a list in square brackets, or before signpower's exponent.
fn refuse_decimal_commas(tokens: &[Token]) -> Result<(), String> {
    // For each open bracket, the commas that it may still hold.
    let mut allowed = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let previous = at.checked_sub(1).map(|at| tokens[at]);
        match token.text {
            "[" => allowed.push(usize::MAX),
            "(" => allowed.push(usize::from(previous.is_some_and(|it| it.text == "signpower"))),
            "]" | ")" => drop(allowed.pop()),
            "," => match (allowed.last_mut(), previous, tokens.get(at + 1)) {
                (Some(left @ 1..), ..) => *left -= 1,
                (
                    _,
                    Some(Token { kind: Kind::Number, .. }),
                    Some(Token { kind: Kind::Number, .. }),
                ) => {
                    return Err(number::not_a_number(&joined(&tokens[at - 1..at + 2])));
                }
                _ => {}
            },
            _ => {}
        }
    }
    Ok(())
}

/// Returns where the terms are, between the sides.
fn check_sides(tokens: &mut [Token], is_nonlinear: bool) -> Result<std::ops::Range<usize>, String> {
    let relations: Vec<_> =
        (0..tokens.len()).filter(|&at| tokens[at].kind == Kind::Relation).collect();
    let texts: Vec<_> = relations.iter().map(|&at| tokens[at].text).collect();
    let (start, end) = match (&relations[..], &texts[..]) {
        (&[end], ["[free]"]) if end + 1 == tokens.len() => return Ok(0..end),
        (&[start], ["<="]) if is_nonlinear && check_side(&mut tokens[..start]).is_ok() => {
            return Ok(start + 1..tokens.len());
        }
        (&[end], ["<=" | ">=" | "=="]) => (0, end),
        (&[first, end], ["<=", "<="]) => {
            check_side(&mut tokens[..first])?;
            (first + 1, end)
        }
        _ => {
            let found = quote(joined(tokens));
            return Err(format!("expected one '<=', '>=' or '==', or two '<=', in {found}"));
        }
    };
    check_side(&mut tokens[end + 1..])?;
    Ok(start..end)
}

fn check_side(side: &mut [Token]) -> Result<(), String> {
    match side {
        [value] if number::is_whole(value.text) => Ok(()),
        [Token { kind: Kind::Sign, .. }, value] if number::is_whole(value.text) => {
            value.is_spaced = false;
            Ok(())
        }
        _ => Err(format!("expected one number as a side, found {}", quote(joined(side)))),
    }
}

/// Each term is a sign, a coefficient and a variable. A '*' between the last two is taken out.
fn check_linear_sum(sum: &mut [Token]) -> Result<(), String> {
    if let [Token { text: "0", .. }] = sum {
        return Ok(());
    }
    let is = |sum: &[Token], at: usize, kind| sum.get(at).is_some_and(|token| token.kind == kind);
    let mut at = 0;
    while at < sum.len() {
        let (start, has_sign) = (at, is(sum, at, Kind::Sign));
        at += usize::from(has_sign);
        if is(sum, at, Kind::Number) {
            sum[at].is_spaced &= !has_sign;
            at += 1;
            if let Some(times) = sum.get_mut(at).filter(|token| token.text == "*") {
                (times.text, times.is_spaced) = ("", false);
                at += 1;
            }
        }
        if !is(sum, at, Kind::Name) || start > 0 && !has_sign {
            let found = quote(joined(&sum[start..]));
            return Err(format!("expected a linear term like '+2<x>', found {found}"));
        }
        at += 1;
    }
    Ok(())
}

/// Of the `<name>` that starts `text`, with its type letter; 0 if there is none.
pub fn name_length(text: &str) -> usize {
    let end = text.find('>').filter(|_| text.starts_with('<') && !text.starts_with("<="));
    end.map_or(0, |end| match text.as_bytes()[end + 1..] {
        [b'[', b'B' | b'I' | b'M' | b'C', b']', ..] => end + 4,
        _ => end + 1,
    })
}

fn tokens(mut body: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    loop {
        let rest = body.trim_start();
        let Some(first) = rest.chars().next() else { return tokens };
        let name = if first == '<' { name_length(rest) } else { 0 };
        let (kind, length) = match (rest.as_bytes(), number::length(rest)) {
            _ if name > 0 => (Kind::Name, name),
            (_, length @ 1..) => (Kind::Number, length),
            ([b'<' | b'>' | b'=', b'=', ..], _) => (Kind::Relation, 2),
            _ if rest.starts_with("[free]") => (Kind::Relation, "[free]".len()),
            ([b'+' | b'-', ..], _) => (Kind::Sign, 1),
            _ if first.is_alphabetic() => {
                (Kind::Other, rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len()))
            }
            _ => (Kind::Other, first.len_utf8()),
        };
        tokens.push(Token { kind, text: &rest[..length], is_spaced: rest.len() < body.len() });
        body = &rest[length..];
    }
}
