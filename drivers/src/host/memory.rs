//! How much memory a process holds, and how much there is to be had.

use std::fs;
use std::path::Path;

use sysinfo::System;

/// A number that follows its name at the start of a line.
fn field(text: &str, name: &str) -> Option<u64> {
    let mut lines = text.lines().map(str::split_whitespace);
    lines.find(|words| words.clone().next() == Some(name))?.nth(1)?.parse().ok()
}

fn status_bytes(process: u32, name: &str) -> Option<u64> {
    // A program's name is in this file, and need not be UTF-8.
    let status = fs::read(format!("/proc/{process}/status")).ok()?;
    Some(field(&String::from_utf8_lossy(&status), name)? << 10)
}

/// This process's own peak. `getrusage` would not do, as its peak survives `exec`.
pub(crate) fn peak_bytes() -> Option<u64> {
    status_bytes(std::process::id(), "VmHWM:")
}

/// The part of this process's resident memory that is its code and its libraries.
pub(crate) fn mapped_file_bytes() -> u64 {
    status_bytes(std::process::id(), "RssFile:").unwrap_or(0)
}

/// Forgets the peak so far, which came from reading the trace.
pub(crate) fn reset_peak() {
    let _ = fs::write("/proc/self/clear_refs", "5");
}

pub(crate) fn resident_bytes(process: u32) -> u64 {
    status_bytes(process, "VmRSS:").unwrap_or(0)
}

/// Resident memory, with each shared page divided among the processes that have it.
pub(crate) fn proportional_bytes(process: u32) -> u64 {
    let summary = fs::read_to_string(format!("/proc/{process}/smaps_rollup")).unwrap_or_default();
    field(&summary, "Pss:").map_or_else(|| resident_bytes(process), |kibibytes| kibibytes << 10)
}

/// The memory that can be used without swapping, within the limits of our control groups.
pub(crate) fn available_bytes() -> u64 {
    // A machine that will not say is taken to be a small one.
    let Ok(mut system) = System::new() else { return 2 << 30 };
    system.refresh_memory();
    let memberships = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let in_groups = room_in_groups(Path::new("/sys/fs/cgroup"), &memberships);
    system.available_memory().min(in_groups.unwrap_or(u64::MAX))
}

/// What `ulimit -v` allows.
#[cfg(feature = "oxidd")]
pub(crate) fn address_space_bytes() -> u64 {
    rustix::process::getrlimit(rustix::process::Resource::As).current.unwrap_or(u64::MAX)
}

/// The least room in any group from ours up. systemd and Slurm set their limits part-way down.
fn room_in_groups(mount: &Path, memberships: &str) -> Option<u64> {
    let mut rooms = Vec::new();
    for line in memberships.lines() {
        let mut parts = line.splitn(3, ':').skip(1);
        let controllers = parts.next()?;
        let own = Path::new(parts.next()?.trim_start_matches('/'));
        for group in own.ancestors() {
            if controllers.is_empty() {
                rooms.push(room(&mount.join(group), "memory.max", "anon"));
                rooms.push(room(&mount.join(group), "memory.high", "anon"));
            } else if controllers.split(',').any(|controller| controller == "memory") {
                let folder = mount.join(controllers).join(group);
                rooms.push(room(&folder, "memory.limit_in_bytes", "total_rss"));
            }
        }
    }
    rooms.into_iter().flatten().min()
}

/// Cached files count as room, since the kernel drops them when it has to.
fn room(group: &Path, limit_file: &str, used_field: &str) -> Option<u64> {
    let limit: u64 = fs::read_to_string(group.join(limit_file)).ok()?.trim().parse().ok()?;
    let statistics = fs::read_to_string(group.join("memory.stat")).unwrap_or_default();
    Some(limit.saturating_sub(field(&statistics, used_field).unwrap_or(0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_with(files: &[(&str, &str)], memberships: &str) -> Option<u64> {
        let mount = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = mount.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        room_in_groups(mount.path(), memberships)
    }

    #[test]
    fn the_tightest_limit_on_the_way_to_the_root_counts() {
        let files = [
            ("memory.max", "9000\n"),
            ("slurm/job_7/memory.max", "1000\n"),
            ("slurm/job_7/memory.stat", "anon_thp 5\nanon 100\nfile 800\n"),
            ("slurm/job_7/step_0/memory.max", "max\n"),
            ("user.slice/memory.high", "500\n"),
        ];
        assert_eq!(room_with(&files, "0::/slurm/job_7/step_0\n"), Some(900));
        assert_eq!(room_with(&files, "0::/user.slice/shell.scope\n"), Some(500));
        assert_eq!(room_with(&files, "0::/outside/this/container\n"), Some(9000));
        assert_eq!(room_with(&[], "0::/\n"), None);
    }

    #[test]
    fn so_it_does_with_the_first_version_of_control_groups() {
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/slurm/job_7/memory.limit_in_bytes", "1000\n"),
            ("memory/slurm/job_7/memory.stat", "rss 1\ntotal_rss 300\n"),
        ];
        let memberships = "5:cpu,cpuacct:/\n4:memory:/slurm/job_7/step_0\n0::/\n";
        assert_eq!(room_with(&files, memberships), Some(700));
    }
}
