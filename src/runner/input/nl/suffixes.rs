//! Suffixes, where SCIP's reading of them would change the model.

use super::super::error::{Flaw, Place, quote};
use super::header::Header;
use super::tokens::Tokens;
use std::collections::{BTreeMap, HashMap, HashSet};

const VARIABLES: u32 = 0;
const CONSTRAINTS: u32 = 1;
const OBJECTIVES: u32 = 2;
const REAL_VALUED: u32 = 4;

/// SCIP takes any start of these names for the whole name, and the first that fits.
const VARIABLE_SUFFIXES: [&str; 4] = ["initial", "removable", "sosno", "ref"];
const CONSTRAINT_SUFFIXES: [&str; 7] =
    ["initial", "separate", "enforce", "check", "propagate", "dynamic", "removable"];

#[derive(Default)]
pub struct Suffixes {
    /// By variable, its SOS2 set and the place that says so.
    sos2_members: BTreeMap<u32, (i32, Place)>,
    weights: HashMap<u32, f64>,
}

impl Suffixes {
    /// Reads an `S` segment after its letter.
    pub fn read(&mut self, header: &Header, tokens: &mut impl Tokens) -> Result<(), Flaw> {
        let flags = tokens.count()?;
        let (items, item, known) = match flags & !REAL_VALUED {
            VARIABLES => (header.variables, "variable", &VARIABLE_SUFFIXES[..]),
            CONSTRAINTS => {
                let all = header.constraints + header.logical_constraints;
                (all, "constraint", &CONSTRAINT_SUFFIXES[..])
            }
            OBJECTIVES => (header.objectives, "objective", &[][..]),
            3 => (1, "problem", &[][..]),
            _ => return Err(tokens.flaw(format!("S{flags} is not a kind of suffix"))),
        };
        let count = tokens.count()?;
        let name = tokens.name()?;
        tokens.end()?;
        if !(1..=items).contains(&count) {
            let cause = format!("suffix {} has {count} values for {items} {item}s", quote(&name));
            return Err(tokens.flaw(cause));
        }
        let meaning = known.iter().copied().find(|known| known.starts_with(&name));
        if let Some(meaning @ ("sosno" | "enforce" | "check")) = meaning
            && meaning != name
        {
            let cause = format!("SCIP would mistake the suffix {} for '{meaning}'", quote(&name));
            return Err(tokens.flaw(cause));
        }
        for _ in 0..count {
            tokens.begin()?;
            let index = tokens.index(items, item)?;
            let value =
                if flags & REAL_VALUED == 0 { tokens.integer()?.into() } else { tokens.real()? };
            tokens.end()?;
            match meaning {
                Some(_) if item == "constraint" && index >= header.constraints => {
                    return Err(tokens.flaw("SCIP cannot put a suffix on a logical constraint"));
                }
                Some("sosno") if value <= -1.0 => {
                    self.sos2_members.insert(index, (value as i32, tokens.place()));
                }
                Some("ref") => {
                    self.weights.insert(index, value);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Tells whether SCIP needs ranks for weights. It cuts them to integers, which may lose the
    /// order that defines an SOS2 set, and takes 0 for a missing one.
    pub fn check_sets(&self) -> Result<bool, Flaw> {
        let (mut taken, mut with_zero, mut needs_ranks) = (HashMap::new(), HashSet::new(), false);
        for (&variable, &(set, place)) in &self.sos2_members {
            let weight = self.weight(variable);
            if weight.is_nan() || weight == 0.0 && !with_zero.insert(set) {
                let cause = format!(
                    "variable {variable} has no place of its own in its SOS2 set; give the \
                     members different weights ('ref')"
                );
                return Err(Flaw::new(place, cause));
            }
            let whole = weight as i32;
            needs_ranks |= matches!(whole, 0 | i32::MIN | i32::MAX)
                || taken.insert((set, whole), weight).is_some_and(|other| other != weight);
        }
        Ok(needs_ranks)
    }

    /// By variable, a whole number from 1 in the order of the weights.
    pub fn ranks(&self) -> BTreeMap<u32, usize> {
        let variables = self.weights.keys().chain(self.sos2_members.keys());
        let mut sorted: Vec<f64> = variables.clone().map(|&it| self.weight(it)).collect();
        sorted.retain(|weight| !weight.is_nan());
        sorted.sort_by(f64::total_cmp);
        let rank = |variable| 1 + sorted.partition_point(|&other| other < self.weight(variable));
        variables.map(|&variable| (variable, rank(variable))).collect()
    }

    /// Writers leave out a suffix whose value is 0.
    fn weight(&self, variable: u32) -> f64 {
        self.weights.get(&variable).copied().unwrap_or(0.0)
    }
}
