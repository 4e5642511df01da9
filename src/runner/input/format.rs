//! Tells what a file is from its name and its first bytes.

use super::error::{Flaw, quote};
use std::path::Path;

/// The extensions of SCIP's other readers for whole models.
const OTHER_FORMATS: [&str; 15] = [
    "cip", "cnf", "cor", "diff", "fzn", "lp", "mps", "opb", "pip", "rlp", "smps", "sto", "tim",
    "wbo", "zpl",
];

/// What browsers, editors and packers append to a file's name.
const WRAPPERS: [&str; 5] = ["gz", "gzip", "z", "txt", "xml"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Nl,
    Osil,
    Other(&'static str),
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Nl => "nl",
            Self::Osil => "osil",
            Self::Other(extension) => extension,
        }
    }

    fn from_extension(extension: &str) -> Option<Self> {
        let others = OTHER_FORMATS.into_iter().map(Self::Other);
        let mut all = [Self::Nl, Self::Osil].into_iter().chain(others);
        all.find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }

    /// The content decides, except that SCIP's other formats go by their extension.
    pub fn detect(path: &Path, head: &[u8]) -> Result<Self, Flaw> {
        let start = head.trim_ascii_start();
        match (split_name(path).1, start) {
            (Some(other @ Self::Other(_)), _) => Ok(other),
            (_, [b'g' | b'b', b'0'..=b'9', ..]) => Ok(Self::Nl),
            (_, [b'<', ..]) => Ok(Self::Osil),
            (Some(named), _) => Ok(named),
            (None, []) => Err(empty()),
            (None, _) => {
                let first_line = start.split(|&byte| byte == b'\n').next().unwrap_or_default();
                let cause = format!(
                    "{} starts neither an .nl nor an OSiL model, and the file's extension is not \
                     one that SCIP reads, such as .cip, .lp or .mps",
                    quote(first_line)
                );
                Err(Flaw::at_line(1, cause))
            }
        }
    }
}

/// The file's name without the format's extension and whatever was appended to that.
pub fn instance_name(path: &Path) -> String {
    split_name(path).0
}

fn split_name(path: &Path) -> (String, Option<Format>) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut stem = &name[..];
    while let Some((rest, extension)) = stem.rsplit_once('.').filter(|(rest, _)| !rest.is_empty()) {
        if let Some(format) = Format::from_extension(extension) {
            return (rest.to_owned(), Some(format));
        }
        if !WRAPPERS.iter().any(|wrapper| extension.eq_ignore_ascii_case(wrapper)) {
            break;
        }
        stem = rest;
    }
    (stem.to_owned(), None)
}

pub fn empty() -> Flaw {
    Flaw::whole("is empty")
}

/// Names what a file is when it plainly holds no text of ours.
pub fn refuse_foreign(head: &[u8]) -> Result<(), Flaw> {
    const SIGNATURES: [(&[u8], &str); 9] = [
        (b"PK\x03\x04", "a zip archive; unpack it first"),
        (b"BZh91AY", "compressed with bzip2; unpack it first"),
        (b"\xfd7zXZ\0", "compressed with xz; unpack it first"),
        (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"),
        (b"7z\xbc\xaf", "a 7z archive; unpack it first"),
        (b"%PDF-", "a PDF document"),
        (b"{\\rtf", "rich text (RTF); save it as plain text"),
        (b"version https://git-lfs", "a Git LFS pointer; run `git lfs pull`"),
        (&[0; 8], "filled with zero bytes; it was not written completely"),
    ];
    if let Some((_, what)) = SIGNATURES.iter().find(|(start, _)| head.starts_with(start)) {
        return Err(Flaw::at_line(1, format!("the file is {what}")));
    }
    if head.get(257..262) == Some(b"ustar") && head.contains(&0) {
        return Err(Flaw::at_line(1, "the file is a tar archive; unpack it first"));
    }
    if is_html(head) {
        return Err(Flaw::at_line(1, "the file is an HTML page, perhaps from a failed download"));
    }
    Ok(())
}

fn is_html(head: &[u8]) -> bool {
    if !head.trim_ascii_start().starts_with(b"<") {
        return false;
    }
    let head = String::from_utf8_lossy(head).to_ascii_lowercase();
    let tags = ["<!doctype html", "<html", "<head>", "<body", "<title>", "<h1"];
    let before_model = head.split("<osil").next().unwrap_or_default();
    tags.iter().any(|tag| before_model.contains(tag))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_lose_their_extensions_only() {
        for (file, name) in [
            ("a/m.nl", "m"),
            ("m.NL.gz", "m"),
            ("m.v1.2.nl.txt", "m.v1.2"),
            ("m (1).osil.xml", "m (1)"),
            ("m.lp.nl", "m.lp"),
            ("m.mps.gz", "m"),
            ("m.v2", "m.v2"),
            (".nl", ".nl"),
        ] {
            assert_eq!(instance_name(Path::new(file)), name);
        }
    }
}
