//! A russcip host that makes each wrong call, and solves twice.

use espcuts::{EspcutsExt, Setting};
use russcip::Model;

fn refusal<State>(model: Model<State>) -> String {
    model.include_espcuts(Setting::Oic).err().expect("the call is refused").to_string()
}

fn main() {
    let with_plugins = || Model::new().hide_output().include_default_plugins();
    let with_problem = || with_plugins().read_prob("production.nl").unwrap();

    assert!(refusal(Model::new()).contains("default plugins"));
    assert!(refusal(with_plugins().include_espcuts(Setting::Oc).unwrap()).contains("already"));
    assert!(refusal(with_problem().solve()).contains("before solving"));
    assert_eq!(with_problem().espcuts_statistics(), None);

    let mut model = with_problem().include_espcuts(Setting::Oic).unwrap();
    for _ in 0..2 {
        assert_eq!(model.espcuts_check(), None);
        let solved = model.solve();
        assert!((solved.obj_val() - 24.0).abs() < 1e-3);
        assert!(solved.espcuts_statistics().unwrap().terms > 0);
        let check = solved.espcuts_check().unwrap();
        assert!(check.warnings.is_empty() && check.violation.unwrap() <= 1e-5);
        model = solved.free_transform();
    }
}
