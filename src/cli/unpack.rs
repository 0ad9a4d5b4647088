//! Reading a collection back: what it holds, and `unpack`.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::args::CommandLine;
use super::console;
use super::new_file::NewFile;
use crate::collection::Collection;
use crate::forest::{Needs, TreeView};
use crate::input::{Request, Source};
use crate::output::as_input;

fn open(given: CommandLine) -> Result<Collection> {
    let path = given.path("collection");
    let name = path.display().to_string();

    let file = File::open(&path).with_context(|| format!("cannot read {name}"))?;
    Collection::open(Arc::new(file), &name, given.switch("no-mmap"))
}

/// Verifies it too.
pub fn describe(collection: &Collection) -> Result<String> {
    let summary = collection.verify()?;
    let per_node =
        (summary.topology_bytes + summary.value_bytes) as f64 / summary.nodes.max(1) as f64;

    let facts: [(&str, &dyn std::fmt::Display); 15] = [
        ("format version", &summary.version),
        ("trees", &summary.trees),
        ("reconstructions", &summary.problems),
        ("failed", &summary.failed),
        ("nodes", &summary.nodes),
        ("leaves", &summary.leaves),
        ("scale", &collection.scale().unwrap_or("1")),
        (
            "species tree",
            &collection.species_tree().map_or("none", |_| "kept"),
        ),
        ("bytes", &summary.bytes),
        ("bytes of topology", &summary.topology_bytes),
        ("bytes of values", &summary.value_bytes),
        ("bytes of names", &summary.name_bytes),
        ("bytes of branch lengths", &summary.length_bytes),
        (
            "topology and values, bytes a node",
            &format!("{per_node:.2}"),
        ),
        ("checksums", &"all correct"),
    ];
    Ok(facts
        .iter()
        .map(|(what, value)| format!("{what}: {value}\n"))
        .collect())
}

pub fn unpack(given: CommandLine) -> Result<()> {
    open(given)?;
    let request = Request {
        paths: vec![given.path("collection")],
        no_mmap: given.switch("no-mmap"),
        ..Request::default()
    };
    let source = Source::open(&request, &Arc::default())?.with_whole_trees(true);

    let folder = given.path("out");
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let mut out = Unpacked {
        folder,
        force: given.switch("force"),
        pairs: Vec::new(),
        failures: None,
    };

    if let Some(tree) = source.species_tree()? {
        let mut file = out.create("species.nwk")?;
        writeln!(file, "{tree}")?;
        file.finish()?;
    }
    for chunk in source.chunks() {
        for tree in source.load(&chunk?, Needs::ALL)?.iter() {
            out.add_failures(&tree)?;
            out.add_tree(&tree)?;
        }
    }
    out.finish()
}

/// A Newick file and its table. Trees with other traits than these get another pair.
struct TextFiles {
    traits: Vec<String>,
    trees: NewFile,
    labels: as_input::LabelCsv<NewFile>,
}

/// The files that `unpack` has begun.
struct Unpacked {
    folder: PathBuf,
    force: bool,
    pairs: Vec<TextFiles>,
    failures: Option<csv::Writer<NewFile>>,
}

impl Unpacked {
    fn create(&self, name: &str) -> Result<NewFile> {
        let path = self.folder.join(name);
        ensure!(
            self.force || !path.exists(),
            "{} exists; use --force to replace it",
            path.display()
        );
        NewFile::create(&path)
    }

    fn add_failures(&mut self, tree: &TreeView) -> Result<()> {
        for problem in tree.problems.clone() {
            let Some(fault) = &tree.entry(problem).fault else {
                continue;
            };

            let failures = match self.failures.take() {
                Some(failures) => self.failures.insert(failures),
                None => {
                    let mut failures = csv::Writer::from_writer(self.create("failures.csv")?);
                    failures.write_record(["tree", "trait", "message"])?;
                    self.failures.insert(failures)
                }
            };
            failures.write_record([tree.id(), tree.trait_name(problem), &fault.message])?;
        }
        Ok(())
    }

    fn add_tree(&mut self, tree: &TreeView) -> Result<()> {
        if tree.parents.is_empty() {
            return Ok(());
        }

        let traits = || {
            tree.problems
                .clone()
                .map(|problem| tree.trait_name(problem))
        };
        let known = self
            .pairs
            .iter()
            .position(|pair| pair.traits.iter().eq(traits()));
        let index = known.unwrap_or(self.pairs.len());

        if known.is_none() {
            let number = if index == 0 {
                String::new()
            } else {
                format!("-{}", index + 1)
            };
            let mut labels = as_input::LabelCsv::new(self.create(&format!("labels{number}.csv"))?);
            labels.header(tree)?;

            let trees = self.create(&format!("trees{number}.nwk"))?;
            self.pairs.push(TextFiles {
                traits: traits().map(String::from).collect(),
                trees,
                labels,
            });
        }

        let mut line = Vec::new();
        as_input::tree(&mut line, tree, false);
        self.pairs[index].trees.write_all(&line)?;
        Ok(self.pairs[index].labels.rows(tree)?)
    }

    fn finish(self) -> Result<()> {
        for pair in self.pairs {
            pair.trees.finish()?;
            pair.labels.finish()?.finish()?;
        }

        let Some(failures) = self.failures else {
            return Ok(());
        };
        let path = self.folder.join("failures.csv");
        console::warn(&format!(
            "some trees or traits failed when they were packed; see {}",
            path.display()
        ));
        failures
            .into_inner()
            .map_err(csv::IntoInnerError::into_error)?
            .finish()
    }
}
