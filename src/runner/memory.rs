//! The system's limits on memory: `ulimit`, and the control group of a container or a batch job.
//!
//! SCIP knows nothing of them, and dies without results when it meets one. So the solve is ended a
//! little before. Only Linux tells these figures; elsewhere there are no limits to watch.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;

const MEGABYTE: u64 = 1 << 20;
/// What loading SCIP and creating a solver take.
const ROOM_TO_START: u64 = 64 * MEGABYTE;
/// What SCIP may take between two looks, and to finish, if that is more than a twentieth.
const ROOM_TO_STOP: u64 = 16 * MEGABYTE;

struct Limit {
    /// The line of `/proc/self/status` that counts against it.
    usage: &'static str,
    bytes: u64,
}

pub(super) struct SystemLimits(Vec<Limit>);

impl SystemLimits {
    /// Those at the process's first look.
    pub fn get() -> &'static Self {
        static LIMITS: OnceLock<SystemLimits> = OnceLock::new();
        LIMITS.get_or_init(Self::read)
    }

    fn read() -> Self {
        let table = fs::read_to_string("/proc/self/limits").unwrap_or_default();
        let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let limits = [
            ("VmSize:", number_after(&table, "Max address space")),
            ("VmData:", number_after(&table, "Max data size")),
            ("VmRSS:", control_group_limit(Path::new("/sys/fs/cgroup"), &groups)),
        ];
        let set =
            limits.into_iter().filter_map(|(usage, bytes)| Some(Limit { usage, bytes: bytes? }));
        Self(set.collect())
    }

    /// A limit, in megabytes, that leaves no room to start SCIP.
    pub fn too_low(&self) -> Option<u64> {
        self.find(|_| ROOM_TO_START)
    }

    /// A limit, in megabytes, that the process is about to meet.
    pub fn nearly_met(&self) -> Option<u64> {
        self.find(|limit| ROOM_TO_STOP.max(limit / 20))
    }

    fn find(&self, room: impl Fn(u64) -> u64) -> Option<u64> {
        let is_tight = |limit: &&Limit| {
            usage(limit.usage).is_some_and(|used| used + room(limit.bytes) > limit.bytes)
        };
        self.0.iter().find(is_tight).map(|limit| limit.bytes / MEGABYTE)
    }
}

/// The greatest resident size of this process.
pub(super) fn peak_megabytes() -> Option<f64> {
    usage("VmHWM:").map(|bytes| bytes as f64 / MEGABYTE as f64)
}

fn usage(label: &str) -> Option<u64> {
    Some(number_after(&fs::read_to_string("/proc/self/status").ok()?, label)? * 1024)
}

fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The least limit of the process's groups and their parents, in version 2 or version 1.
fn control_group_limit(mount: &Path, groups: &str) -> Option<u64> {
    /// Version 1 spells "no limit" as a number near 2⁶³.
    const UNLIMITED: u64 = 1 << 62;
    let least_of_group = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            "memory" => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit =
            |folder| number_after(&fs::read_to_string(root.join(folder).join(file)).ok()?, "");
        Path::new(group).ancestors().filter_map(limit).min()
    };
    groups.lines().filter_map(least_of_group).min().filter(|&bytes| bytes < UNLIMITED)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_control_group_inherits_its_parents_limit() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/memory.max", "4096\n"),
            ("job/step/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/old/memory.limit_in_bytes", "8192\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let limit = |groups| control_group_limit(mount.path(), groups);
        assert_eq!(limit("0::/job/step\n"), Some(4096));
        assert_eq!(limit("5:cpu:/job\n4:memory:/old\n0::/\n"), Some(8192));
        assert_eq!(limit("4:memory:/\n0::/\n"), None);
    }
}
