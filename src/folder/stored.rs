//! `run.json` as it is stored. These types are the format: a change here makes a new version.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

/// Covers this file, the journals, and how inputs are cut into chunks.
pub const FORMAT_VERSION: u32 = 3;

/// The one key that every version has.
#[derive(Deserialize)]
pub struct StoredVersion {
    pub format_version: u32,
}

/// The whole file. docs/formats.md explains its keys.
#[derive(Serialize, Deserialize)]
pub struct StoredManifest {
    pub format_version: u32,
    pub version: String,
    pub complete: bool,
    pub arguments: Vec<String>,
    pub inputs: Vec<StoredInput>,
    pub model: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fit: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rates: Vec<(String, f64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub read: Vec<String>,
    pub output: StoredOutput,
    pub shard: Option<StoredShard>,
    pub counts: StoredCounts,
    pub instruction_set: String,
    pub threads: usize,
    pub timings: StoredTimings,
    pub next: StoredPosition,
    pub streams: BTreeMap<String, StoredMark>,
    pub summaries: BTreeMap<String, StoredMark>,
}

/// One entry of `inputs`.
#[derive(Serialize, Deserialize)]
pub struct StoredInput {
    pub path: String,
    pub checksum: String,
}

/// The key `output`.
#[derive(Serialize, Deserialize)]
pub struct StoredOutput {
    pub tables: Vec<String>,
    pub count: bool,
    #[serde(default)]
    pub species: bool,
    #[serde(default)]
    pub roots: bool,
    #[serde(default)]
    pub fitted: bool,
    pub raw_names: bool,
    pub tree_format: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tree_key: Option<String>,
    pub gzip: bool,
    /// The format version whose columns the tables have.
    #[serde(default = "first_version")]
    pub columns: u32,
}

fn first_version() -> u32 {
    1
}

/// The key `shard`.
#[derive(Serialize, Deserialize)]
pub struct StoredShard {
    pub index: usize,
    pub count: usize,
    pub stretch: StoredRange,
    pub problems: u64,
}

/// A shard's problems.
#[derive(Serialize, Deserialize)]
pub struct StoredRange {
    pub start: StoredPosition,
    pub end: StoredPosition,
}

/// A place between problems.
#[derive(Serialize, Deserialize)]
pub struct StoredPosition {
    pub chunk: u64,
    pub problem: usize,
}

/// The key `counts`.
#[derive(Serialize, Deserialize)]
pub struct StoredCounts {
    pub problems: u64,
    pub ok: u64,
    pub no_data: u64,
    pub error: u64,
    pub solvers: BTreeMap<String, u64>,
    pub first_error: Option<String>,
    /// The number of whole trees with several roots, and the numbers of such trees in slices.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tied_roots: Option<(u64, BTreeSet<u64>)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub remarks: Vec<String>,
}

/// The key `timings`.
#[derive(Serialize, Deserialize)]
pub struct StoredTimings {
    pub seconds: f64,
}

/// How much of one file is good.
#[derive(Serialize, Deserialize)]
pub struct StoredMark {
    pub bytes: u64,
    pub crc32: u32,
    pub text_bytes: u64,
    pub header_bytes: u64,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub pending: String,
}
