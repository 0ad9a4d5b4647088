//! Writing a collection, one forest at a time.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use xxhash_rust::xxh3::xxh3_64;

use super::format::{ALIGN, MAGIC, Section, StoredBlock, StoredIndex, StoredRows, VERSION};
use super::names::NameEncoder;
use super::slices::JoinedSlices;
use super::{catalogue, lengths, lz4};
use crate::codec;
use crate::forest::{Cells, Forest, SharedRows};

/// A collection in the making. It is whole only after [`CollectionWriter::finish`].
pub struct CollectionWriter<W> {
    out: SectionWriter<W>,
    /// The sizes wait here, to end up side by side.
    sizes: SectionWriter<BufWriter<File>>,
    index: StoredIndex,
    names: NameEncoder,
    /// The last slices, while the next may still join them.
    open: Option<JoinedSlices>,
    /// Where the last block is a slice: its tree, and checksums of its shape and names.
    last_slice: Option<[u64; 3]>,
}

/// Writes aligned sections, and says where each went.
struct SectionWriter<W> {
    out: W,
    offset: u64,
}

impl<W: Write> SectionWriter<W> {
    fn new(out: W) -> SectionWriter<W> {
        SectionWriter { out, offset: 0 }
    }

    fn add(&mut self, bytes: &[u8]) -> io::Result<Section> {
        let section = Section {
            offset: self.offset,
            len: bytes.len() as u64,
            checksum: xxh3_64(bytes),
        };

        let padding = section.len.wrapping_neg() % ALIGN;
        self.out.write_all(bytes)?;
        self.out
            .write_all(&[0; ALIGN as usize][..padding as usize])?;
        self.offset += section.len + padding;
        Ok(section)
    }
}

impl<W: Write> CollectionWriter<W> {
    /// `scale` is the `--scale` that the values were multiplied by.
    pub fn new(out: W, scale: Option<String>) -> io::Result<CollectionWriter<W>> {
        let mut out = SectionWriter::new(out);
        out.add(&[&MAGIC[..], &VERSION.to_le_bytes(), &[0; 4]].concat())?;

        Ok(CollectionWriter {
            out,
            sizes: SectionWriter::new(BufWriter::new(tempfile::tempfile()?)),
            index: StoredIndex {
                scale,
                ..StoredIndex::default()
            },
            names: NameEncoder::default(),
            open: None,
            last_slice: None,
        })
    }

    /// Keeps the species tree, as Newick, that the trees came with.
    pub fn set_species_tree(&mut self, newick: Option<String>) {
        self.index.species_tree = newick;
    }

    /// The forest must have its names and lengths.
    pub fn add(&mut self, forest: &Forest) -> io::Result<()> {
        if forest.problems.is_empty()
            || self.open.as_mut().is_some_and(|open| open.try_join(forest))
        {
            return Ok(());
        }

        self.close_slices()?;
        self.open = JoinedSlices::start(forest);
        match self.open {
            Some(_) => Ok(()),
            None => self.add_block(forest),
        }
    }

    fn close_slices(&mut self) -> io::Result<()> {
        (self.open.take()).map_or(Ok(()), |slices| self.add_block(&slices.finish()))
    }

    fn add_block(&mut self, forest: &Forest) -> io::Result<()> {
        // `--missing drop` may have left the slices of a tree with different leaves.
        let shape = xxh3_64(bytemuck::cast_slice(&forest.parents));
        let nodes =
            (forest.slice_of).map(|tree| [tree, shape, xxh3_64(forest.names.text().as_bytes())]);
        let mut block = match self.index.blocks.last() {
            Some(last) if nodes.is_some() && nodes == self.last_slice => *last,
            _ => self.add_nodes(forest)?,
        };
        self.last_slice = nodes;

        let (width, values) = narrowest(&forest.cells);
        let catalogue = codec::encode(&catalogue::store(forest));
        block.catalogue = self.out.add(&lz4::compress(&catalogue))?;
        block.width = width;
        block.values = self.out.add(&values)?;
        block.rows = (forest.rows.as_ref().map(|rows| self.add_rows(rows))).transpose()?;
        block.sizes = self
            .sizes
            .add(&lz4::compress(bytemuck::cast_slice(&forest.sizes())))?;
        self.index.blocks.push(block);
        Ok(())
    }

    fn add_rows(&mut self, rows: &SharedRows) -> io::Result<StoredRows> {
        Ok(StoredRows {
            of_problem: self.out.add(bytemuck::cast_slice(&rows.of_problem))?,
            dense_count: rows.dense_count as u32,
            sparse_ends: self.out.add(bytemuck::cast_slice(&rows.sparse_ends))?,
            sparse: self.out.add(bytemuck::cast_slice(&rows.sparse))?,
        })
    }

    /// Writes the sections that all slices of a tree share.
    fn add_nodes(&mut self, forest: &Forest) -> io::Result<StoredBlock> {
        let mut block = StoredBlock {
            parents: self.out.add(bytemuck::cast_slice(&forest.parents))?,
            names: self.out.add(&self.names.encode(&forest.names))?,
            lengths: self.out.add(&lengths::encode(&forest.lengths))?,
            slice_of: forest.slice_of,
            ..StoredBlock::default()
        };

        if !forest.species_tags.is_empty() {
            let mut tags = forest.species_tags.clone();
            tags.pad_to(forest.parents.len());
            block.species_tags = Some(self.out.add(&self.names.encode(&tags))?);
        }
        Ok(block)
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.close_slices()?;
        self.index.shared_names = self.out.add(&self.names.shared())?;

        for block in &mut self.index.blocks {
            block.sizes.offset += self.out.offset;
        }
        let mut sizes = self.sizes.out.into_inner()?;
        sizes.rewind()?;
        self.out.offset += io::copy(&mut sizes, &mut self.out.out)?;

        let index = self.out.add(&codec::encode(&self.index))?;
        self.out.add(&index.to_footer())?;
        Ok(self.out.out)
    }
}

/// The fewest bytes that hold each of the values, and the values in that width.
fn narrowest(cells: &Cells) -> (u8, Vec<u8>) {
    let (low, high) = cells.values().extent();
    let fits = |bits: u32| low >= -(1 << (bits - 1)) && high < 1 << (bits - 1);

    let values = cells.widened();
    if fits(8) {
        (1, values.iter().map(|&value| value as u8).collect())
    } else if fits(16) {
        (
            2,
            values
                .iter()
                .flat_map(|&value| (value as i16).to_le_bytes())
                .collect(),
        )
    } else {
        (
            4,
            values
                .iter()
                .flat_map(|value| value.to_le_bytes())
                .collect(),
        )
    }
}
