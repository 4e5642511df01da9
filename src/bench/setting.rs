//! A preset plus parameters, under a label.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Parameters that must be alike for all settings, with the flags that set them.
const RESERVED: [(&str, &str); 4] = [
    ("limits/time", "--time-limit"),
    ("limits/memory", "--memory-limit"),
    ("limits/gap", "--gap"),
    ("randomization/randomseedshift", "--seeds"),
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    /// In lower case, since reports match labels whatever their case.
    pub label: String,
    pub preset: String,
    pub parameters: BTreeMap<String, String>,
}

impl FromStr for Setting {
    type Err = String;

    /// Reads `PRESET` or `LABEL=PRESET[,NAME=VALUE]...`.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut pieces = text.split(',');
        let head = pieces.next().unwrap_or_default().to_lowercase();
        let (label, preset) = head.split_once('=').unwrap_or((&head, &head));
        let (label, preset) = (label.trim().to_owned(), preset.trim().to_owned());
        if label.is_empty() || preset.is_empty() || (text.contains(',') && !head.contains('=')) {
            return Err("expected PRESET or LABEL=PRESET[,NAME=VALUE]...".to_owned());
        }
        let mut parameters = BTreeMap::new();
        for piece in pieces {
            let (name, value) =
                piece.split_once('=').ok_or_else(|| format!("'{piece}' is not NAME=VALUE"))?;
            let name = name.trim();
            if let Some((_, flag)) = RESERVED.iter().find(|(reserved, _)| *reserved == name) {
                return Err(format!("{name} is the same for all settings; use {flag}"));
            }
            parameters.insert(name.to_owned(), value.trim().to_owned());
        }
        Ok(Self { label, preset, parameters })
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}={}", self.label, self.preset)?;
        self.parameters.iter().try_for_each(|(name, value)| write!(f, ",{name}={value}"))
    }
}
