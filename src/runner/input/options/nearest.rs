//! Guesses the parameter that a mistyped or shortened name stands for.

const OWN_PREFIX: &str = "nlhdlr/espcuts/";

/// The nearest of `names`, if any is near.
///
/// `given` is compared with each name and with its last parts, so `hull` finds the plugin's switch.
/// Ties go to a whole name, then to the plugin's own, then to limits, then to the shortest.
pub fn parameter<'a>(given: &str, names: &'a [String]) -> Option<&'a str> {
    let given = given.to_ascii_lowercase().replace(['.', '\\'], "/");
    let allowed = (given.chars().count() / 4).clamp(1, 4);
    let rank = |name: &'a String| {
        let starts = name.match_indices('/').map(|(at, _)| at + 1).chain([0]);
        let distance = |at: usize| (strsim::osa_distance(&given, &name[at..]), at > 0);
        let (distance, is_part) = starts.map(distance).min()?;
        let family = [OWN_PREFIX, "limits/", ""].iter().position(|it| name.starts_with(it));
        (distance <= allowed).then_some((distance, is_part, family, name.len(), name.as_str()))
    };
    names.iter().filter_map(rank).min().map(|ranked| ranked.4)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_name_is_found_and_a_far_one_is_not() {
        let names = ["limits/time", "limits/gap", "a/time", "b/hull", "nlhdlr/espcuts/hull"];
        let names = names.map(String::from);
        for given in ["limits/tme", "limits/tmie", "Limits.Time", "time", "limit/time"] {
            assert_eq!(parameter(given, &names), Some("limits/time"), "{given}");
        }
        for given in ["hull", "hul", "espcuts/hull", "nlhdlr/espcut/hull"] {
            assert_eq!(parameter(given, &names), Some("nlhdlr/espcuts/hull"), "{given}");
        }
        assert_eq!(parameter("no/such", &names), None);
    }
}
