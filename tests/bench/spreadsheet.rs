//! A CSV as spreadsheets save it reads like a clean one, and a broken one is explained.

use crate::{Desk, HEADER, has};

const ROWS: &str = "café,base,1,1.25,1500,0,0\ncafé,new,0,1234.5,20,12.5,3\n";

#[test]
fn saved_variants_read_alike() {
    let desk = Desk::new();
    let report = |bytes: &[u8]| {
        desk.write("r.csv", bytes);
        desk.prints("report r.csv --baseline base --per-model")
    };
    let clean = format!("{HEADER}\n{ROWS}");
    let expected = report(clean.as_bytes());
    let german = clean.replace(',', ";").replace('.', ",");
    for variant in [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r"),
        clean.replace(',', "\t"),
        clean.replace(',', " , "),
        clean.replace('\n', ",,\r\n,,,,,,,,\r\n\r\n"),
        clean.replace(HEADER, &HEADER.to_uppercase()).replace("café,new", "CAFÉ,New"),
        clean.replace("1500", "\"1,500\"").replace(",1,1.25", ",TRUE,1.25"),
        format!("Results, by setting\n\n{clean}{HEADER}\n"),
        format!("sep=;\n{german}"),
        german.replace("1500", "1.500").replace("1234,5", "1.234,5").replace("12,5", "12,5 %"),
    ] {
        assert_eq!(report(variant.as_bytes()), expected, "{variant}");
    }
    let legacy: Vec<u8> = clean.chars().map(|c| c as u8).collect();
    assert_eq!(report(&legacy), expected);
    has(&desk.exits(0, "report r.csv").1, "is read as Windows-1252");
    let marked = format!("\u{feff}{german}");
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(report(&marked.encode_utf16().flat_map(order).collect::<Vec<_>>()), expected);
    }
}

#[test]
fn flaws_are_named() {
    let desk = Desk::new();
    let clean = format!("{HEADER}\n{ROWS}");
    for (csv, cause) in [
        (String::new(), "lacks the columns instance, setting"),
        (format!("{HEADER}\n"), "has no results"),
        (clean.replace("nodes", "knots"), "lacks the column nodes"),
        (clean.replace("cuts", "cuts,time"), "has two columns named time"),
        (format!("{clean}\n\nCafé,base,1,2,2,0,0"), "line 6: duplicate of line 2: café base"),
        (clean.replace("1.25", "fast"), "line 2: time 'fast' is not a number"),
        (clean.replace("1.25", "-1"), "line 2: time '-1' is negative"),
        (clean.replace("1.25", "1,25"), "line 2: has 8 cells for 7 columns"),
        (clean.replace(",12.5,3", ""), "line 3: cuts is empty"),
        (clean.replace("new,0", "new,2"), "line 3: solved '2' is neither 1 nor 0"),
        ("PK\x03\x04".to_owned(), "is a workbook"),
    ] {
        desk.write("r.csv", csv);
        desk.refuses("report r.csv", &format!("r.csv: {cause}"));
    }
}
