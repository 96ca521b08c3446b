//! The memory that Linux's control groups leave to this process.
//!
//! An allocation past such a limit succeeds, and the process is killed when it touches the pages.

use std::fs;
use std::path::Path;

/// Where a version of the interface keeps its figures.
struct Version {
    mount: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The limit on swap, and whether it counts the memory too.
    swap: (&'static str, bool),
    /// The names in `memory.stat` of the caches, which count as used but give way.
    caches: &'static [&'static str],
}

const FIRST: Version = Version {
    mount: "sys/fs/cgroup/memory",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    swap: ("memory.memsw.limit_in_bytes", true),
    // This version does not say how much of the kernel's memory is cache.
    caches: &["total_active_file", "total_inactive_file"],
};

const SECOND: Version = Version {
    mount: "sys/fs/cgroup",
    limit: "memory.max",
    usage: "memory.current",
    swap: ("memory.swap.max", false),
    caches: &["active_file", "inactive_file", "slab_reclaimable"],
};

/// The first version writes about 2^63 for no limit.
const UNLIMITED: u64 = 1 << 62;

/// The bytes that can still be used, if there is a limit. `root` is the root of the file system.
pub(super) fn headroom(root: &Path) -> Option<u64> {
    let groups = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let in_hierarchy = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let version = match controllers {
            "" => &SECOND,
            _ if controllers.split(',').any(|it| it == "memory") => &FIRST,
            _ => return None,
        };
        // A container sees its own group at the top, whatever the path says.
        let groups = Path::new(path.trim_start_matches('/')).ancestors();
        groups
            .filter_map(|group| version.headroom(root, &root.join(version.mount).join(group)))
            .min()
    };
    groups.lines().filter_map(in_hierarchy).min()
}

impl Version {
    fn headroom(&self, root: &Path, group: &Path) -> Option<u64> {
        let number = |name| fs::read_to_string(group.join(name)).ok()?.trim().parse::<u64>().ok();
        let limit = number(self.limit).filter(|&limit| limit < UNLIMITED)?;
        let statistics = fs::read_to_string(group.join("memory.stat")).unwrap_or_default();
        let cached = self.caches.iter().map(|name| figure(&statistics, name)).sum();
        let used = number(self.usage).unwrap_or(0).saturating_sub(cached);

        let system = fs::read_to_string(root.join("proc/meminfo")).unwrap_or_default();
        let (name, counts_memory) = self.swap;
        let allowed =
            number(name).map(|it| if counts_memory { it.saturating_sub(limit) } else { it });
        Some(
            limit.saturating_sub(used)
                + (1024 * figure(&system, "SwapFree:")).min(allowed.unwrap_or(u64::MAX)),
        )
    }
}

/// The number after `name` in a table with a line for each, or zero.
fn figure(table: &str, name: &str) -> u64 {
    let number = |line: &str| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok();
    table.lines().find_map(number).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    fn headroom(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, contents) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, contents).unwrap();
        }
        super::headroom(root.path())
    }

    #[test]
    fn the_tightest_group_counts_and_caches_do_not() {
        let mut files = vec![
            ("proc/self/cgroup", "0::/jobs/7\n"),
            ("sys/fs/cgroup/jobs/7/memory.max", "max\n"),
        ];
        assert_eq!(headroom(&files), None);
        files.extend([
            ("sys/fs/cgroup/memory.max", "9000\n"),
            ("sys/fs/cgroup/jobs/memory.max", "1000\n"),
            ("sys/fs/cgroup/jobs/memory.current", "900\n"),
            ("sys/fs/cgroup/jobs/memory.stat", "anon 300\ninactive_file 400\nactive_file 200\n"),
        ]);
        assert_eq!(headroom(&files), Some(700));
        files[5].1 = "anon 250\nactive_file 100\nslab_reclaimable 500\nslab_unreclaimable 50\n";
        assert_eq!(headroom(&files), Some(700));
        files.extend([
            ("proc/meminfo", "SwapFree:  4 kB\n"),
            ("sys/fs/cgroup/jobs/memory.swap.max", "50\n"),
        ]);
        assert_eq!(headroom(&files), Some(750));
    }

    #[test]
    fn a_container_with_the_first_version_finds_its_limit_at_the_top() {
        let mut files = vec![
            ("proc/self/cgroup", "5:cpu:/\n4:memory:/docker/abc\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.usage_in_bytes", "800\n"),
            ("sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 100\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
        ];
        assert_eq!(headroom(&files), None);
        files[3].1 = "2000\n";
        assert_eq!(headroom(&files), Some(1300));
    }
}
