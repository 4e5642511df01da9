//! Numbers on the command line, with their units. An error says what was expected.

type Parsed<T> = Result<T, &'static str>;

pub fn seconds(text: &str) -> Parsed<f64> {
    let units = [("ms", 1e-3), ("s", 1.0), ("sec", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0)];
    in_units(text, units.into_iter().chain([("d", 86_400.0)]))
        .ok_or("expected seconds, zero or more, or a time such as 90m or 1h")
}

/// A megabyte is 2²⁰ bytes, as in SCIP.
pub fn megabytes(text: &str) -> Parsed<f64> {
    let units = [("k", 1.0 / 1024.0), ("m", 1.0), ("g", 1024.0), ("t", 1024.0 * 1024.0)];
    let spellings = units.into_iter().flat_map(|(letter, factor)| {
        ["", "b", "ib"].map(|ending| (format!("{letter}{ending}"), factor))
    });
    in_units(text, spellings).ok_or("expected megabytes, zero or more, or a size such as 4G")
}

pub fn fraction(text: &str) -> Parsed<f64> {
    let percent = text.trim().strip_suffix('%').and_then(non_negative).map(|x| x / 100.0);
    percent.or_else(|| non_negative(text)).ok_or("expected a number, zero or more, as 0.01 or 1%")
}

/// A count beyond the greatest is the greatest.
pub fn count(text: &str) -> Parsed<i64> {
    let exact = text.trim().parse().ok().filter(|count| *count >= 0);
    let whole = || non_negative(text).filter(|x| x.floor() == *x).map(|x| x as i64);
    exact.or_else(whole).ok_or("expected a whole number, zero or more, such as 500 or 1e6")
}

fn non_negative(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number| *number >= 0.0)
}

fn in_units(text: &str, mut units: impl Iterator<Item = (impl AsRef<str>, f64)>) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    non_negative(&text).or_else(|| {
        units.find_map(|(unit, factor)| {
            Some(non_negative(text.strip_suffix(unit.as_ref())?)? * factor)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_scale_and_plain_numbers_keep_their_meaning() {
        let times = ["5", "5s", "250ms", "90m", "2 min", "1.5H", "1d", "1e2s", "inf"];
        let expected = [5.0, 5.0, 0.25, 5400.0, 120.0, 5400.0, 86_400.0, 100.0, f64::INFINITY];
        assert_eq!(times.map(seconds), expected.map(Ok));
        let sizes = ["100", "100M", "4G", "4gb", "1GiB", "512k", "1T"];
        let expected = [100.0, 100.0, 4096.0, 4096.0, 1024.0, 0.5, 1_048_576.0];
        assert_eq!(sizes.map(megabytes), expected.map(Ok));
        assert_eq!(["0.01", "1%", "5"].map(fraction), [0.01, 0.01, 5.0].map(Ok));
        assert_eq!(["7", "1e3", "2.5e1", "1e30"].map(count), [7, 1000, 25, i64::MAX].map(Ok));
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", "s", "%", "-1", "-1s", "nan", "nans", "1,5", "5x", "1h30m", "5%%"] {
            let parsed = [seconds(text), megabytes(text), fraction(text)];
            assert!(parsed.iter().all(Result::is_err) && count(text).is_err(), "{text}");
        }
        assert!(count("1.5").is_err() && seconds("4G").is_err() && megabytes("5s").is_err());
    }
}
