//! What the operating system tells about the machine and its processes.

use std::env::consts::{ARCH, OS};
use std::process::Command;

use crate::bench::folder::Hardware;

pub fn detect() -> Hardware {
    let cpu = proc_field("/proc/cpuinfo", "model name")
        .or_else(|| output_of("sysctl", &["-n", "machdep.cpu.brand_string"]))
        .or_else(|| std::env::var("PROCESSOR_IDENTIFIER").ok());
    let memory_mb = proc_megabytes("/proc/meminfo", "MemTotal")
        .or_else(|| Some(output_of("sysctl", &["-n", "hw.memsize"])?.parse::<u64>().ok()? >> 20));
    Hardware {
        cpu: cpu.unwrap_or_else(|| ARCH.to_owned()),
        cores: std::thread::available_parallelism().map_or(1, usize::from),
        memory_mb,
        system: format!("{OS} {ARCH}"),
    }
}

pub fn host_name() -> String {
    let name = std::fs::read_to_string("/proc/sys/kernel/hostname").ok();
    name.or_else(|| output_of("hostname", &[])).unwrap_or_default().trim().to_owned()
}

/// Known on Linux only.
pub fn resident_mb(process: u32) -> Option<u64> {
    proc_megabytes(&format!("/proc/{process}/status"), "VmRSS")
}

fn proc_megabytes(file: &str, key: &str) -> Option<u64> {
    Some(proc_field(file, key)?.strip_suffix(" kB")?.parse::<u64>().ok()? >> 10)
}

fn proc_field(file: &str, key: &str) -> Option<String> {
    let text = std::fs::read_to_string(file).ok()?;
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    fields.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim().to_owned())
}

fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
