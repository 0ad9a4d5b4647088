//! Newick files: any number of trees, each perhaps after a name or other tab-separated fields.

use std::io;

use memchr::{memchr2_iter, memrchr_iter};

use super::tree_text::{Cutter, TreeText};
use super::{asides, id_cell, marks};
use crate::forest::TreeMarks;
use crate::input::limits;
use crate::input::scan::{self, Closing, StatementRules};
use crate::input::text::TextWindow;
use crate::warnings::Warnings;

/// Cuts a Newick file at each `;`, and where a line plainly starts another tree.
pub struct NewickCutter {
    text: TextWindow,
    at_start: bool,
    /// Which of the cells before a tree is its name.
    id_cell: usize,
    /// The lines without a tree since the last one.
    strays: usize,
}

/// What stands before a tree on its line.
#[derive(Default)]
struct TreeLead {
    /// Empty where there is none.
    name: String,
    len: usize,
}

impl TreeLead {
    fn named(name: &str, len: usize) -> TreeLead {
        let name = name.trim().trim_end_matches([':', '=']).trim_end().into();
        TreeLead { name, len }
    }
}

impl NewickCutter {
    pub fn new(mut text: TextWindow, file: &str, warnings: &Warnings) -> NewickCutter {
        NewickCutter {
            id_cell: id_cell::find(&mut text, cells_before_tree, file, warnings),
            text,
            at_start: true,
            strays: 0,
        }
    }

    /// Passes a line that has no tree. It is an error unless it is the file's heading.
    fn other_line(&mut self) -> io::Result<Option<TreeText>> {
        let (len, line) = (self.text.line_len()?, self.text.line());
        let is_heading = is_heading(&self.text.rest()[..len]);
        self.text.consume(len);

        if std::mem::take(&mut self.at_start) && is_heading {
            return self.next();
        }

        self.strays += 1;
        if self.strays > limits::STRAY_LINES {
            let limit = limits::STRAY_LINES;
            return Err(io::Error::other(format!(
                "more than the limit of {limit} lines hold no tree; check the file's format"
            )));
        }
        let reason =
            "some text here belongs to no tree; remove it, or put it on a line that starts with #";
        Ok(Some(TreeText::broken(line, reason)))
    }
}

impl Cutter for NewickCutter {
    fn next(&mut self) -> io::Result<Option<TreeText>> {
        let mut marks = TreeMarks::default();
        if !scan::skip_filler(&mut self.text, |filler| marks::read(filler, &mut marks))? {
            return Ok(None);
        }

        let lead = self.text.until(|rest, ended| {
            (rest.starts_with('(') || rest.len() > limits::NAME || ended)
                .then(|| lead(rest, self.id_cell))
        })?;
        let Some(lead) = lead.flatten() else {
            return self.other_line();
        };
        (self.at_start, self.strays) = (false, 0);
        self.text.consume(lead.len);

        let rules = StatementRules {
            has_words: false,
            breaks_before: &breaks_before,
        };
        let len = rules.read_statement(&mut self.text)?;
        let tree = TreeText::new(lead.name, self.text.line(), &self.text.rest()[..len]);
        self.text.consume(len);

        if let Ok(newick) = &tree.newick {
            asides::skip_after(newick, &mut self.text);
        }
        Ok(Some(TreeText { marks, ..tree }))
    }

    fn text(&self) -> &TextWindow {
        &self.text
    }
}

/// The column names of a tab-separated file, or PHYLIP's and PAML's counts.
fn is_heading(line: &str) -> bool {
    let is_count = |byte: u8| byte.is_ascii_digit() || byte.is_ascii_whitespace();
    line.trim().contains('\t') && !line.contains(')') || line.bytes().all(is_count)
}

/// `None` where the first line has no tree.
fn lead(text: &str, id_cell: usize) -> Option<TreeLead> {
    if text.starts_with(['(', '[']) {
        return Some(TreeLead::default());
    }
    if let Some(lead) = quoted_name(text) {
        return Some(lead);
    }

    let line = first_line(text);
    let after = &text[line.len()..];
    if let Some(lead) = fields(line, id_cell).or_else(|| name_before_tree(line)) {
        return Some(lead);
    }
    if line.trim_end().ends_with(':') && after.trim_start().starts_with('(') {
        return Some(TreeLead::named(line, line.len()));
    }

    // A lone leaf is a tree too.
    let is_closed = after.starts_with(';') || line.trim_end().ends_with(';');
    is_closed.then(|| match line.find(": ").or(line.find('\t')) {
        Some(at) => TreeLead::named(&line[..at], at + 1),
        None => TreeLead::default(),
    })
}

/// `'a name': (...)`
fn quoted_name(text: &str) -> Option<TreeLead> {
    let closing = (text.starts_with('\'')).then(|| scan::close_quote(text.as_bytes(), 0));
    let Some(Closing::After(end)) = closing else {
        return None;
    };

    let after = &text[end..];
    let tree = after
        .trim_start()
        .trim_start_matches([':', '='])
        .trim_start();
    (tree.starts_with(['(', '[', '\'']) || after.starts_with(": ")).then(|| TreeLead {
        name: scan::unquote(&text[..end]).into_owned(),
        len: text.len() - tree.len(),
    })
}

/// The line, or as much of it as comes before the end of its first tree.
fn first_line(text: &str) -> &str {
    let window = scan::start_of(text, limits::NAME);
    let bytes = window.as_bytes();

    // A `;` in a field before the tree ends nothing.
    let is_in_field =
        |at: usize| bytes[..at].iter().rfind(|byte| b"()\t".contains(byte)) == Some(&b'\t');
    let end = memchr2_iter(b'\n', b';', bytes).find(|&at| bytes[at] == b'\n' || !is_in_field(at));
    &window[..end.unwrap_or(window.len())]
}

/// Tab-separated fields, of which one is the name and a later one the tree.
fn fields(line: &str, id_cell: usize) -> Option<TreeLead> {
    let tab = tab_before_tree(line)?;
    let cell = |number| line[..tab].split('\t').nth(number);
    Some(TreeLead::named(cell(id_cell).or(cell(0))?, tab + 1))
}

fn cells_before_tree(line: &str) -> Option<Vec<&str>> {
    let line = Some(first_line(line)).filter(|line| !line.starts_with(['#', '(', '[']))?;
    Some(line[..tab_before_tree(line)?].split('\t').collect())
}

fn tab_before_tree(line: &str) -> Option<usize> {
    let opens_tree = |&tab: &usize| {
        let (before, after) = (
            line[..tab].trim_end(),
            line[tab + 1..].trim_start_matches(' '),
        );
        after.starts_with(['(', '[']) && !before.ends_with([',', '('])
    };

    memrchr_iter(b'\t', line.as_bytes()).find(opens_tree)
}

/// `name: (...)`, `name = (...)` or `name (...)`
fn name_before_tree(line: &str) -> Option<TreeLead> {
    let is_balanced = |text: &str| text.matches('(').count() == text.matches(')').count();
    let after_colon = line.find(": (").map(|colon| colon + 2);
    let open = (after_colon.filter(|&open| is_balanced(&line[..open])))
        .or_else(|| line.find(['(', '[']))?;

    // Commas and brackets here mean a tree that has lost its start, which the parser reports.
    let before = &line[..open];
    Some(
        match before.trim_end().ends_with(':') || !before.contains([',', ')']) {
            true => TreeLead::named(before, open),
            false => TreeLead::default(),
        },
    )
}

/// A `(` can only follow `(` or `,`. Anywhere else at the start of a line, it starts a tree.
fn breaks_before(last: u8, line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t', '\r']);
    let mark = line.find(['(', ')', ',', ';', '[', '\'', '"', '\n']);

    match mark.filter(|&at| line[at..].starts_with('(')) {
        Some(0) => !b"(,".contains(&last),
        Some(_) => true,
        None => false,
    }
}

/// Whether text of unknown kind starts with a tree. With `strict` a name before it does not count.
pub fn starts_with_tree(text: &str, strict: bool) -> bool {
    let text = scan::after_filler(text);
    let text = match text.split_once('\n') {
        Some((first, rest)) if is_heading(first) => rest,
        _ => text,
    };
    let Some(lead) = lead(text, 0) else {
        return false;
    };

    let line = text[lead.len..].lines().next().unwrap_or_default().trim();
    let is_closed = line.contains(';') && line.contains(',') && line.starts_with(['(', '[']);
    match lead.name.is_empty() {
        true => line.starts_with('(') && (is_closed || !strict),
        false => !strict && (is_closed || line.starts_with("((")),
    }
}
