//! Problems as the text that they can be read from again: Newick and a per-tree table.

use std::io;

use csv::{QuoteStyle, WriterBuilder};

use crate::failure::Cause;
use crate::forest::{ProblemEntry, TreeMarks, TreeView};
use crate::newick;
use crate::tree::is_leaf;

/// Appends the line `id: tree;`. With `values_as_names`, the first trait names the leaves.
pub fn tree(out: &mut Vec<u8>, tree: &TreeView, values_as_names: bool) {
    newick::write_name(out, tree.id());
    out.extend(b": ");
    if let Some(marks) = tree.marks() {
        write_marks(out, marks);
    }

    let mut leaf = 0;
    newick::write_tree(out, tree.parents, |out, node| {
        if values_as_names && is_leaf(tree.parents, node) {
            let value = tree.values(tree.problems.start).get(leaf);
            out.extend(itoa::Buffer::new().format(value).as_bytes());
            leaf += 1;
        } else {
            newick::write_name(out, tree.name(node));
        }
        newick::write_length(out, tree.length_text(node));

        if let Some(species) = tree.species_tag(node) {
            let quote = if species.contains(':') { "\"" } else { "" };
            out.extend(format!("[&&NHX:S={quote}{species}{quote}]").as_bytes());
        }
    });
    out.extend(b";\n");
}

fn write_marks(out: &mut Vec<u8>, marks: &TreeMarks) {
    match marks.rooted {
        Some(true) => out.extend(b"[&R] "),
        Some(false) => out.extend(b"[&U] "),
        None => {}
    }
    if let Some(weight) = &marks.weight {
        out.extend(format!("[&W {weight}] ").as_bytes());
    }
}

/// Writes the per-tree table. Names are left as they are, since they must match the trees'.
pub struct LabelCsv<W: io::Write>(csv::Writer<W>);

impl<W: io::Write> LabelCsv<W> {
    pub fn new(out: W) -> LabelCsv<W> {
        // Quotes also keep the spaces around a name, which the reader would take for padding.
        let mut builder = WriterBuilder::new();
        LabelCsv(builder.quote_style(QuoteStyle::NonNumeric).from_writer(out))
    }

    pub fn header(&mut self, tree: &TreeView) -> csv::Result<()> {
        let traits = (tree.problems.clone()).map(|problem| tree.trait_name(problem));
        self.0
            .write_record(["tree", "leaf"].into_iter().chain(traits))
    }

    /// What failed will fail again: an unlisted leaf has no row, and other cells say `failed`.
    pub fn rows(&mut self, tree: &TreeView) -> csv::Result<()> {
        let problems = tree.problems.clone();
        let entries: Vec<&ProblemEntry> = problems
            .clone()
            .map(|problem| tree.entry(problem))
            .collect();
        let leaves: Vec<_> = problems.map(|problem| tree.leaves_of(problem)).collect();
        let mut columns: Vec<_> = leaves.iter().map(|leaves| leaves.ranges()).collect();

        for (leaf, node) in (0..).zip(tree.leaf_nodes()) {
            if entries.iter().all(|entry| fails_as_unlisted(entry, leaf)) {
                columns.iter_mut().for_each(|ranges| _ = ranges.next());
                continue;
            }

            self.0.write_field(tree.id())?;
            self.0.write_field(tree.name(node))?;
            for (ranges, entry) in columns.iter_mut().zip(&entries) {
                self.write_cell(entry, leaf, ranges.next().flatten())?;
            }
            self.0.write_record(None::<&[u8]>)?;
        }
        Ok(())
    }

    fn write_cell(
        &mut self,
        entry: &ProblemEntry,
        leaf: u32,
        range: Option<(i32, i32)>,
    ) -> csv::Result<()> {
        let has_failed = entry.fault.as_ref().is_some_and(|fault| match fault.cause {
            // A version 1 collection does not tell which of the unknown leaves were unlisted.
            Cause::Unlisted if entry.unlisted.is_empty() => range.is_none(),
            Cause::Unlisted => fails_as_unlisted(entry, leaf),
            _ => fault.bad_leaves.is_empty() || fault.bad_leaves.binary_search(&leaf).is_ok(),
        });

        match range {
            _ if has_failed => self.0.write_field("failed"),
            None => self.0.write_field("NA"),
            Some((low, high)) if low == high => self.0.write_field(itoa::Buffer::new().format(low)),
            Some((low, high)) => self.0.write_field(format!("{low}..{high}")),
        }
    }

    pub fn finish(self) -> io::Result<W> {
        self.0.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

fn fails_as_unlisted(entry: &ProblemEntry, leaf: u32) -> bool {
    entry.fault.is_some() && entry.unlisted.binary_search(&leaf).is_ok()
}
