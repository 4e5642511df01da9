//! Numbers, counts and lists as people read them.

/// A list names this many items, and counts the rest.
const MAX_LISTED: usize = 8;

/// Rounds to `digits` significant ones, and leaves out trailing zeros.
pub fn number(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    format!("{:?}", rounded + 0.0)
}

/// A fraction as "5%" or "0.01%".
pub fn percent(fraction: f64) -> String {
    format!("{}%", number(100.0 * fraction, 6).trim_end_matches(".0"))
}

/// "1 variable" or "2 variables".
pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a", "a and b", "a, b and c", or "a, b, ... and 5 more".
pub fn list(names: &[impl AsRef<str>]) -> String {
    list_up_to(names, MAX_LISTED)
}

pub fn list_up_to(names: &[impl AsRef<str>], most: usize) -> String {
    let mut items: Vec<_> = names.iter().take(most).map(|name| printable(name.as_ref())).collect();
    items.extend((names.len() > most).then(|| format!("{} more", names.len() - most)));
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// A user's text cannot start a line of its own, or steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A line of the summary.
pub fn row(label: &str, value: impl AsRef<str>) -> String {
    format!("{label:<14}{}\n", printable(value.as_ref()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_numbers_read_as_prose() {
        assert_eq!(list(&["a"]), "a");
        assert_eq!(list(&["a", "b\n", "c"]), "a, b  and c");
        assert_eq!(list_up_to(&["a", "b", "c", "d"], 2), "a, b and 2 more");
        assert_eq!([percent(5.0), percent(1e-4), percent(0.07)], ["500%", "0.01%", "7%"]);
        assert_eq!([number(2.00000004, 7), number(-0.0, 7)], ["2.0", "0.0"]);
    }
}
