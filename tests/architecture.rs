//! Imports point one way. The order is that of the table in docs/code.md.

use std::fs;
use std::path::{Path, PathBuf};

/// The modules of the table, from the top row down.
fn layers() -> Vec<String> {
    let page = include_str!("../docs/code.md");
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| module"))
        .take_while(|line| line.starts_with('|'));
    let cells = rows.skip(2).filter_map(|row| row.split('|').nth(1));

    cells
        .flat_map(|cell| cell.split('`').skip(1).step_by(2))
        .map(String::from)
        .collect()
}

fn source_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| source_files(&entry.unwrap().path()))
            .collect(),
        Err(_) => Vec::from_iter(
            path.extension()
                .filter(|extension| *extension == "rs")
                .map(|_| path.into()),
        ),
    }
}

/// The words that follow each `crate::`, outside comments and tests.
fn imports(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect();

    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let named = code
        .split("crate::")
        .skip(1)
        .flat_map(|rest| match rest.strip_prefix('{') {
            Some(list) => list.split('}').next().unwrap().split(',').collect(),
            None => vec![rest],
        });
    named
        .filter_map(|path| path.trim().split(|c| !is_word(c)).next())
        .map(String::from)
        .collect()
}

#[test]
fn each_module_uses_only_those_above_it() {
    let layers = layers();
    let layer = |module: &str| layers.iter().position(|name| name == module);
    let mut checked = 0;

    for file in source_files(Path::new("src")) {
        let module = Path::new(file.iter().nth(1).unwrap())
            .file_stem()
            .unwrap()
            .to_str()
            .unwrap();
        let is_test = file
            .iter()
            .any(|part| part == "tests" || part == "tests.rs");
        if ["lib", "main"].contains(&module) || is_test {
            continue;
        }

        let own = layer(module).unwrap_or_else(|| panic!("docs/code.md does not list {module}"));
        for used in imports(&file) {
            assert!(
                layer(&used).is_none_or(|used| used <= own),
                "{file:?} uses {used}"
            );
            checked += usize::from(layer(&used).is_some());
        }
    }
    assert!(checked > 200, "only {checked} imports were seen");
}
