//! A report's contents without their form, and the two plain forms.

use crate::bench::printable;

pub enum Block {
    /// The sentence that a reader should see first.
    Lead(String),
    Heading(String),
    /// Short sentences that belong together.
    Lines(Vec<String>),
    Table(Table),
}

pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// How many columns, from the left, hold words. The others align to the right.
    pub text_columns: usize,
}

impl Block {
    pub fn line(text: impl Into<String>) -> Self {
        Self::Lines(vec![text.into()])
    }

    pub fn table(header: &[impl AsRef<str>], text_columns: usize, rows: Vec<Vec<String>>) -> Self {
        let header = header.iter().map(|name| name.as_ref().to_owned()).collect();
        Self::Table(Table { header, rows, text_columns })
    }
}

impl Table {
    /// The header and the rows, each cell escaped and padded to its column's width.
    fn padded(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let rows = std::iter::once(&self.header).chain(&self.rows);
        let mut rows: Vec<Vec<String>> =
            rows.map(|row| row.iter().map(|cell| escape(cell)).collect()).collect();
        for column in 0..self.header.len() {
            let width = rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
            for cell in rows.iter_mut().map(|row| &mut row[column]) {
                let padding = " ".repeat(width - cell.chars().count());
                cell.insert_str(if column < self.text_columns { cell.len() } else { 0 }, &padding);
            }
        }
        rows
    }
}

pub fn text<'a>(blocks: impl Iterator<Item = &'a Block>) -> String {
    let mut lines = Vec::new();
    for block in blocks {
        match block {
            Block::Lead(sentence) => lines.extend([printable(sentence), String::new()]),
            Block::Heading(title) => lines.extend([String::new(), printable(title)]),
            Block::Lines(sentences) => lines.extend(sentences.iter().map(|line| printable(line))),
            Block::Table(table) => {
                let rows = table.padded(printable).into_iter();
                lines.extend(rows.map(|row| format!("  {}", row.join("  ").trim_end())));
            }
        }
    }
    lines.join("\n") + "\n"
}

pub fn markdown<'a>(blocks: impl Iterator<Item = &'a Block>) -> String {
    let parts = blocks.map(|block| match block {
        Block::Lead(sentence) => format!("**{}**\n", escape_markdown(sentence)),
        Block::Heading(title) => format!("## {}\n", escape_markdown(title)),
        Block::Lines(lines) => lines.iter().map(|line| escape_markdown(line) + "\n").collect(),
        Block::Table(table) => {
            let mut rows = table.padded(escape_markdown);
            let rule = |column| if column < table.text_columns { ":--" } else { "--:" }.to_owned();
            rows.insert(1, (0..table.header.len()).map(rule).collect());
            rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect()
        }
    });
    parts.collect::<Vec<String>>().join("\n")
}

fn escape_markdown(text: &str) -> String {
    let chars: Vec<char> = printable(text).chars().collect();
    let is_word = |index: usize| chars.get(index).is_some_and(|c| c.is_alphanumeric());
    let mut escaped = String::new();
    for (index, &c) in chars.iter().enumerate() {
        let is_markup = match c {
            '_' => !(is_word(index.wrapping_sub(1)) && is_word(index + 1)),
            // Brackets alone, as around an interval, are no link.
            '(' | ':' => index > 0 && chars[index - 1] == ']',
            _ => "\\`*<>|&~$#".contains(c),
        };
        escaped.extend(is_markup.then_some('\\').into_iter().chain([c]));
    }
    escaped
}
