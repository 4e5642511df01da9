//! The named presets of the plugin's parameters.

use std::fmt;
use std::str::FromStr;

/// A preset of the parameters under `nlhdlr/espcuts/` and of SCIP's own signomial handler.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// Neither the plugin nor SCIP's signomial handler: the paper's baseline.
    Disable,
    /// The paper's outer-approximation cuts.
    Oc,
    /// The paper's intersection cuts.
    Ic,
    /// Both of the paper's families.
    Oic,
    /// SCIP as shipped.
    Scip,
    /// Chooses techniques from the model's structure and from their effect during the solve.
    #[default]
    Auto,
}

/// A technique's parameter.
pub struct Switch {
    pub key: &'static str,
    /// The settings that turn it on.
    pub settings: &'static [Setting],
    pub help: &'static str,
}

impl Setting {
    pub(crate) const ALL: [Self; 6] =
        [Self::Disable, Self::Oc, Self::Ic, Self::Oic, Self::Scip, Self::Auto];

    pub fn name(self) -> &'static str {
        match self {
            Self::Disable => "disable",
            Self::Oc => "oc",
            Self::Ic => "ic",
            Self::Oic => "oic",
            Self::Scip => "scip",
            Self::Auto => "auto",
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|s| s.name().eq_ignore_ascii_case(text.trim()));
        found.ok_or_else(|| {
            format!(
                "unknown setting {text:?}; choose from {}",
                Self::ALL.map(Self::name).join(", ")
            )
        })
    }
}
