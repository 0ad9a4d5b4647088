//! Which cell names the tree, in tab-separated lines that have several before it.

use foldhash::HashSet;

use crate::input::text::TextWindow;
use crate::warnings::{Warnings, quoted};

/// The choice rests on the file's first lines, or on those of them that start in its first bytes.
const LINES: usize = 50;
const BYTES: usize = 4 << 20;

/// The number of the cell, from 0. `cells_of` gives those that a line has before its tree.
pub fn find(
    text: &mut TextWindow,
    cells_of: fn(&str) -> Option<Vec<&str>>,
    file: &str,
    warnings: &Warnings,
) -> usize {
    // One of the first two lines may be a heading.
    let lines = text.rest().lines().filter(|line| !line.starts_with('#'));
    if !lines
        .take(2)
        .filter_map(cells_of)
        .any(|cells| cells.len() > 1)
    {
        return 0;
    }

    let is_enough = |rest: &str| rest.len() >= BYTES || rest.lines().nth(LINES).is_some();
    text.look_ahead(is_enough);
    let lines = text.rest().lines().take(LINES);
    let lines: Vec<_> = lines.filter_map(cells_of).collect();

    let cell = choose(&lines);
    if cell > 0 {
        warnings.once("id cell", || {
            format!(
                "many trees in {file} have the same first cell, so they are named by cell {}, as in {}",
                cell + 1,
                quoted(lines[0][cell])
            )
        });
    }
    cell
}

/// The first cell, unless it is the same for many trees, as eggNOG's taxonomic level is. Then it
/// is the one that tells most trees apart. Plain numbers, such as scores, name nothing.
fn choose(lines: &[Vec<&str>]) -> usize {
    let width = lines.iter().map(Vec::len).min().unwrap_or(0);
    let cells = |column: usize| lines.iter().map(move |line| line[column].trim());
    let different = |column| cells(column).collect::<HashSet<_>>().len();

    if width < 2 || 2 * different(0) > lines.len() {
        return 0;
    }

    let has_names = |&column: &usize| {
        cells(column).all(|cell| !cell.is_empty())
            && cells(column).any(|cell| cell.parse::<f64>().is_err())
    };
    // Of equals, `max_by_key` takes the last.
    let columns = (1..width).rev().filter(has_names).chain([0]);
    columns.max_by_key(|&column| different(column)).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_cell_must_tell_more_trees_apart() {
        for (lines, cell) in [
            ("2 F1 x,2 F2 x", 1),
            ("2 x F1 kinase,2 x F2 lyase", 2),
            ("F1 a,F2 b,F2 c", 0),
            ("F1 -10.5,F1 -11.5", 0),
            ("F1 fast,F1 slow,F2 fast,F2 slow", 0),
            ("2 F1", 0),
        ] {
            let lines: Vec<Vec<&str>> =
                (lines.split(',').map(|line| line.split(' ').collect())).collect();
            assert_eq!(choose(&lines), cell, "{lines:?}");
        }
    }
}
