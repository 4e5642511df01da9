//! Numbers as spreadsheets write them, with either decimal mark and with thousands grouped.

/// What a number's spelling tells about its decimal mark.
#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    Unmarked,
    DecimalMark(char),
    /// Like `1,234`, where the mark could be either kind.
    Ambiguous(char),
}

/// The decimal marks that one file uses, learnt from its unambiguous numbers.
#[derive(Clone, Copy)]
pub struct Notation {
    point: bool,
    comma: bool,
    semicolons: bool,
}

impl Notation {
    pub fn learn<'a>(cells: impl Iterator<Item = &'a str>, semicolons: bool) -> Self {
        let mut notation = Self { point: false, comma: false, semicolons };
        for cell in cells.filter(|cell| cell.contains(['.', ','])) {
            let spelling = spelling(&bare(cell));
            notation.point |= spelling == Spelling::DecimalMark('.');
            notation.comma |= spelling == Spelling::DecimalMark(',');
        }
        notation
    }

    /// The number, or why there is none. A count has no fraction, which settles `1,234`.
    pub fn parse(self, cell: &str, is_count: bool) -> Result<f64, &'static str> {
        let text = bare(cell);
        let decimal = match spelling(&text) {
            Spelling::Unmarked => '.',
            Spelling::DecimalMark(mark) => mark,
            Spelling::Ambiguous(mark) => match (self.point, self.comma) {
                (true, false) => '.',
                (false, true) => ',',
                _ if is_count => other(mark),
                (false, false) if mark == '.' || self.semicolons => mark,
                _ => return Err("has a decimal or a thousands mark; save it without the latter"),
            },
        };
        let whole = text.split(decimal).next().unwrap_or_default();
        let well_grouped = whole.split(other(decimal)).skip(1).all(|group| group.len() == 3)
            && !text[whole.len()..].contains(other(decimal));
        let number = text.replace(other(decimal), "").replace(decimal, ".").parse::<f64>();
        number.ok().filter(|number| well_grouped && !number.is_nan()).ok_or("is not a number")
    }
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// Without a percent sign, and without the spaces and apostrophes that group thousands.
fn bare(cell: &str) -> String {
    let kept = |c: &char| !c.is_whitespace() && !matches!(c, '\'' | '\u{2019}');
    let chars = cell.trim_end_matches('%').chars().filter(kept);
    chars.map(|c| if c == '\u{2212}' { '-' } else { c }).collect()
}

fn spelling(text: &str) -> Spelling {
    let Some(at) = text.rfind(['.', ',']) else { return Spelling::Unmarked };
    let mark = char::from(text.as_bytes()[at]);
    let (before, after) = (text[..at].trim_start_matches(['-', '+']), &text[at + 1..]);
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let could_group = (1..=3).contains(&before.len()) && !before.starts_with('0');
    if before.contains(mark) {
        Spelling::DecimalMark(other(mark))
    } else if could_group && digits(before) && after.len() == 3 && digits(after) {
        Spelling::Ambiguous(mark)
    } else {
        Spelling::DecimalMark(mark)
    }
}

#[cfg(test)]
mod tests {
    use super::Notation;

    fn read(cell: &str, neighbours: &[&str]) -> Option<f64> {
        Notation::learn(neighbours.iter().copied(), false).parse(cell, false).ok()
    }

    #[test]
    fn unambiguous_spellings_need_no_context() {
        for cell in
            ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\u{a0}234,5", "1'234.5", "1,2345E3"]
        {
            assert_eq!(read(cell, &[]), Some(1234.5), "{cell}");
        }
        assert_eq!(read("\u{2212}0,125 %", &[]), Some(-0.125));
        assert_eq!(read("1.234.567", &[]), Some(1_234_567.0));
    }

    #[test]
    fn the_rest_of_the_file_settles_an_ambiguous_one() {
        assert_eq!(read("1,250", &["0,5"]), Some(1.25));
        assert_eq!(read("1,250", &["0.5"]), Some(1250.0));
        assert_eq!(read("1.250", &["0,5"]), Some(1250.0));
        assert_eq!(read("1,250", &[]), None);
        assert_eq!(read("1.250", &["0,5", "0.5"]), None);
    }

    #[test]
    fn dates_and_words_are_refused() {
        for cell in ["1.2.2024", "01/02", "NaN", "fast", "", "1.5,2"] {
            assert_eq!(read(cell, &[]), None, "{cell}");
        }
    }
}
