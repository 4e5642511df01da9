//! DIMACS clauses. SCIP only warns when some are missing, and drops a last one without its 0.

use super::super::error::quote;
use super::Syntax;

#[derive(Default)]
pub struct Cnf {
    declared: u64,
    found: u64,
    in_clause: bool,
    ended: bool,
}

impl Syntax for Cnf {
    fn line(&mut self, line: &str, clean: &mut String) -> Result<(), String> {
        let line = line.trim_start();
        let mut words = line.split_whitespace();
        match line.bytes().next() {
            _ if self.ended => {}
            None | Some(b'c') => {}
            Some(b'%') => {
                self.finish(clean)?;
                self.ended = true;
            }
            Some(b'p') => self.declared = words.nth(3).and_then(|it| it.parse().ok()).unwrap_or(0),
            Some(_) => {
                for word in words {
                    let literal = word.parse::<i32>();
                    self.in_clause =
                        literal.map_err(|_| format!("{} is no literal", quote(word)))? != 0;
                    self.found += u64::from(!self.in_clause);
                }
            }
        }
        clean.extend([line, "\n"]);
        Ok(())
    }

    fn finish(&mut self, clean: &mut String) -> Result<(), String> {
        if std::mem::take(&mut self.in_clause) {
            clean.push_str("0\n");
            self.found += 1;
        }
        let Self { declared, found, .. } = self;
        match found < declared {
            true => {
                Err(format!("the file ends after {found} of {declared} clauses; it is cut off"))
            }
            false => Ok(()),
        }
    }
}
