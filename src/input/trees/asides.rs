//! Text beside the trees of a Newick file that is no tree: cells after one, or a legend below it.

use foldhash::HashSet;
use memchr::memchr;

use crate::input::scan;
use crate::input::text::TextWindow;

/// How far into a line a tree is looked for.
const LOOK: usize = 4096;

/// Passes what follows the `;` of a tree and belongs to it.
pub fn skip_after(tree: &str, text: &mut TextWindow) {
    if !text.rest().starts_with(';') {
        return;
    }
    text.consume(1);

    let mut names: Option<HashSet<&str>> = None;
    let mut is_aside = |line: &str| match line.trim() {
        "" | "//" => true,
        line => legend_key(line)
            .is_some_and(|key| names.get_or_insert_with(|| names_in(tree)).contains(key)),
    };

    if skip_line_if(text, are_cells) {
        while skip_line_if(text, &mut is_aside) {}
    }
}

/// Passes the rest of the line if its start is `wanted`, and says whether it did.
fn skip_line_if(text: &mut TextWindow, wanted: impl FnOnce(&str) -> bool) -> bool {
    let end = |text: &str| memchr(b'\n', text.as_bytes());

    text.look_ahead(|rest| rest.len() > LOOK || end(rest).is_some());
    let start = scan::start_of(text.rest(), LOOK);
    if start.is_empty() || !wanted(&start[..end(start).unwrap_or(start.len())]) {
        return false;
    }

    text.look_ahead(|rest| end(rest).is_some());
    let len = end(text.rest()).map(|end| end + 1);
    let len = len.or(text.ended().then_some(text.rest().len()));
    len.inspect(|&len| text.consume(len)).is_some()
}

/// Whether the rest of a tree's line holds no further tree, nor the marks of one.
fn are_cells(rest: &str) -> bool {
    match rest.as_bytes().first() {
        None => true,
        Some(b'\t') => !has_tree(rest) && !rest.trim_start().starts_with('['),
        // Without a gap, it may be a last leaf that lacks its `;`.
        Some(b' ' | b',' | b'/') => !rest.contains(['(', ')', '[', ';']),
        Some(_) => false,
    }
}

/// Brackets in a description, as in `l(2)gl` or `kinase (putative)`, make no tree.
fn has_tree(line: &str) -> bool {
    let mut cells = line.split('\t').map(str::trim_start);
    let is_branched = ["((", "))", "),", ",(", "):"]
        .iter()
        .any(|mark| line.contains(mark));

    is_branched
        || line.contains(',') && (line.contains(");") || cells.any(|cell| cell.starts_with('(')))
}

/// The name that a line such as `AN2:HUMAN|Gene=g1;` or `1 = Homo sapiens` explains.
fn legend_key(line: &str) -> Option<&str> {
    let (key, rest) = line.split_at(line.find([':', '=', '\t', ' ', '(', '['])?);
    let words = rest.trim_start_matches([':', '=', '\t', ' ']);
    if words.is_empty() || words.starts_with(['(', '[']) || has_tree(line) {
        return None;
    }

    // A lone leaf, or a piece of a broken tree, has a length here.
    let first = words.split([',', ')', ';', '[']).next()?;
    let is_leaf = rest.starts_with(':') && first.trim().parse::<f64>().is_ok();
    (!is_leaf).then_some(key)
}

/// The names of its leaves, where they need no quotes.
fn names_in(tree: &str) -> HashSet<&str> {
    let labels = tree.split(['(', ',']);
    let names = labels.filter_map(|label| label.split([':', ')', '[']).next());
    names
        .map(str::trim)
        .filter(|name| !name.is_empty())
        .collect()
}
