//! Between a manifest and its stored form.

use std::collections::BTreeMap;

use super::{InputSum, Manifest, Shard};
use crate::folder::stored::{
    FORMAT_VERSION, StoredCounts, StoredInput, StoredManifest, StoredMark, StoredOutput,
    StoredPosition, StoredRange, StoredShard, StoredTimings,
};
use crate::folder::stream::StreamMark;
use crate::output::{
    Counts, Edition, Format, Position, ProblemRange, Style, Table, TiedRoots, TreeFormat,
};

pub fn to_stored(manifest: Manifest) -> StoredManifest {
    let input = |InputSum { path, checksum }| StoredInput { path, checksum };
    let position = |Position { chunk, problem }| StoredPosition { chunk, problem };
    let shard = |Shard {
                     index,
                     count,
                     range,
                     problems,
                 }| StoredShard {
        index,
        count,
        stretch: StoredRange {
            start: position(range.start),
            end: position(range.end),
        },
        problems,
    };
    let Counts {
        problems,
        ok,
        no_data,
        error,
        solvers,
        first_error,
        tied_roots,
        read,
        remarks,
        unit: _,
    } = manifest.counts;
    let has_tied_roots = tied_roots != TiedRoots::default();

    StoredManifest {
        format_version: FORMAT_VERSION,
        version: manifest.version,
        complete: manifest.complete,
        arguments: manifest.arguments,
        inputs: manifest.inputs.into_iter().map(input).collect(),
        model: manifest.model,
        fit: manifest.fit,
        rate: common_rate(&manifest.rates),
        rates: manifest.rates,
        findings: manifest.findings,
        output: output_to_stored(manifest.output),
        shard: manifest.shard.map(shard),
        read,
        counts: StoredCounts {
            problems,
            ok,
            no_data,
            error,
            solvers,
            first_error,
            tied_roots: has_tied_roots.then_some((tied_roots.whole, tied_roots.sliced)),
            remarks,
        },
        instruction_set: manifest.instruction_set,
        threads: manifest.threads,
        timings: StoredTimings {
            seconds: manifest.seconds,
        },
        next: position(manifest.next),
        streams: marks_to_stored(manifest.streams),
        summaries: marks_to_stored(manifest.summaries),
    }
}

/// `None` where it names a table or a format that there is not.
pub fn from_stored(stored: StoredManifest) -> Option<Manifest> {
    let input = |StoredInput { path, checksum }| InputSum { path, checksum };
    let position = |StoredPosition { chunk, problem }| Position { chunk, problem };
    let shard = |StoredShard {
                     index,
                     count,
                     stretch,
                     problems,
                 }| Shard {
        index,
        count,
        range: ProblemRange {
            start: position(stretch.start),
            end: position(stretch.end),
        },
        problems,
    };
    let StoredCounts {
        problems,
        ok,
        no_data,
        error,
        solvers,
        first_error,
        tied_roots,
        remarks,
    } = stored.counts;
    let (whole, sliced) = tied_roots.unwrap_or_default();

    Some(Manifest {
        version: stored.version,
        complete: stored.complete,
        arguments: stored.arguments,
        inputs: stored.inputs.into_iter().map(input).collect(),
        model: stored.model,
        fit: stored.fit,
        rates: stored.rates,
        findings: stored.findings,
        output: output_from_stored(stored.output)?,
        shard: stored.shard.map(shard),
        counts: Counts {
            problems,
            ok,
            no_data,
            error,
            solvers,
            first_error,
            tied_roots: TiedRoots { whole, sliced },
            read: stored.read,
            remarks,
            unit: Default::default(),
        },
        instruction_set: stored.instruction_set,
        threads: stored.threads,
        seconds: stored.timings.seconds,
        next: position(stored.next),
        streams: marks_from_stored(stored.streams)?,
        summaries: marks_from_stored(stored.summaries)?,
    })
}

fn common_rate(rates: &[(String, f64)]) -> Option<f64> {
    let &(_, first) = rates.first()?;
    rates
        .iter()
        .all(|&(_, rate)| rate == first)
        .then_some(first)
}

fn output_to_stored(
    Format {
        tables,
        style,
        gzip,
    }: Format,
) -> StoredOutput {
    StoredOutput {
        tables: tables.iter().map(|table| table.name().into()).collect(),
        count: style.count,
        species: style.species,
        roots: style.roots,
        fitted: style.fitted,
        raw_names: style.raw_names,
        tree_key: style.tree_key,
        tree_format: match style.tree_format {
            TreeFormat::Nexus => "nexus".into(),
            TreeFormat::Nhx => "nhx".into(),
        },
        gzip,
        columns: match style.edition {
            Edition::First => 1,
            Edition::Second => 2,
            Edition::Third => 3,
        },
    }
}

fn output_from_stored(stored: StoredOutput) -> Option<Format> {
    let tables = stored
        .tables
        .iter()
        .map(|name| Table::named(name))
        .collect::<Option<Vec<_>>>()?;
    let style = Style {
        edition: match stored.columns {
            1 => Edition::First,
            2 => Edition::Second,
            3 => Edition::Third,
            _ => return None,
        },
        count: stored.count,
        species: stored.species,
        rapid: tables.contains(&Table::Rapid),
        roots: stored.roots,
        fitted: stored.fitted,
        changes: tables.contains(&Table::Changes),
        raw_names: stored.raw_names,
        tree_key: stored.tree_key,
        tree_format: match stored.tree_format.as_str() {
            "nexus" => TreeFormat::Nexus,
            "nhx" => TreeFormat::Nhx,
            _ => return None,
        },
    };

    Some(Format {
        tables,
        style,
        gzip: stored.gzip,
    })
}

fn marks_to_stored(marks: BTreeMap<Table, StreamMark>) -> BTreeMap<String, StoredMark> {
    let convert = |(table, mark): (Table, StreamMark)| {
        let StreamMark {
            bytes,
            crc32,
            text_bytes,
            header_bytes,
            pending,
        } = mark;
        (
            table.name().into(),
            StoredMark {
                bytes,
                crc32,
                text_bytes,
                header_bytes,
                pending,
            },
        )
    };
    marks.into_iter().map(convert).collect()
}

fn marks_from_stored(marks: BTreeMap<String, StoredMark>) -> Option<BTreeMap<Table, StreamMark>> {
    let convert = |(name, mark): (String, StoredMark)| {
        let StoredMark {
            bytes,
            crc32,
            text_bytes,
            header_bytes,
            pending,
        } = mark;
        Some((
            Table::named(&name)?,
            StreamMark {
                bytes,
                crc32,
                text_bytes,
                header_bytes,
                pending,
            },
        ))
    };
    marks.into_iter().map(convert).collect()
}
