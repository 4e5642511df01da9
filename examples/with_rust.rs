//! Panels or a turbine, from supply.cip, with the plugin inside russcip's SCIP.

use espcuts::{EspcutsExt, Setting};
use russcip::{Model, Status};

fn main() -> Result<(), espcuts::Error> {
    let model = Model::new().include_default_plugins().include_espcuts(Setting::Auto)?;
    let solved = model.read_prob("supply.cip").expect("the model is readable").solve();
    let is_sound = solved.espcuts_check().is_some_and(|check| check.warnings.is_empty());
    let is_proved = solved.status() == Status::Optimal && is_sound;
    println!("{}: {:.2e} USD", if is_proved { "optimal" } else { "not proved" }, solved.obj_val());
    Ok(())
}
