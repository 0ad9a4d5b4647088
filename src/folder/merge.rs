//! Joining the shards of one run.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::finished::Finished;
use super::lock::Folder;
use super::manifest::{Manifest, Shard};
use super::writer::FolderWriter;
use crate::output::{Counts, Position};
use crate::warnings::Warnings;

/// A finished run that is one shard.
struct ShardRun {
    shard: Shard,
    run: Finished,
}

pub fn merge(paths: &[PathBuf], out: &Path, force: bool, warnings: &Warnings) -> Result<Counts> {
    let shards = gather(paths)?;
    let canonical = out.canonicalize().ok();
    ensure!(
        paths
            .iter()
            .all(|path| path.canonicalize().ok() != canonical),
        "{} is one of the shards; merge into another folder",
        out.display()
    );

    let (first, manifest) = (&shards[0].run, merged_manifest(&shards));
    let folder = Folder::lock(out, warnings)?;
    if !force {
        folder.ensure_empty(&manifest.output, "use --force to replace them")?;
    }

    let header = |table| {
        let length = first
            .manifest
            .streams
            .get(&table)
            .map_or(0, |mark| mark.header_bytes);
        let mut header = Vec::new();
        first.stream(table)?.take(length).read_to_end(&mut header)?;
        Ok(header)
    };
    // Until it is complete the manifest has no streams, so nothing takes it for a checkpoint.
    let mut writer = FolderWriter::create(folder, manifest, header)?;
    if let Some(fit) = first.fit()? {
        writer.save_fit(&fit)?;
    }

    for ShardRun { run, .. } in &shards {
        append_shard(run, &mut writer, out)?;
    }
    writer.finish()
}

fn merged_manifest(shards: &[ShardRun]) -> Manifest {
    let manifests = || shards.iter().map(|shard| &shard.run.manifest);
    let mut sets: Vec<&str> = manifests()
        .map(|manifest| manifest.instruction_set.as_str())
        .collect();
    sets.sort_unstable();
    sets.dedup();

    Manifest {
        complete: false,
        shard: None,
        counts: Counts::default(),
        next: Position::default(),
        streams: Default::default(),
        summaries: Default::default(),
        seconds: manifests().map(|manifest| manifest.seconds).sum(),
        instruction_set: sets.join(", "),
        ..shards[0].run.manifest.clone()
    }
}

/// Copies each of the shard's streams without its header and footer.
fn append_shard(run: &Finished, writer: &mut FolderWriter, out: &Path) -> Result<()> {
    for (&table, mark) in &run.manifest.streams {
        let footer = run.manifest.output.footer(table).len() as u64;
        let mut text = run
            .stream(table)?
            .take(mark.text_bytes.saturating_sub(footer));
        io::copy(&mut (&mut text).take(mark.header_bytes), &mut io::sink())?;

        let stream = writer.streams.get_mut(&table);
        let stream =
            stream.with_context(|| format!("the run.json in {} is damaged", run.path.display()))?;
        io::copy(&mut io::BufReader::with_capacity(1 << 18, text), stream)
            .with_context(|| format!("cannot write {} in {}", table.name(), out.display()))?;
    }

    writer.manifest.counts.add(&run.manifest.counts);
    Ok(())
}

/// The shards in order, or an error that names everything that is wrong with them.
fn gather(paths: &[PathBuf]) -> Result<Vec<ShardRun>> {
    let (mut shards, mut faults) = (Vec::new(), Vec::new());

    for path in paths {
        match Finished::open(path).and_then(|run| run.verify().map(|()| run)) {
            Err(error) => faults.push(format!("{error:#}")),
            Ok(run) => match run.manifest.shard {
                Some(shard) => shards.push(ShardRun { shard, run }),
                None => faults.push(format!("{} is a whole run, not a shard", path.display())),
            },
        }
    }
    shards.sort_by_key(|each| each.shard.index);

    let alike = set_aside_strangers(&shards, &mut faults);
    check_completeness(&alike, &mut faults);
    if !faults.is_empty() {
        bail!("cannot merge:\n  {}", faults.join("\n  "));
    }

    ensure!(
        shards
            .last()
            .is_some_and(|last| last.shard.range.end == Position::END),
        "cannot merge: the last shard stops short of the end"
    );
    Ok(shards)
}

/// Returns the shards of the run that most belong to, and names the others in `faults`.
fn set_aside_strangers<'a>(shards: &'a [ShardRun], faults: &mut Vec<String>) -> Vec<&'a ShardRun> {
    let difference = |a: &ShardRun, b: &ShardRun| {
        let (ours, theirs) = (a.shard.count, b.shard.count);
        let split = (ours != theirs).then(|| format!("a split into {theirs} shards, not {ours}"));
        a.run.manifest.difference(&b.run.manifest).or(split)
    };
    let fellows = |a: &&ShardRun| shards.iter().filter(|b| difference(a, b).is_none()).count();
    let Some(usual) = shards.iter().take(20).rev().max_by_key(fellows) else {
        return Vec::new();
    };

    let mut alike = Vec::new();
    for shard in shards {
        let (path, usual_path) = (shard.run.path.display(), usual.run.path.display());
        match difference(usual, shard) {
            Some(how) => faults.push(format!(
                "{path} is from another run than {usual_path}: {how}"
            )),
            None => alike.push(shard),
        }
    }
    alike
}

/// Names the shards that are doubled, missing, or do not join up.
fn check_completeness(shards: &[&ShardRun], faults: &mut Vec<String>) {
    let count = shards.first().map_or(0, |first| first.shard.count);

    for pair in shards.windows(2) {
        let (a, b) = (pair[0].shard, pair[1].shard);
        let (first, second) = (pair[0].run.path.display(), pair[1].run.path.display());

        if a.index == b.index {
            faults.push(format!(
                "shard {}/{count} is given twice: {first} and {second}",
                a.index
            ));
        } else if a.index + 1 == b.index && a.range.end != b.range.start {
            faults.push(format!(
                "{first} and {second} split the work differently; run all shards with the same --solver and minsum"
            ));
        }
    }

    let is_missing = |index: &usize| {
        shards
            .binary_search_by_key(index, |each| each.shard.index)
            .is_err()
    };
    let missing: Vec<String> = (1..=count)
        .filter(is_missing)
        .map(|index| format!("{index}/{count}"))
        .collect();
    if !missing.is_empty() {
        faults.push(format!("missing: shard {}", missing.join(", ")));
    }
}
