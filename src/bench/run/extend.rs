//! Adds a command's models, settings and seeds to a folder, if its results stay comparable.

use std::collections::HashMap;

use super::set_aside;
use crate::bench::error::{Error, Result};
use crate::bench::folder::{Environment, Folder, Limits, Manifest, run_ids};
use crate::bench::models::Model;
use crate::bench::record::{BAD_INPUT, RunId};
use crate::bench::say;

pub fn extend(folder: &Folder, request: Manifest) -> Result<()> {
    let Some(mut manifest) = folder.manifest()? else {
        return folder.save_manifest(&request);
    };
    let refuse = |cause: String| Error::bad_file(&folder.path, cause + ", or choose another --out");
    let differences = limit_differences(&manifest.limits, &request.limits);
    if !differences.is_empty() {
        return Err(refuse(format!("was run with {}; use the same", differences.join(" and "))));
    }
    for setting in request.settings {
        match manifest.settings.iter().find(|known| known.label == setting.label) {
            None => manifest.settings.push(setting),
            Some(known) if *known == setting => {}
            Some(known) => {
                return Err(refuse(format!("has the setting {known}; use a new label")));
            }
        }
    }
    for seed in request.seeds {
        if !manifest.seeds.contains(&seed) {
            manifest.seeds.push(seed);
        }
    }
    let places: HashMap<String, usize> =
        manifest.models.iter().zip(0..).map(|(model, i)| (model.name.to_lowercase(), i)).collect();
    let mut repaired = Vec::new();
    for model in request.models {
        let Some(&place) = places.get(&model.name.to_lowercase()) else {
            manifest.models.push(model);
            continue;
        };
        let known = &manifest.models[place];
        if known.fingerprint != model.fingerprint || known.name != model.name {
            let Some(refused) = only_refusals(folder, &manifest, known)? else {
                let (name, path) = (&known.name, model.path.display());
                return Err(refuse(format!(
                    "has results for another {name} than {path}; rename it"
                )));
            };
            repaired.extend(refused);
        }
        manifest.models[place] = model;
    }
    for environment in request.environments {
        if !manifest.environments.contains(&environment) {
            manifest.environments.last().inspect(|last| warn_of_change(last, &environment));
            manifest.environments.push(environment);
        }
    }
    repaired.iter().try_for_each(|id| set_aside(folder, id))?;
    folder.save_manifest(&manifest)
}

fn limit_differences(old: &Limits, new: &Limits) -> Vec<String> {
    let memory = |limits: &Limits| limits.memory_mb.map_or("unset".to_owned(), |mb| mb.to_string());
    [
        ("--time-limit", old.time.to_string(), new.time.to_string()),
        ("--memory-limit", memory(old), memory(new)),
        ("--gap", old.gap.to_string(), new.gap.to_string()),
    ]
    .into_iter()
    .filter(|(_, old, new)| old != new)
    .map(|(flag, old, new)| format!("{flag} {old} (not {new})"))
    .collect()
}

/// The model's finished runs, if each of them only refused the file: such a file may be replaced.
fn only_refusals(
    folder: &Folder,
    manifest: &Manifest,
    model: &Model,
) -> Result<Option<Vec<RunId>>> {
    let mut refused = Vec::new();
    for id in run_ids(std::slice::from_ref(model), &manifest.settings, &manifest.seeds) {
        match folder.record(&id)? {
            Some(record) if record.status == BAD_INPUT => refused.push(id),
            Some(_) => return Ok(None),
            None => {}
        }
    }
    Ok(Some(refused))
}

fn warn_of_change(old: &Environment, new: &Environment) {
    let changes = [
        ("espcuts version", old.version != new.version),
        ("SCIP version", old.scip_version != new.scip_version),
        ("CPU", old.hardware.cpu != new.hardware.cpu),
        ("--jobs", old.jobs != new.jobs),
    ];
    for (what, _) in changes.iter().filter(|(_, changed)| *changed) {
        say(&format!("warning: earlier runs had another {what}, so times may not compare"));
    }
}
