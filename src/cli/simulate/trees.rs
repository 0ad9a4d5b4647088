//! `minsum simulate` without a species tree: random trees with their labels.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::batch::pipeline;
use crate::cli::args::CommandLine;
use crate::cli::console::Console;
use crate::cli::new_file::NewFile;
use crate::collection;
use crate::forest::Forest;
use crate::output::as_input;
use crate::run::progress::ProgressMeter;
use crate::run::supervise::Supervisor;
use crate::simulate::{Form, Simulation};

/// So many trees of one simulation, with their progress.
struct SimulatedTrees<'a> {
    simulation: Simulation,
    count: u64,
    meter: &'a ProgressMeter,
}

pub fn simulate(given: CommandLine) -> Result<()> {
    let (output, labels_out) = (
        given.path("output"),
        given.optional::<PathBuf>("labels-out"),
    );
    let simulation = simulation(given);

    let packed = output
        .extension()
        .is_some_and(|extension| extension == "msc");
    ensure!(
        !packed || labels_out.is_none(),
        "a collection holds its own labels; leave out --labels-out"
    );
    ensure!(
        packed || labels_out.is_some() || simulation.traits == 1,
        "leaf names hold one trait; give --labels-out, or write a .msc collection"
    );

    let meter = ProgressMeter::default();
    let trees = SimulatedTrees {
        simulation,
        count: given.value("trees"),
        meter: &meter,
    };
    ensure!(
        trees.cells() <= 1 << 28,
        "leaves times traits may be at most {}",
        1 << 28
    );
    meter.set_goal(Some(trees.count * u64::from(simulation.traits)));

    let threads = given.settings()?.execution.threads;
    let supervisor = Supervisor {
        threads,
        warnings: &Default::default(),
        meter: &meter,
    };
    Console::new(given.switch("quiet")).watch(supervisor, || match packed {
        true => trees.write_collection(&output),
        false => trees.write_text(&output, labels_out.as_deref()),
    })
}

fn simulation(given: CommandLine) -> Simulation {
    let (low, high) = given.value("range");
    let form = match given.text("shape") {
        Some("balanced") => Form::Balanced,
        Some("ladder") => Form::Ladder,
        Some("star") => Form::Star,
        _ => Form::Yule,
    };

    // Clap has checked that these two fit.
    let [leaves, traits] = ["leaves", "traits"].map(|name| given.value::<u64>(name) as u32);
    Simulation {
        leaves,
        form,
        traits,
        low,
        high,
        seed: given.value("seed"),
    }
}

impl SimulatedTrees<'_> {
    /// Of one tree.
    fn cells(&self) -> u64 {
        u64::from(self.simulation.leaves) * u64::from(self.simulation.traits)
    }

    /// Makes the trees on all threads, and stores them in order.
    fn make(&self, store: &mut (dyn FnMut(&Forest) -> Result<()> + Send)) -> Result<()> {
        let step = (8192 / self.cells()).max(1);
        let chunks = (0..self.count)
            .step_by(step as usize)
            .map(|first| Ok(first..self.count.min(first + step)));

        let make = |numbers| {
            let forest = self.simulation.forest(numbers);
            let bytes = forest.bytes();
            Ok((forest, bytes))
        };
        pipeline::map(chunks, make, |forest: Forest| {
            self.meter
                .advance(forest.problems.len() as u64, &(0.0..0.0));
            store(&forest)
        })
    }

    fn write_collection(&self, output: &Path) -> Result<()> {
        let mut writer = collection::CollectionWriter::new(NewFile::create(output)?, None)?;
        self.make(&mut |forest| Ok(writer.add(forest)?))?;
        writer.finish()?.finish()
    }

    fn write_text(&self, output: &Path, labels_out: Option<&Path>) -> Result<()> {
        let mut out = NewFile::create(output)?;
        let mut labels = labels_out
            .map(NewFile::create)
            .transpose()?
            .map(as_input::LabelCsv::new);
        let (mut line, mut is_first) = (Vec::new(), true);

        self.make(&mut |forest| {
            for tree in forest.iter() {
                line.clear();
                as_input::tree(&mut line, &tree, labels.is_none());
                out.write_all(&line)?;

                if let Some(labels) = &mut labels {
                    if std::mem::take(&mut is_first) {
                        labels.header(&tree)?;
                    }
                    labels.rows(&tree)?;
                }
            }
            Ok(())
        })?;

        if let Some(labels) = labels {
            labels.finish()?.finish()?;
        }
        out.finish()
    }
}
