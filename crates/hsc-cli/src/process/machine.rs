//! What the system allows this process. Each answer is `None` where there is no limit or no way
//! to ask.
#![cfg_attr(unix, expect(unsafe_code, reason = "the standard library has none of these calls"))]

use std::fs;
use std::path::Path;

/// The bytes of memory in the machine.
pub(super) fn physical_memory() -> Option<u64> {
    #[cfg(unix)]
    {
        // SAFETY: `sysconf` takes a number and gives a number.
        let ask = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
        Some(ask(libc::_SC_PHYS_PAGES)? * ask(libc::_SC_PAGESIZE)?)
    }
    #[cfg(not(unix))]
    None
}

/// The least limit on memory among the cgroups that hold this process.
pub(super) fn cgroup_memory() -> Option<u64> {
    cgroup_memory_in(&fs::read_to_string("/proc/self/cgroup").ok()?, Path::new("/sys/fs/cgroup"))
}

fn cgroup_memory_in(membership: &str, root: &Path) -> Option<u64> {
    let of_line = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|it| it == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit =
            |group| fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    };
    membership.lines().filter_map(of_line).min()
}

/// The bytes that the limits on address space and on data leave beside what is mapped already.
pub(super) fn free_address_space() -> Option<u64> {
    #[cfg(unix)]
    {
        let free = |(resource, field)| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: `getrlimit` writes one `rlimit`, or nothing.
            unsafe { libc::getrlimit(resource, &raw mut limit) };
            #[allow(clippy::unnecessary_cast, reason = "the type depends on the system")]
            let bytes = (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as u64)?;
            Some(bytes.saturating_sub(mapped(field).unwrap_or(0)))
        };
        [(libc::RLIMIT_AS, "VmSize:"), (libc::RLIMIT_DATA, "VmData:")]
            .into_iter()
            .filter_map(free)
            .min()
    }
    #[cfg(not(unix))]
    None
}

#[cfg(unix)]
fn mapped(field: &str) -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(field))?;
    Some(line.trim_end_matches("kB").trim().parse::<u64>().ok()? << 10)
}

/// Keeps glibc from spending a small address space on arenas, which take 64 MB for each thread.
pub(super) fn fit_malloc_into(address_space: u64) {
    let _arenas = (address_space >> 31).clamp(1, 1024) as i32;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes numbers, and no other thread of ours has started.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, _arenas);
    }
}

/// Whether the process was started with `signal` ignored, as `nohup` does.
#[cfg(unix)]
pub(super) fn ignores(signal: i32) -> bool {
    // SAFETY: All zeros are a valid `sigaction`, and without a new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(test)]
mod tests {
    use super::{cgroup_memory_in, fs};

    #[test]
    fn the_tightest_cgroup_on_the_way_up_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("jobs/7/memory.max", "max\n"),
            ("jobs/memory.max", "5000\n"),
            ("memory/memory.limit_in_bytes", "3000\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_memory_in("0::/jobs/7\n", root.path()), Some(5000));
        assert_eq!(cgroup_memory_in("4:memory:/box\n1:cpu:/\n0::/\n", root.path()), Some(3000));
        assert_eq!(cgroup_memory_in("0::/other\n", root.path()), None);
    }
}
