//! Evaluates the objective of a model's file without any of the runner's code.

use std::path::Path;

use serde_json::Value;

/// Asserts that a result's primal bound is the objective at its solution, that the dual bound is no
/// worse, and that the gap lies between them. The first needs a file that [`at`] can read.
#[track_caller]
pub fn assert_agrees(model: &Path, result: &Value) {
    let Some(primal) = result["primal_bound"].as_f64() else { return };
    if let Some(value) = at(model, &result["solution"]).filter(|value| !value.is_nan()) {
        let is_close = (primal - value).abs() <= 1e-9 * value.abs() + 1e-11;
        assert!(is_close, "the solution of {model:?} is worth {value}: {result}");
    }
    let Some(dual) = result["dual_bound"].as_f64() else { return };
    let distance = if result["sense"] == "max" { dual - primal } else { primal - dual };
    assert!(distance >= -1e-9 * primal.abs().max(1.0), "the bounds cross: {result}");
    let gap = distance / primal.abs().min(dual.abs());
    if distance > 2e-9 && gap < 1.0 {
        assert!(result["gap"].as_f64().is_some_and(|it| (it - gap).abs() < 1e-8), "{result}");
    }
}

/// `None` unless the model is a plain `.cip`, text `.nl` or OSiL file in UTF-8.
pub fn at(model: &Path, solution: &Value) -> Option<f64> {
    let text = std::fs::read_to_string(Some(model).filter(|it| it.is_file())?).ok()?;
    let text = text.replace('\r', "\n");
    // A solution lists the variables in the file's order.
    let point: Vec<_> = solution.as_object()?.values().map(Value::as_f64).collect::<Option<_>>()?;
    match model.extension()?.to_str()? {
        "cip" => cip(&text, solution),
        "nl" if text.starts_with('g') => nl(&text, point),
        "osil" => osil(&text, &point),
        _ => None,
    }
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

fn cip(text: &str, solution: &Value) -> Option<f64> {
    let mut sum = 0.0;
    for line in between(text, "OBJECTIVE", "CONSTRAINTS")?.lines().map(str::trim) {
        if line.starts_with("Offset") {
            sum += line.split_once(':')?.1.trim().parse::<f64>().ok()?;
        } else if line.starts_with('[') {
            let cost: f64 = between(line, "obj=", ",")?.trim().parse().ok()?;
            sum += cost * solution[between(line, "<", ">")?].as_f64()?;
        }
    }
    Some(sum)
}

/// An operator by its name in OSiL.
fn apply(name: &str, operands: &[f64]) -> Option<f64> {
    Some(match (name, operands) {
        ("sum" | "plus", _) => operands.iter().sum(),
        ("product" | "times", _) => operands.iter().product(),
        ("min", _) => operands.iter().copied().reduce(f64::min)?,
        ("max", _) => operands.iter().copied().reduce(f64::max)?,
        ("minus", [a, b]) => a - b,
        ("divide", [a, b]) => a / b,
        ("power", [a, b]) => a.powf(*b),
        ("negate", [x]) => -x,
        ("abs", [x]) => x.abs(),
        ("square", [x]) => x * x,
        ("sqrt" | "squareRoot", [x]) => x.sqrt(),
        ("exp", [x]) => x.exp(),
        ("ln", [x]) => x.ln(),
        ("log10", [x]) => x.log10(),
        ("sin", [x]) => x.sin(),
        ("cos", [x]) => x.cos(),
        ("tan", [x]) => x.tan(),
        ("sinh", [x]) => x.sinh(),
        ("cosh", [x]) => x.cosh(),
        ("tanh", [x]) => x.tanh(),
        _ => return None,
    })
}

type Lines<'a> = std::vec::IntoIter<Vec<&'a str>>;

fn nl(text: &str, mut point: Vec<f64>) -> Option<f64> {
    let lines = text.lines().filter_map(|line| line.split('#').next());
    let lines = lines.map(|line| line.split_whitespace().collect::<Vec<_>>());
    let mut lines = Vec::from_iter(lines.filter(|words| !words.is_empty()).skip(10)).into_iter();
    let mut sum = None;
    while let Some(words) = lines.next() {
        let mut linear = || -> Option<f64> {
            let term = |it: Vec<&str>| {
                Some(point.get(it[0].parse::<usize>().ok()?)? * it.get(1)?.parse::<f64>().ok()?)
            };
            lines.by_ref().take(words.get(1)?.parse().ok()?).map(term).sum()
        };
        match words[0].as_bytes()[0] {
            b'G' => *sum.get_or_insert(0.0) += linear()?,
            b'V' => {
                let value = linear()? + nl_expression(&mut lines, &point)?;
                point.push(value);
            }
            b'O' => *sum.get_or_insert(0.0) += nl_expression(&mut lines, &point)?,
            _ => {}
        }
    }
    sum
}

fn nl_expression(lines: &mut Lines, point: &[f64]) -> Option<f64> {
    const NAMES: &str = "0 plus 1 minus 2 times 3 divide 5 power 11 min 12 max 15 abs 16 negate \
        37 tanh 38 tan 39 sqrt 40 sinh 41 sin 42 log10 43 ln 44 exp 45 cosh 46 cos 54 sum";
    let code = match lines.next()?[0].split_at_checked(1)? {
        ("n", number) => return number.parse().ok(),
        ("v", index) => return point.get(index.parse::<usize>().ok()?).copied(),
        (_, code) => code,
    };
    let name = NAMES.split(' ').skip_while(|word| *word != code).nth(1)?;
    let count = match code.parse().ok()? {
        0..=5 => 2,
        11 | 12 | 54 => lines.next()?[0].parse().ok()?,
        _ => 1,
    };
    apply(name, &(0..count).map(|_| nl_expression(lines, point)).collect::<Option<Vec<_>>>()?)
}

fn osil(text: &str, point: &[f64]) -> Option<f64> {
    // The operands so far of each open element of the objective's expression.
    let (mut sum, mut open) = (0.0, Vec::<Vec<f64>>::new());
    let text = text.split_once("<instanceData>")?.1.replace('\'', "\"");
    for (tag, content) in text.split('<').filter_map(|piece| piece.split_once('>')) {
        let name = tag.trim_matches('/').split_whitespace().next()?;
        let number = |key| between(tag, &format!("{key}=\""), "\"")?.trim().parse::<f64>().ok();
        let variable = |key| point.get(number(key)? as usize);
        let (is_objective, weight) = (number("idx") == Some(-1.0), number("coef").unwrap_or(1.0));
        let (starts, ends) = (!tag.starts_with('/'), tag.starts_with('/') || tag.ends_with('/'));
        match name {
            "obj" => sum += number("constant").unwrap_or(0.0),
            "coef" if starts => sum += variable("idx")? * content.trim().parse::<f64>().ok()?,
            "qTerm" if is_objective => sum += weight * variable("idxOne")? * variable("idxTwo")?,
            "nl" if is_objective => open.push(Vec::new()),
            _ if open.is_empty() => {}
            "nl" => sum += open.pop()?.first()?,
            "number" if starts => open.last_mut()?.push(number("value")?),
            "variable" if starts => open.last_mut()?.push(weight * variable("idx")?),
            "number" | "variable" => {}
            _ if !ends => open.push(Vec::new()),
            _ if starts => return None,
            _ => {
                let value = apply(name, &open.pop()?)?;
                open.last_mut()?.push(value);
            }
        }
    }
    Some(sum)
}
