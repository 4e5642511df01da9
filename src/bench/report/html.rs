//! A report as one page that needs no other file and runs no script.

use super::document::{Block, Table};
use super::plots::Plot;
use crate::bench::printable;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>espcuts benchmark</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1f24; background: #fff;
       max-width: 90rem; margin: 2rem auto; padding: 0 1rem; }
h2 { font-size: 1.1rem; margin: 2rem 0 .5rem; }
.table { overflow: auto; max-height: 90vh; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .6rem; text-align: right; white-space: nowrap; }
th { position: sticky; top: 0; background: #e4e9ef; }
.text { text-align: left; }
tbody tr:nth-child(even) { background: #f5f7f9; }
tbody tr:hover { background: #fff4d1; }
figure { display: inline-block; margin: 0 1rem 1rem 0; max-width: 100%; }
svg { max-width: 100%; height: auto; }
</style>
</head>
<body>
<h1>espcuts benchmark</h1>
"#;

pub fn page(overview: &[Block], plots: &[Plot], per_model: &[Block]) -> String {
    let mut page = HEAD.to_owned();
    page.extend(overview.iter().map(block));
    for family in plots.chunk_by(|a, b| a.family == b.family) {
        let (title, caption) = family[0].family;
        page += &format!("<h2>{title}</h2>\n<p>{caption}</p>\n");
        page.extend(family.iter().map(|plot| format!("<figure>{}</figure>\n", plot.svg)));
    }
    page.extend(per_model.iter().map(block));
    page + "</body>\n</html>\n"
}

fn block(block: &Block) -> String {
    match block {
        Block::Lead(sentence) => format!("<p><strong>{}</strong></p>\n", escape(sentence)),
        Block::Heading(title) => format!("<h2>{}</h2>\n", escape(title)),
        Block::Lines(lines) => {
            let lines: Vec<_> = lines.iter().map(|line| escape(line)).collect();
            format!("<p>{}</p>\n", lines.join("<br>\n"))
        }
        Block::Table(table) => {
            let head = row(table, "th", &table.header);
            let body: String = table.rows.iter().map(|cells| row(table, "td", cells)).collect();
            let table = format!("<table>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody></table>");
            format!("<div class=\"table\">{table}</div>\n")
        }
    }
}

fn row(table: &Table, tag: &str, cells: &[String]) -> String {
    let cells = cells.iter().enumerate().map(|(column, cell)| {
        let class = if column < table.text_columns { " class=\"text\"" } else { "" };
        format!("<{tag}{class}>{}</{tag}>", escape(cell))
    });
    format!("<tr>{}</tr>\n", cells.collect::<String>())
}

/// For an element's contents; no user's text goes into an attribute.
fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
