//! FlatZinc. SCIP gives `int_le(a, b)` and its like an infinite left side, which makes the model
//! infeasible, so they are turned around into `int_ge(b, a)`.

use super::Syntax;

const COMPARISONS: [(&str, &str); 6] = [
    ("int_le", "int_ge"),
    ("int_lt", "int_gt"),
    ("bool_le", "bool_ge"),
    ("bool_lt", "bool_gt"),
    ("float_le", "float_ge"),
    ("float_lt", "float_gt"),
];

pub struct Fzn;

impl Syntax for Fzn {
    fn line(&mut self, line: &str, clean: &mut String) -> Result<(), String> {
        let (content, comment) = line.split_at(line.find('%').unwrap_or(line.len()));
        for statement in content.split_inclusive(';') {
            clean.push_str(turned_around(statement)?.as_deref().unwrap_or(statement));
        }
        clean.extend([comment, "\n"]);
        Ok(())
    }
}

fn turned_around(statement: &str) -> Result<Option<String>, String> {
    let Some((head, rest)) = statement.split_once('(') else { return Ok(None) };
    let name = head.split_whitespace().next_back();
    let Some((name, converse)) = COMPARISONS.into_iter().find(|it| Some(it.0) == name) else {
        return Ok(None);
    };
    let parts = rest.split_once(',').and_then(|(a, rest)| Some((a, rest.split_once(')')?)));
    let (a, (b, tail)) = parts.ok_or(format!("put both arguments of {name} on its line"))?;
    Ok(Some(format!("{}({}, {}){tail}", head.replace(name, converse), b.trim(), a.trim())))
}
