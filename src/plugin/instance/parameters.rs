//! The parameters under `nlhdlr/espcuts/`, and the presets that settings stand for.

use scip_wrapper::{Declaration, Error, Result, Scip};

use super::retired;
use super::setting::{Setting, Switch};

const PREFIX: &str = "nlhdlr/espcuts/";
const SETTING: &str = "nlhdlr/espcuts/setting";
const SCIPS_HANDLER: &str = "nlhdlr/signomial/enabled";

/// Declares each limit once: field, type, name, default and range, and help.
macro_rules! limits {
    ($($field:ident: $type:ty = $name:literal, $declaration:expr, $help:literal;)*) => {
        /// The values of the parameters other than the switches.
        #[derive(Clone, Copy, Debug, Default)]
        pub struct Limits {
            $(#[doc = $help] pub $field: $type,)*
        }

        const LIMITS: &[(&str, Declaration, &str)] = &[$(($name, $declaration, $help)),*];

        impl Limits {
            pub fn read(scip: Scip) -> Result<Self> {
                Ok(Self { $($field: scip.param(&full_name($name))?,)* })
            }
        }
    };
}

const fn count(default: i32, min: i32) -> Declaration {
    Declaration::Int { default, min, max: i32::MAX }
}

const fn share(default: f64, max: f64) -> Declaration {
    Declaration::Real { default, min: 0.0, max }
}

limits! {
    max_factors: i32 = "maxfactors", count(11, 2), "most factors of a term";
    initial_cuts: bool = "initialcuts", Declaration::Bool { default: true }, "add cuts for terms to the initial LP";
    min_depth: f64 = "mindepth", share(0.2, 1.0), "least share of a term's violation that its cut must remove";
    intersection_cuts: i32 = "intersection/maxcuts", count(20, 0), "most intersection cuts in one round";
    intersection_nonzeros: i32 = "intersection/maxnonzeros", count(50, 1), "most variables in an intersection cut";
    intersection_efficacy: f64 = "intersection/minefficacy", share(0.01, 1000.0), "least distance by which an intersection cut must remove the point";
    tree_columns: i32 = "tree/maxcolumns", count(10000, 0), "most unfixed variables, auxiliary ones included, for the plugin's own tree";
    tree_effort: f64 = "tree/effort", share(1.0, 1000.0), "scales the work that the plugin's own tree may do";
    tree_is_early: bool = "tree/early", Declaration::Bool { default: true }, "let the plugin's own tree begin in the middle of a long root of SCIP's";
    threads: i32 = "threads", count(1, 1), "threads among which the plugin's searches divide their nodes; at 1, `parallel/maxnthreads` counts if it is set";
    sabotage: bool = "audit/sabotage", Declaration::Bool { default: false }, "during an audit, make every result wrong, to test the audit";
}

fn full_name(name: &str) -> String {
    format!("{PREFIX}{name}")
}

pub fn is_declared(scip: Scip) -> bool {
    scip.has_param(SETTING)
}

pub fn is_on(scip: Scip, switch: &Switch) -> Result<bool> {
    Ok(scip.param(&full_name(switch.key))? && scip.param(&full_name("enabled"))?)
}

/// The switches and limits, each with its declaration and help.
pub fn table(switches: &[&Switch]) -> Vec<(String, Declaration, &'static str)> {
    let switches = switches.iter().map(|switch| {
        let default = switch.settings.contains(&Setting::default());
        (switch.key, Declaration::Bool { default }, switch.help)
    });
    let all = switches.chain(LIMITS.iter().copied());
    all.map(|(name, declaration, help)| (full_name(name), declaration, help)).collect()
}

/// A copy has no `on_setting`, and no such parameter: copying it would undo the values before it.
pub fn declare(
    scip: Scip,
    switches: &[&Switch],
    on_setting: Option<fn(Scip) -> Result<()>>,
) -> Result<()> {
    if let Some(on_setting) = on_setting {
        // It is declared first so that a saved settings file has it before the switches.
        let help =
            format!("preset of the switches: {}", Setting::ALL.map(Setting::name).join(", "));
        scip.declare_choice(SETTING, &help, Setting::default().name(), on_setting)?;
        retired::declare(scip)?;
    }
    table(switches).into_iter().try_for_each(|(name, it, help)| scip.declare_param(&name, help, it))
}

pub fn choose(scip: Scip, setting: Setting) -> Result<()> {
    scip.set_param(SETTING, setting.name())
}

/// Sub-SCIPs that reset or skip the parameters must not run techniques that the user turned off.
pub fn copy_switch(source: Scip, target: Scip, switch: &Switch) -> Result<()> {
    set_switch(target, &full_name(switch.key), is_on(source, switch)?)
}

pub fn apply_setting(scip: Scip, switches: &[&Switch]) -> Result<()> {
    let setting = scip.param::<String>(SETTING)?.parse().map_err(Error::InvalidCall)?;
    for switch in switches {
        set_switch(scip, &full_name(switch.key), switch.settings.contains(&setting))?;
    }
    set_switch(scip, SCIPS_HANDLER, setting == Setting::Scip)
}

fn set_switch(scip: Scip, name: &str, is_on: bool) -> Result<()> {
    match scip.has_param(name) && !scip.is_param_fixed(name) {
        true => scip.set_param(name, if is_on { "TRUE" } else { "FALSE" }),
        false => Ok(()),
    }
}
