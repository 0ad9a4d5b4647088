//! The cores and memory that the job was given.

use std::fs;
use std::path::Path;

use crate::platform;

fn slurm(variable: &str) -> Option<u64> {
    std::env::var(variable)
        .ok()?
        .trim()
        .parse()
        .ok()
        .filter(|&number| number > 0)
}

pub fn default_threads() -> usize {
    // This follows the affinity mask and the cgroup's quota; Slurm may set neither.
    let allowed = std::thread::available_parallelism().map_or(1, usize::from);
    slurm("SLURM_CPUS_PER_TASK").map_or(allowed, |given| allowed.min(given as usize))
}

/// Three quarters of the least limit. The rest is for the trees themselves and the file cache.
pub fn default_memory() -> u64 {
    let cpus = slurm("SLURM_CPUS_ON_NODE")
        .or(slurm("SLURM_CPUS_PER_TASK"))
        .unwrap_or(1);
    let by_slurm = slurm("SLURM_MEM_PER_NODE")
        .or(slurm("SLURM_MEM_PER_CPU").map(|each| each.saturating_mul(cpus)));

    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [
        platform::physical_memory().or(Some(8 << 30)),
        platform::memory_limit(),
        by_cgroup(&groups, Path::new("/sys/fs/cgroup")),
        by_slurm.map(|mib| mib.saturating_mul(1 << 20)),
    ];

    limits.into_iter().flatten().min().unwrap_or(u64::MAX) / 4 * 3
}

/// The least limit on the process's group and those above it, in either version of cgroups.
fn by_cgroup(groups: &str, root: &Path) -> Option<u64> {
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (folder, file) = match controllers {
            "" => ("", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };

        let limit = |group: &Path| {
            fs::read_to_string(root.join(folder).join(group).join(file))
                .ok()?
                .trim()
                .parse()
                .ok()
        };
        Path::new(group).ancestors().filter_map(limit).min()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_on_the_way_up_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/step/memory.max", "max"),
            ("job/memory.max", "500"),
            ("memory.max", "900"),
            ("memory/old/memory.limit_in_bytes", "300"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{limit}\n")).unwrap();
        }
        assert_eq!(by_cgroup("0::/job/step\n", root.path()), Some(500));
        assert_eq!(
            by_cgroup("5:cpu:/job\n4:memory:/old\n", root.path()),
            Some(300)
        );
        assert_eq!(by_cgroup("5:cpu:/job\n", root.path()), None);
    }
}
