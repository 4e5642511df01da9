//! One small program in every form that a file may take.

use flate2::{Compression, write::GzEncoder};
use std::io::Write;

pub const NL: &str = include_str!("model.nl");
pub const OSIL: &str = include_str!("model.osil");

/// The row gives y >= x + n - 1.5, so x = 2, n = 1, y = 1.5 is best, and there xy >= 2 holds.
pub const OPTIMUM: f64 = 10.0;

/// The same program in SCIP's other formats, and small ones for those that cannot state it.
pub const NATIVE: [(&str, &str, f64); 7] = [
    ("m.cip", include_str!("model.cip"), OPTIMUM),
    ("m.lp", include_str!("model.lp"), OPTIMUM),
    ("m.pip", include_str!("model.pip"), OPTIMUM),
    ("m.mps", include_str!("model.mps"), OPTIMUM),
    ("m.opb", "* Two of three\nmin: 3 x1 +4 x2 +5 x3 ;\n1 x1 +1 x2 +1 x3 >= 2 ;\n", 7.0),
    ("m.cnf", "c One of two\np cnf 2 2\n1 2 0\n-1 -2 0\n", 0.0),
    ("m.fzn", "% At least 3\nvar 1..9: x;\nconstraint int_ge(x, 3);\nsolve minimize x;\n", 3.0),
];

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

/// The text as editors, mail programs and packers leave it.
pub fn as_saved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(unit).collect()
    };
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let (front, back) = text.as_bytes().split_at(text.len() / 2);
    vec![
        ("clean", text.into()),
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16 with CRLF", utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes)),
        ("UTF-16BE without a mark", utf16(text, u16::to_be_bytes)),
        ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("Latin-1", text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
        ("CRLF", crlf.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("CR CR LF", text.replace('\n', "\r\r\n").into()),
        ("no final newline", text.trim_end().into()),
        ("blank lines around", format!("\n \n{text}\n\t\n\n").into()),
        ("indented and padded", format!("  {}", text.replace('\n', " \n  ")).into()),
        ("Ctrl-Z", format!("{crlf}\x1a").into()),
        ("gzip", gzip(text)),
        ("gzip in two members", [gzip(front), gzip(back)].concat()),
        ("gzip twice, of UTF-16", gzip(gzip(utf16(&marked, u16::to_le_bytes)))),
    ]
}

/// `NL` in the binary format.
pub fn binary_nl(big_endian: bool) -> Vec<u8> {
    binary(NL, big_endian)
}

pub fn binary(nl: &str, big_endian: bool) -> Vec<u8> {
    let arithmetic = if big_endian { " 0 0 2 1" } else { " 0 0 1 1" };
    let header: String = nl.split_inclusive('\n').take(10).collect();
    let mut file =
        format!("b{}", &header[1..]).replace(" 0 0 0 1\n", &format!("{arithmetic}\n")).into_bytes();
    let mut segment = ' ';
    for line in nl.lines().skip(10) {
        let first = line.chars().next().unwrap();
        if first.is_ascii_alphabetic() && !"onv".contains(first) {
            segment = first;
        }
        let is_bound = "rb".contains(segment);
        let lettered = first.is_ascii_alphabetic() || is_bound;
        file.extend(lettered.then_some(first as u8));
        for (position, word) in line[usize::from(lettered)..].split_whitespace().enumerate() {
            let real = is_bound || first == 'n' || !lettered && position == 1 && segment != 'S';
            let mut bytes = match word.parse::<i32>() {
                _ if real => word.parse::<f64>().unwrap().to_le_bytes().to_vec(),
                Ok(integer) => integer.to_le_bytes().to_vec(),
                Err(_) => (word.len() as i32).to_le_bytes().to_vec(),
            };
            if big_endian {
                bytes.reverse();
            }
            file.extend(bytes);
            if word.starts_with(char::is_alphabetic) {
                file.extend(word.bytes());
            }
        }
    }
    file
}
