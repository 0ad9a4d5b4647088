//! What the fuzz targets do with their bytes: read them as a user's file, and solve and render
//! whatever comes of it. Any error is fine; a panic or a hang is not.

use std::ffi::OsStr;
use std::io::{Cursor, Write};

use tempfile::NamedTempFile;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::Run;

fn file(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().expect("a temporary file");
    file.write_all(bytes).expect("a temporary file");
    file
}

/// The number of problems solved, with these options.
fn run(input: &NamedTempFile, options: &[(&str, &OsStr)]) -> u64 {
    let solve = || {
        let mut run = Run::new()
            .path(input.path())
            .option("threads", "1")?
            .option("max-memory", "1G")?
            .option("write", "scores,nodes,changes,branches,clades,trees")?;
        for &(name, value) in options {
            run = if value.is_empty() {
                run.switch(name)?
            } else {
                run.option(name, value)?
            };
        }
        run.to_memory()
    };

    // A run turns a panic into an error, which here it must not be taken for.
    let outcome = solve();
    assert!(
        !format!("{outcome:?}").contains("a fault of its own"),
        "{outcome:?}"
    );
    outcome.map_or(0, |results| results.summary.ok)
}

/// Newick, or whatever else the bytes look like.
pub fn newick(bytes: &[u8]) -> u64 {
    let input = file(bytes);
    run(&input, &[("labels-in-names", "".as_ref())]) + run(&input, &[("attribute", "k".as_ref())])
}

pub fn nexus(bytes: &[u8]) -> u64 {
    newick(&[b"#NEXUS\n", bytes].concat())
}

pub fn emf(bytes: &[u8]) -> u64 {
    newick(&[b"SEQ fox a 1 5 9 1\n", bytes].concat())
}

/// As any kind of compressed file, or as none.
pub fn compressed(bytes: &[u8]) -> u64 {
    run(&file(bytes), &[("labels-in-names", "".as_ref())])
}

/// As the file of a label flag, for a tree `t` with leaves a, b and c.
fn labels(flag: &str, bytes: &[u8]) -> u64 {
    let (tree, labels) = (file(b"t: ((a,b),c);"), file(bytes));
    run(&tree, &[(flag, labels.path().as_os_str())])
}

pub fn table(bytes: &[u8]) -> u64 {
    labels("labels", bytes)
}

/// As FASTA or PHYLIP.
pub fn sequences(bytes: &[u8]) -> u64 {
    labels("fasta", bytes)
}

/// As the blocks of a NEXUS file with characters.
pub fn matrix(bytes: &[u8]) -> u64 {
    table(&[b"#NEXUS\n", bytes].concat())
}

/// As the XML of a workbook's only sheet. No mutation of a whole workbook would pass its checksums.
pub fn workbook(bytes: &[u8]) -> u64 {
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind: &str, target: &str| {
        let link = format!(r#"<Relationship Id="r" Type="{kinds}/{kind}" Target="{target}"/>"#);
        format!("<Relationships>{link}</Relationships>").into_bytes()
    };
    let sheets = r#"<workbook><sheets><sheet name="s" r:id="r"/></sheets></workbook>"#;
    let parts = [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", sheets.into()),
        (
            "xl/_rels/workbook.xml.rels",
            link("worksheet", "worksheets/s.xml"),
        ),
        (
            "xl/worksheets/s.xml",
            [b"<worksheet>", bytes, b"</worksheet>"].concat(),
        ),
    ];

    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, content) in parts {
        archive
            .start_file(name, options)
            .expect("writing to memory");
        archive.write_all(&content).expect("writing to memory");
    }
    table(archive.finish().expect("writing to memory").get_ref())
}

pub fn collection(bytes: &[u8]) -> u64 {
    // No mutation would get past the checksums to what they protect.
    let resealed = crate::collection::reseal(bytes);
    run(&file(resealed.as_deref().unwrap_or(bytes)), &[])
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::sync::Arc;

    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::collection::{Collection, reseal};

    fn seeds(folder: &str) -> Vec<Vec<u8>> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests")
            .join(folder);
        let entries = folder.read_dir().unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();

        assert!(!paths.is_empty());
        paths
            .iter()
            .map(|path| std::fs::read(path).unwrap())
            .collect()
    }

    fn mutated(seed: &[u8], rng: &mut impl Rng) -> Vec<u8> {
        let marks = ["(", "'", "[", ";", "\n", "\"", "é", "\t", "{", ",", " "];
        let mut bytes = seed.to_vec();

        for _ in 0..rng.random_range(1..4) {
            let start = rng.random_range(0..=bytes.len());
            let end = bytes
                .len()
                .min(start + [0, 1, 1, 9, 1000].choose(rng).unwrap());

            let copied = &seed[rng.random_range(0..seed.len())..];
            let copied = &copied[..copied.len().min(12)];
            let patches = [
                marks.choose(rng).unwrap().as_bytes(),
                copied,
                &[rng.random()],
                b"",
            ];
            bytes.splice(start..end, patches.choose(rng).unwrap().iter().copied());
        }
        bytes
    }

    /// Every seed must solve as it is, and no mutation of it may panic.
    fn mutate(folder: &str, read: fn(&[u8]) -> u64) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for (number, seed) in seeds(folder).iter().enumerate() {
            assert!(read(seed) > 0, "seed {number} of {folder}");
            for _ in 0..60 {
                read(&mutated(seed, &mut rng));
            }
        }
    }

    #[test]
    fn mutated_trees_never_panic() {
        mutate("seeds/newick", newick);
        mutate("seeds/nexus", nexus);
        mutate("seeds/emf", emf);
        mutate("seeds/compressed", compressed);
    }

    #[test]
    fn mutated_labels_never_panic() {
        mutate("seeds/table", table);
        mutate("seeds/sequences", sequences);
        mutate("seeds/matrix", matrix);
        mutate("seeds/workbook", workbook);
    }

    fn is_accepted(bytes: &[u8]) -> bool {
        let file = Arc::new(file(bytes).into_file());
        Collection::open(file, "x", true)
            .and_then(|collection| collection.verify())
            .is_ok()
    }

    #[test]
    fn a_changed_collection_with_right_checksums_is_refused_or_solved() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for seed in [
            seeds("fixtures/v1/collections"),
            seeds("fixtures/v2/collections"),
            seeds("fixtures/v3/collections"),
        ]
        .concat()
        {
            assert!(is_accepted(&reseal(&seed).unwrap()) && collection(&seed) > 0);

            let (mut accepted, mut refused) = (0, 0);
            for at in 0..seed.len() {
                let mut changed = seed.clone();
                changed[at] ^= 1 << rng.random_range(0..8);
                assert!(!is_accepted(&changed), "the checksums miss byte {at}");

                match reseal(&changed).map(|sealed| is_accepted(&sealed)) {
                    Some(true) => accepted += 1,
                    Some(false) => refused += 1,
                    None => continue,
                }
                collection(&changed);
            }

            // Both the checks for sense and the solvers must have had their turn.
            assert!(accepted > 30 && refused > 30, "{accepted} and {refused}");
        }
    }
}
