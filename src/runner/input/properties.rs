//! What must hold for any bytes at all. The fuzzer and the seeded tests both assert it.

use super::lines::Lines;
use super::source::Source;
use super::{format, native, nl, osil, settings, solution};
use std::io::Read;

/// No parser panics, an error is one line, and the clean copy of a sound model is sound and clean.
/// Tells whether the bytes are a sound model.
pub fn assert_for(bytes: &[u8]) -> bool {
    let mut decoded = Vec::new();
    let read = Source::new(Box::new(bytes), false, 1 << 20)
        .and_then(|mut source| Ok(source.stream.read_to_end(&mut decoded)?));
    let mut flaws = Vec::from_iter(read.err());
    flaws.extend(format::Format::detect("model".as_ref(), &decoded).err());
    let mut sound = false;
    let mut copy = Vec::new();

    match nl::check(&mut &decoded[..]) {
        Ok(layout) => {
            nl::write_clean(&decoded[..], layout.binary_body, &mut copy).unwrap();
            assert!(nl::check(&mut &copy[..]).unwrap().clean);
            copy.clear();
            nl::write_rewritten(&decoded[..], &mut copy).unwrap();
            let layout = nl::check(&mut &copy[..]).unwrap();
            assert!(layout.clean && !layout.needs_rewriting);
            sound = true;
        }
        Err(flaw) => flaws.push(flaw),
    }
    match osil::check(&mut &decoded[..]) {
        Ok(osil::Verdict::NotUtf8) => assert!(str::from_utf8(&decoded).is_err()),
        Ok(verdict) => {
            match verdict {
                osil::Verdict::NeedsRewriting => {
                    osil::write_rewritten(&decoded[..], &decoded[..], &mut copy).unwrap();
                }
                _ => osil::write_clean(&decoded[..], &mut copy).unwrap(),
            }
            assert_eq!(osil::check(&mut &copy[..]), Ok(osil::Verdict::Clean));
            sound = true;
        }
        Err(flaw) => flaws.push(osil::locate(flaw, &decoded[..])),
    }
    for extension in ["cip", "lp", "mps", "opb", "cnf", "fzn"] {
        copy.clear();
        match native::write_clean(extension, &decoded[..], &mut copy) {
            Ok(_) => assert!(str::from_utf8(&copy).is_ok() && !copy.contains(&b'\r')),
            Err(flaw) => flaws.push(flaw),
        }
    }
    let mut lines = Lines::new(&decoded[..]);
    while lines.advance() == Ok(true) && lines.number() < 4 {
        let line = super::lines::tidy(lines.line());
        if let Ok(Some(assignment)) = settings::parse_line(&line, 1) {
            assert!(line.starts_with(&assignment.name));
        }
        if let Ok(Some((name, value))) = solution::parse_line(&line) {
            assert!(line.starts_with(name) && !value.is_nan());
        }
    }
    for flaw in &flaws {
        let message = flaw.to_string();
        assert!(message.len() < 2000 && !message.contains(char::is_control), "{message}");
    }
    sound
}

#[cfg(test)]
#[allow(dead_code)] // Some of it serves only the tests that solve.
#[path = "../../../tests/input/forms.rs"]
mod forms;

#[cfg(test)]
mod tests {
    use super::assert_for;
    use super::forms::{NATIVE, NL, OSIL, as_saved, binary_nl, gzip};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    #[test]
    fn no_start_of_a_model_is_a_model() {
        let binary = binary_nl(false);
        for whole in [NL.trim_end().as_bytes(), OSIL.trim_end().as_bytes(), &binary] {
            assert!(assert_for(whole));
            for length in 0..whole.len() {
                assert!(!assert_for(&whole[..length]), "{length} bytes");
            }
        }
    }

    #[test]
    fn no_line_of_an_nl_can_be_lost_or_doubled() {
        let lines: Vec<_> = NL.split_inclusive('\n').collect();
        for at in 0..lines.len() {
            for (front, back) in [(at, at + 1), (at + 1, at)] {
                let text = [&lines[..front], &lines[back..]].concat().concat();
                assert!(!assert_for(text.as_bytes()), "line {}", at + 1);
            }
        }
    }

    #[test]
    fn a_solution_reads_alike_in_any_form() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let expected = [("débit".to_owned(), 2.0), ("x['a b']".to_owned(), 1.5)].into();
        for (case, bytes) in as_saved("objective value: 5\ndébit  2 \t(obj:1)\nx['a b'] 1.5\n") {
            std::fs::write(&file, bytes).unwrap();
            assert_eq!(super::solution::read_solution(file.path()).unwrap(), expected, "{case}");
        }
    }

    #[test]
    fn a_model_reads_alike_wherever_the_buffer_is_refilled() {
        let crlf = NL.replace('\n', "\r\n");
        for inside in (1..OSIL.len()).step_by(11) {
            let nl = format!("#{}\n{crlf}", "-".repeat((1 << 17) - 2 - inside % crlf.len()));
            assert!(super::nl::check(&mut nl.as_bytes()).is_ok(), "{inside}");
            let osil = format!("{}{OSIL}", " ".repeat((1 << 16) - inside));
            assert_eq!(super::osil::check(&mut osil.as_bytes()), Ok(super::osil::Verdict::Clean));
        }
    }

    #[test]
    fn random_damage_breaks_no_parser() {
        const PIECES: [&str; 12] = [
            "\n",
            "\r",
            " ",
            "#",
            "-1",
            "2147483647",
            "1e999",
            "<!---->",
            "&amp;",
            "\"",
            "é",
            "o54\n3\n",
        ];
        let mut seeds = vec![binary_nl(false), binary_nl(true), gzip(OSIL)];
        seeds.extend([NL, OSIL].into_iter().flat_map(as_saved).map(|(_, bytes)| bytes));
        let product = "<times><variable idx=\"0\"/><variable idx=\"1\"/></times>";
        let extremum = format!("<min><tanh>{product}</tanh><max>{product}<PI/></max></min>");
        let rewritten = [NL.replace("o2\n", "o11\n2\no37\n"), OSIL.replace(product, &extremum)];
        seeds.extend(rewritten.iter().cycle().take(8).map(|text| text.as_bytes().to_vec()));
        seeds.extend(NATIVE.iter().cycle().take(20).map(|(_, text, _)| text.as_bytes().to_vec()));
        seeds.extend(["a/b = \"x\" fix # y\n".into(), "x 1/2 (obj:0)\n".into()]);
        let mut random = ChaCha8Rng::seed_from_u64(6);
        let mut sound = 0;
        for _ in 0..3000 {
            let mut bytes = seeds[random.random_range(0..seeds.len())].clone();
            for _ in 0..random.random_range(1..4) {
                let start = random.random_range(0..bytes.len());
                let end = bytes.len().min(start + random.random_range(0..4));
                let piece = match random.random() {
                    true => PIECES[random.random_range(0..PIECES.len())].into(),
                    false => vec![random.random()],
                };
                bytes.splice(start..end, piece);
            }
            sound += u32::from(assert_for(&bytes));
        }
        assert!((50..1500).contains(&sound), "{sound} sound models test one side too little");
    }
}
