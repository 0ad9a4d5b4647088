//! Loading the same simulated trees from text and from a collection, on one thread.

mod timing;

use std::fs::{self, File};
use std::hint::black_box;
use std::sync::Arc;

use anyhow::Result;
use minsum::internals::{
    CollectionWriter, Form, LabelSource, Needs, Request, Simulation, Source, as_input,
};

fn load(request: &Request, needs: Needs) {
    let source = Source::open(request, &Arc::default()).expect("the files were just written");
    for chunk in source.chunks() {
        black_box(
            chunk
                .and_then(|chunk| source.load(&chunk, needs))
                .expect("the files were just written"),
        );
    }
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [trees, table, packed] =
        ["trees.nwk", "labels.csv", "all.msc"].map(|name| folder.path().join(name));
    let simulation = Simulation {
        leaves: 100,
        form: Form::Yule,
        traits: 1,
        low: 100,
        high: 1000,
        seed: 1,
    };
    let (mut newick, mut labels, mut collection) = (
        Vec::new(),
        as_input::LabelCsv::new(File::create(&table)?),
        CollectionWriter::new(File::create(&packed)?, None)?,
    );
    let mut nodes = 0;
    for first in (0..5000).step_by(50) {
        let forest = simulation.forest(first..first + 50);
        collection.add(&forest)?;
        for tree in forest.iter() {
            as_input::tree(&mut newick, &tree, false);
            if nodes == 0 {
                labels.header(&tree)?;
            }
            labels.rows(&tree)?;
            nodes += tree.parents.len();
        }
    }
    fs::write(&trees, newick)?;
    labels.finish()?;
    collection.finish()?;

    let labels = Some(LabelSource::Table(table));
    let text = Request {
        paths: vec![trees],
        labels,
        ..Request::default()
    };
    let mapped = Request {
        paths: vec![packed],
        ..Request::default()
    };
    let read = Request {
        no_mmap: true,
        ..mapped.clone()
    };
    let bare = Needs::default();
    let seconds = timing::race([
        &mut || load(&text, bare),
        &mut || load(&mapped, bare),
        &mut || load(&read, bare),
        &mut || load(&mapped, Needs::ALL),
    ]);
    println!("| source | ns a node | against text |\n|---|---|---|");
    for (name, taken) in [
        "Newick and CSV",
        "collection, mapped",
        "collection, without a map",
        "collection, with names and lengths",
    ]
    .iter()
    .zip(seconds)
    {
        println!(
            "| {name} | {:.1} | {:.0}x |",
            1e9 * taken / nodes as f64,
            seconds[0] / taken
        );
    }
    Ok(())
}
