//! From the other side: a known table is written as real programs write it, and must come back.

use std::collections::BTreeMap;

use minsum::{Cells, Run, Values};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::sandbox::Sandbox;

/// Names that a careless reader takes for something else.
const TRAITS: [&str; 16] = [
    "genome",
    "species",
    "protein",
    "gene",
    "sample",
    "id",
    "name",
    "class",
    "length",
    "count",
    "n",
    "tree",
    "leaf",
    "OG0000012",
    "F3",
    "x",
];
const LEAVES: [[&str; 5]; 2] = [
    ["ant", "bee", "cod", "doe", "elk"],
    ["9606", "9598", "10090", "10116", "7955"],
];

/// For each leaf and trait; `None` is unknown.
type Known = BTreeMap<(String, String), Option<i64>>;

/// A data frame, as R or pandas holds it before it is written.
#[derive(Clone, Debug)]
struct Table {
    /// Of the first column, which may become the row names.
    key: String,
    names: Vec<String>,
    columns: Vec<(String, Cells)>,
}

/// One way of saving a table as text.
#[derive(Clone, Copy, Debug)]
struct Writer {
    separator: &'static str,
    quotes: bool,
    /// Whether the first column is the index. Otherwise the rows may be numbered, from this.
    has_row_names: bool,
    numbers_from: Option<usize>,
    /// Whether the header has an empty cell over the index.
    has_corner: bool,
    missing: &'static str,
    decimals: &'static str,
}

const WRITE_TABLE: Writer = Writer {
    separator: " ",
    quotes: true,
    has_row_names: true,
    numbers_from: None,
    has_corner: false,
    missing: "NA",
    decimals: "",
};
const WRITE_CSV: Writer = Writer {
    separator: ",",
    has_corner: true,
    ..WRITE_TABLE
};
const TO_CSV: Writer = Writer {
    quotes: false,
    missing: "",
    ..WRITE_CSV
};
const WRITERS: [Writer; 9] = [
    WRITE_TABLE,
    Writer {
        separator: "\t",
        ..WRITE_TABLE
    },
    Writer {
        has_row_names: false,
        numbers_from: Some(1),
        ..WRITE_TABLE
    },
    WRITE_CSV,
    Writer {
        separator: ";",
        has_row_names: false,
        numbers_from: Some(1),
        ..WRITE_CSV
    },
    Writer {
        separator: "\t",
        quotes: false,
        has_row_names: false,
        ..WRITE_CSV
    },
    TO_CSV,
    Writer {
        has_row_names: false,
        numbers_from: Some(0),
        ..TO_CSV
    },
    Writer {
        has_row_names: false,
        decimals: ".0",
        ..TO_CSV
    },
];

impl Writer {
    fn write(self, table: &Table) -> String {
        let text = |text: &str| {
            if self.quotes {
                format!("\"{text}\"")
            } else {
                text.into()
            }
        };
        let has_index = self.has_row_names || self.numbers_from.is_some();

        let mut header = Vec::from_iter((has_index && self.has_corner).then(|| text("")));
        header.extend((!self.has_row_names).then(|| text(&table.key)));
        header.extend(table.columns.iter().map(|(name, _)| text(name)));

        let row = |(row, name): (usize, &String)| {
            let number = self
                .numbers_from
                .map(|first| text(&(first + row).to_string()));
            let cells = table.columns.iter().map(|(_, cells)| match cells {
                Cells::Integers(cells) => {
                    cells[row].map_or(self.missing.into(), |n| format!("{n}{}", self.decimals))
                }
                Cells::Texts(cells) => text(cells[row].as_ref().unwrap()),
                _ => unreachable!("no table has other cells"),
            });
            number
                .into_iter()
                .chain([text(name)])
                .chain(cells)
                .collect()
        };
        let lines = [header]
            .into_iter()
            .chain(table.names.iter().enumerate().map(row));
        lines
            .map(|cells: Vec<String>| cells.join(self.separator) + "\n")
            .collect()
    }
}

fn known_values(leaves: &[&str], traits: &[&str], rng: &mut impl Rng) -> Known {
    let kinds: [&[i64]; 5] = [
        &[0, 1, 2, 5],
        &[0, 1],
        &[1200, 48_000, 77_031],
        &[100, 10_000, 10_100],
        &[0, 0, 0, 12],
    ];
    let kind = kinds.choose(rng).unwrap();

    let pairs = leaves.iter().flat_map(|leaf| {
        traits
            .iter()
            .map(move |name| (leaf.to_string(), name.to_string()))
    });
    let mut known: Known = pairs
        .map(|pair| (pair, kind.choose(rng).copied()))
        .collect();
    if rng.random() {
        known.insert(
            (leaves.choose(rng).unwrap().to_string(), traits[0].into()),
            None,
        );
    }
    known
}

/// The table with a leaf in each row, with a leaf in each column, and long.
fn layouts(leaves: &[&str], traits: &[&str], known: &Known) -> Vec<Table> {
    let value = |leaf: &str, name: &str| known[&(leaf.to_owned(), name.to_owned())];
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    let pairs = || {
        traits
            .iter()
            .flat_map(|&name| leaves.iter().map(move |&leaf| (leaf, name)))
    };

    let by_leaf = traits.iter().map(|&name| {
        (
            name.into(),
            Cells::Integers(leaves.iter().map(|leaf| value(leaf, name)).collect()),
        )
    });
    let by_trait = leaves.iter().map(|&leaf| {
        (
            leaf.into(),
            Cells::Integers(traits.iter().map(|name| value(leaf, name)).collect()),
        )
    });
    let long = vec![
        (
            "family".into(),
            Cells::Texts(pairs().map(|(_, name)| Some(name.into())).collect()),
        ),
        (
            "count".into(),
            Cells::Integers(pairs().map(|(leaf, name)| value(leaf, name)).collect()),
        ),
    ];

    // Under OrthoFinder's heading, blanks among large numbers could be missing genes among ids.
    let key = if known.values().all(Option::is_some) {
        "Orthogroup"
    } else {
        "family"
    };
    let mut tables = vec![
        Table {
            key: "taxon".into(),
            names: owned(leaves),
            columns: by_leaf.collect(),
        },
        Table {
            key: key.into(),
            names: owned(traits),
            columns: by_trait.collect(),
        },
    ];
    // With one trait, a long table is one with a leaf in each row.
    let names = pairs().map(|(leaf, _)| leaf.into()).collect();
    tables.extend((traits.len() > 1).then_some(Table {
        key: "species".into(),
        names,
        columns: long,
    }));
    tables
}

fn workbook(text: &str) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(text.lines()) {
        for (column, cell) in (0..).zip(line.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    workbook.save_to_buffer().unwrap()
}

fn read(run: Run, [a, b, c, d, e]: [&str; 5]) -> Result<Known, minsum::Error> {
    let run = run
        .text("t", format!("(({a},{b}),({c},({d},{e})));"))
        .option("threads", "1")?;
    let results = run.option("write", "nodes")?.to_memory()?;
    let nodes = results.table("nodes").unwrap();

    let texts = |name| match nodes.column(name) {
        Some(Values::Texts { distinct, codes }) => codes
            .iter()
            .map(|&code| distinct.get(code as usize).unwrap().to_owned())
            .collect::<Vec<_>>(),
        _ => unreachable!("{name} is a column of text"),
    };
    let Some(Values::Integers { values: labels, .. }) = nodes.column("label") else {
        unreachable!("labels are integers")
    };

    let rows = texts("name")
        .into_iter()
        .zip(texts("trait"))
        .zip(texts("kind").into_iter().zip(labels));
    let leaves = rows.filter(|(_, (kind, _))| kind != "inner");
    Ok(leaves
        .map(|(pair, (kind, &label))| (pair, (kind != "imputed").then_some(label)))
        .collect())
}

#[test]
fn a_table_comes_back_as_it_was_written() {
    let (mut rng, sandbox) = (Xoshiro256PlusPlus::seed_from_u64(1), Sandbox::new(&[]));
    let from_file = || Run::new().option("labels", sandbox.path("x")).unwrap();

    for round in 0..30 {
        let tree = LEAVES[round % 2];
        let (mut leaves, count) = (tree, rng.random_range(1..5));
        leaves.shuffle(&mut rng);
        let traits = TRAITS.to_vec().partial_shuffle(&mut rng, count).0.to_vec();
        let known = known_values(&leaves, &traits, &mut rng);

        for table in layouts(&leaves, &traits, &known) {
            for text in WRITERS.map(|writer| writer.write(&table)) {
                sandbox.write("x", &text);
                assert_eq!(read(from_file(), tree), Ok(known.clone()), "{text}");
            }

            sandbox.write("x", workbook(&TO_CSV.write(&table)));
            assert_eq!(
                read(from_file(), tree),
                Ok(known.clone()),
                "a workbook of {table:?}"
            );

            let names = Cells::Texts(table.names.iter().cloned().map(Some).collect());
            let shuffled = Cells::Integers(
                (20..20 + table.names.len() as i64)
                    .rev()
                    .map(Some)
                    .collect(),
            );
            let keyed = [
                vec![(table.key.clone(), names.clone())],
                table.columns.clone(),
            ]
            .concat();
            for (index, columns) in [
                (vec![(String::new(), names)], table.columns.clone()),
                (Vec::new(), keyed.clone()),
                (vec![(String::new(), shuffled)], keyed),
            ] {
                let run = Run::new().label_frame(index, columns).unwrap();
                assert_eq!(read(run, tree), Ok(known.clone()), "a frame of {table:?}");
            }
        }
    }
}
