//! The processor, its clocks and its cores.

use std::fs;
use std::time::Duration;

use bddlab_results::Machine;
use rustix::time::{ClockId, clock_gettime};
use sysinfo::{CpuRefreshKind, System};

pub(crate) fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ProcessCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Keeps this thread, and the processes that it starts, on share `share` of `shares` of the cores.
#[cfg(target_os = "linux")]
pub(crate) fn pin(share: usize, shares: usize) {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
    let Ok(allowed) = sched_getaffinity(None) else { return };
    let cores: Vec<usize> = (0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core)).collect();
    let size = (cores.len() / shares).max(1);
    let mut own = CpuSet::new();
    for &core in cores.iter().skip(share * size).take(size) {
        own.set(core);
    }
    let _ = sched_setaffinity(None, &own);
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn pin(_share: usize, _shares: usize) {}

/// This machine as it is now.
pub(crate) fn machine() -> Machine {
    let mut machine = Machine::default();
    if let Ok(mut system) = System::new() {
        system.refresh_memory();
        system.refresh_cpu_list(CpuRefreshKind::nothing());
        machine.cpu = system.cpus().first().map_or("", |cpu| cpu.brand().trim()).to_owned();
        machine.memory_bytes = system.total_memory();
    }
    let huge_pages =
        fs::read_to_string("/sys/kernel/mm/transparent_hugepage/enabled").unwrap_or_default();
    machine.huge_pages = huge_pages.split(['[', ']']).nth(1).unwrap_or("unknown").to_owned();
    machine.host =
        std::env::var("SLURMD_NODENAME").or_else(|_| System::host_name()).unwrap_or_default();
    machine.system = System::kernel_long_version().unwrap_or_default();
    machine.cores = cores() as u32;
    machine.load = load();
    machine
}

fn load() -> f64 {
    System::load_average().map_or(0.0, |load| load.one)
}

/// How many other threads want a core right now. The load average would still show our own build.
pub(crate) fn other_busy_threads() -> u32 {
    let running = |_| {
        std::thread::sleep(Duration::from_millis(1));
        let load = fs::read_to_string("/proc/loadavg").ok()?;
        load.split_whitespace().nth(3)?.split('/').next()?.parse::<u32>().ok()
    };
    match (0..5).filter_map(running).min() {
        Some(running) => running.saturating_sub(1),
        None => load() as u32,
    }
}
