//! A whole run from the library.

use std::cell::{Cell, RefCell};

use minsum::{Canceller, Cost, Error, Frame, Leaf, Model, Run, Ties, Total, Values};

const TABLES: &str = "scores,nodes,changes,branches,support,clades,wide";

fn example() -> Result<Run<'static>, Error> {
    Run::new()
        .path("data/example/species.nwk")
        .option("labels", "data/example/families.tsv")
}

/// Each cell as the CSV has it, column by column.
fn cells(frame: &Frame) -> Vec<Vec<String>> {
    fn or_empty(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }

    let texts = |values: &Values| -> Vec<String> {
        match values {
            Values::Texts { distinct, codes } => codes
                .iter()
                .map(|&code| distinct.get(code as usize).unwrap().to_owned())
                .collect(),
            Values::Integers { values, empty } => (0..values.len())
                .map(|row| or_empty((!empty.contains(&row)).then(|| values[row])))
                .collect(),
            Values::Reals(reals) => reals
                .iter()
                .map(|&real| or_empty((!real.is_nan()).then_some(Total::Real(real))))
                .collect(),
            Values::Costs(costs) => costs.iter().copied().map(or_empty).collect(),
            Values::Counts(counts) => counts.iter().copied().map(or_empty).collect(),
            _ => panic!("a new kind of column"),
        }
    };
    frame
        .columns
        .iter()
        .map(|column| [vec![column.name.clone()], texts(&column.values)].concat())
        .collect()
}

#[test]
fn memory_folder_and_writer_get_the_same_tables() -> Result<(), Error> {
    let run = |tables: &str| example()?.option("gain", "1.5")?.option("write", tables);
    let folder = tempfile::tempdir().unwrap();
    let results = run(TABLES)?.switch("count")?.to_memory()?;

    assert_eq!(
        run(TABLES)?.switch("count")?.to_folder(&folder)?,
        results.summary
    );
    assert_eq!(results.tables.len(), TABLES.split(',').count());

    for frame in &results.tables {
        let file = std::fs::read(folder.path().join(format!("{}.csv", frame.name))).unwrap();
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .from_reader(&file[..]);
        let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
        let column = |place: usize| rows.iter().map(|row| row[place].to_owned()).collect();

        assert!(
            rows.len() > 2
                && cells(frame) == (0..rows[0].len()).map(column).collect::<Vec<Vec<_>>>(),
            "{}",
            frame.name
        );
        if frame.name != "scores" {
            let mut written = Vec::new();
            run(frame.name)?.to_writer(&mut written)?;
            assert!(written == file, "{}", frame.name);
        }
    }
    Ok(())
}

#[test]
fn trees_and_values_come_from_memory_and_warnings_go_to_the_callback() -> Result<(), Error> {
    let warnings = RefCell::new(Vec::new());
    let trees = || {
        Run::new()
            .text("mine", "(a,b,c);(a,(b,x));")
            .on_warning(|warning| warnings.borrow_mut().push(warning.to_owned()))
    };

    let values = [Leaf::Exact(1), Leaf::Range(4, 6), Leaf::Unknown];
    let typed = trees()
        .labels(["a", "b", "c"], [("size", values)])?
        .to_memory()?;
    let as_text = trees()
        .label_table(["leaf", "size"], [["a", "1"], ["b", "4..6"], ["c", "NA"]])?
        .to_memory()?;

    assert_eq!((typed.summary.ok, typed.summary.failed), (1, 1));
    assert_eq!(typed.table("nodes"), as_text.table("nodes"));
    let costs = typed
        .table("scores")
        .and_then(|scores| scores.column("cost"));
    assert_eq!(
        costs,
        Some(&Values::Costs(vec![Some(Total::Whole(3)), None]))
    );
    assert_eq!(
        warnings
            .borrow()
            .iter()
            .filter(|warning| warning.contains("unrooted"))
            .count(),
        2
    );
    Ok(())
}

#[test]
fn a_model_is_the_same_as_its_flags() -> Result<(), Error> {
    let model = Model::new(Cost::Capped(2.0))
        .gain_and_loss(0.3, 1.0)
        .ancestor(1)
        .ties(Ties::Random(7));
    let flags = [
        ("cost", "capped:2"),
        ("gain", "0.3"),
        ("ancestor", "1"),
        ("ties", "random"),
        ("seed", "7"),
    ];
    let by_flags = flags
        .iter()
        .try_fold(example()?, |run, (name, value)| run.option(name, value))?
        .to_memory()?;

    assert_eq!(example()?.model(model)?.to_memory()?, by_flags);
    assert_ne!(example()?.to_memory()?, by_flags);
    Ok(())
}

#[test]
fn errors_have_their_kind() -> Result<(), Error> {
    assert!(
        matches!(Run::new().option("gian", "2"), Err(Error::Option(words)) if words.contains("--gain?"))
    );
    assert!(
        matches!(Run::new().option("ties", "any"), Err(Error::Option(words)) if words.contains("deltran"))
    );
    assert!(matches!(Run::new().switch("gain"), Err(Error::Option(_))));
    assert!(matches!(Run::new().to_memory(), Err(Error::Input(_))));
    assert!(matches!(
        example()?.option("cost", "power:-1")?.to_memory(),
        Err(Error::Model(_))
    ));
    assert!(matches!(
        Run::new().path("nowhere").to_memory(),
        Err(Error::Io(std::io::ErrorKind::NotFound, _))
    ));
    Ok(())
}

#[test]
fn one_run_is_cancelled_and_resumable_while_another_finishes() -> Result<(), Error> {
    let (folder, canceller, other) = (
        tempfile::tempdir().unwrap(),
        Canceller::default(),
        Cell::new(None),
    );
    let slow = "(((1,2),(3,4)),((5,6),(7,2000)));".repeat(50_000);

    // The second run goes from start to end inside a callback of the first.
    let run = Run::new()
        .text("slow", slow)
        .switch("labels-in-names")?
        .option("solver", "dense")?;
    let run = run
        .option("threads", "1")?
        .cancelled_by(&canceller)
        .on_progress(|progress| {
            if progress.problems > 0 && !canceller.is_cancelled() {
                other.set(example().and_then(Run::to_memory).ok());
                canceller.cancel();
            }
        });

    assert_eq!(run.to_folder(&folder), Err(Error::Cancelled));
    assert_eq!(other.take(), Some(example()?.to_memory()?));

    let manifest: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("run.json")).unwrap()).unwrap();
    let counts = &manifest["counts"];
    assert!(
        manifest["complete"] == false && counts["ok"].as_u64() > Some(0) && counts["error"] == 0,
        "{manifest}"
    );
    Ok(())
}

#[test]
fn rooting_and_dropping_keep_the_numbers_of_the_given_tree() {
    let given_nodes = |flags: &[(&str, &str)]| {
        let run = Run::new()
            .text("t", "(((1,2),3),(4,5));")
            .with_given_nodes();
        let run = flags
            .iter()
            .try_fold(run, |run, (flag, value)| run.option(flag, value));
        let results = run
            .unwrap()
            .switch("labels-in-names")
            .unwrap()
            .to_memory()
            .unwrap();
        results
            .table("given_nodes")
            .unwrap()
            .column("given_node")
            .cloned()
    };
    let numbers = |values: &[i64], empty: &[usize]| {
        Some(Values::Integers {
            values: values.into(),
            empty: empty.into(),
        })
    };

    assert_eq!(given_nodes(&[]), numbers(&[], &[]));
    assert_eq!(
        given_nodes(&[("outgroup", "1"), ("drop", "5")]),
        numbers(&[0, 3, 2, 4, 1, 5, 7], &[0])
    );
}
