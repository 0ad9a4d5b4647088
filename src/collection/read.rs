//! Reading a collection. Every section is checked against its checksum before it is used, and
//! every block for sense, so that the solvers can trust what they get.

use std::borrow::Cow;
use std::fs::File;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, anyhow, ensure};
use xxhash_rust::xxh3::xxh3_64;

use super::bytes::CollectionBytes;
use super::format::{
    ALIGN, FOOTER, HEADER, MAGIC, Section, StoredCatalogue, StoredIndex, StoredRows, VERSION,
};
use super::version1::{CatalogueV1, IndexV1};
use super::version2::BlockV2;
use super::{catalogue, lengths, lz4, names, soundness};
use crate::codec;
use crate::forest::{Cells, Forest, Needs, SharedRows, Strings};

/// An open `.msc` file, whose blocks any thread can load.
pub struct Collection {
    name: String,
    bytes: CollectionBytes,
    version: u32,
    index: StoredIndex,
    checksum: u64,
    shared_names: OnceLock<Strings>,
}

/// What `minsum info` reports.
#[derive(Default)]
pub struct CollectionFacts {
    pub version: u32,
    pub trees: u64,
    pub problems: u64,
    pub failed: u64,
    pub nodes: u64,
    pub leaves: u64,
    pub bytes: u64,
    pub topology_bytes: u64,
    pub value_bytes: u64,
    pub name_bytes: u64,
    pub length_bytes: u64,
}

impl Collection {
    pub fn open(file: Arc<File>, name: &str, no_mmap: bool) -> Result<Collection> {
        let bytes = CollectionBytes::open(file, no_mmap);
        let mut collection = Collection {
            name: name.into(),
            bytes: bytes.with_context(|| format!("cannot read {name}"))?,
            version: 0,
            index: StoredIndex::default(),
            checksum: 0,
            shared_names: OnceLock::new(),
        };

        collection.version = collection.read_header()?;
        let place = collection.read_footer()?;
        collection.index = collection.read_index(place)?;
        collection.checksum = place.checksum;
        Ok(collection)
    }

    /// Returns the format version.
    fn read_header(&self) -> Result<u32> {
        let (name, len) = (&self.name, self.bytes.len());
        let header = self.read(0, len.min(HEADER as u64))?.unwrap_or_default();
        ensure!(
            !header.starts_with(b"\x1f\x8b"),
            "{name} is gzipped, but a collection is used in place; gunzip it first"
        );
        ensure!(
            header.starts_with(&MAGIC[..4]),
            "{name} is not a minsum collection; make one with `minsum pack`"
        );
        ensure!(
            len >= (HEADER + FOOTER) as u64,
            self.damaged("its end is missing")
        );

        let [version, reserved]: [u32; 2] = bytemuck::pod_read_unaligned(&header[8..]);
        ensure!(
            header.starts_with(&MAGIC) && version > 0 && reserved == 0,
            self.damaged("its header is wrong")
        );
        ensure!(
            version <= VERSION,
            "{name} has format version {version}, newer than this minsum's {VERSION}; \
             upgrade minsum"
        );
        Ok(version)
    }

    /// Returns the index's section.
    fn read_footer(&self) -> Result<Section> {
        let footer = self.read(self.bytes.len() - FOOTER as u64, FOOTER as u64)?;
        (footer.as_deref().and_then(<[u8]>::first_chunk))
            .filter(|footer| footer.ends_with(&MAGIC))
            .map(Section::from_footer)
            .ok_or_else(|| self.damaged("its end is missing"))
    }

    fn read_index(&self, place: Section) -> Result<StoredIndex> {
        let bytes = self.section(place)?;
        let index = match self.version {
            1 => codec::decode::<IndexV1>(&bytes).map(StoredIndex::from),
            2 => codec::decode::<StoredIndex<BlockV2>>(&bytes).map(StoredIndex::from),
            _ => codec::decode(&bytes),
        };
        index.ok_or_else(|| self.damaged("its index makes no sense"))
    }

    pub fn blocks(&self) -> usize {
        self.index.blocks.len()
    }

    /// Of the index, which holds those of all sections.
    pub fn checksum(&self) -> u64 {
        self.checksum
    }

    pub fn scale(&self) -> Option<&str> {
        self.index.scale.as_deref()
    }

    /// The species tree that came with the packed trees, as Newick.
    pub fn species_tree(&self) -> Option<&str> {
        self.index.species_tree.as_deref()
    }

    pub fn slice_of(&self, block: usize) -> Option<u64> {
        self.index.blocks[block].slice_of
    }

    /// What [`Forest::sizes`] gives for a block, without loading it.
    pub fn sizes(&self, block: usize) -> Result<Vec<[u32; 2]>> {
        self.check_not_shortened()?;
        let bytes = self.unpacked(self.index.blocks[block].sizes)?;
        (bytes.len() % size_of::<[u32; 2]>() == 0)
            .then(|| bytemuck::pod_collect_to_vec(&bytes))
            .ok_or_else(|| self.damaged("an array is out of line"))
    }

    pub fn load(&self, number: usize, needs: Needs) -> Result<Forest<'_>> {
        self.check_not_shortened()?;
        let block = &self.index.blocks[number];
        let senseless = || self.damaged(&format!("block {number} makes no sense"));

        let cells = match block.width {
            1 => Cells::I8(self.array(block.values)?),
            2 => Cells::I16(self.array(block.values)?),
            4 => Cells::I32(self.array(block.values)?),
            _ => return Err(senseless()),
        };
        let mut forest = Forest {
            parents: self.array(block.parents)?,
            cells,
            rows: block.rows.map(|rows| self.rows(rows)).transpose()?,
            slice_of: block.slice_of,
            ..Forest::default()
        };

        // Each problem has a value, a row or a fault, so their number is bounded by those bytes.
        let bytes = self.unpacked(block.catalogue)?;
        let rows = forest.rows.as_ref().map_or(0, |rows| rows.of_problem.len());
        let most_problems = forest.cells.values().len() + rows + bytes.len();
        (self.catalogue(&bytes))
            .and_then(|catalogue| catalogue::restore(catalogue, most_problems, &mut forest))
            .filter(|()| soundness::is_sound(&forest))
            .ok_or_else(senseless)?;

        let nodes = forest.parents.len();
        let names_in = |section| {
            names::decode(&self.section(section)?, self.shared_names()?, nodes)
                .ok_or_else(senseless)
        };
        if needs.names {
            forest.names = names_in(block.names)?;
            if let Some(tags) = block.species_tags {
                forest.species_tags = names_in(tags)?;
            }
        }
        if needs.lengths {
            let lengths = lengths::decode(&self.section(block.lengths)?, nodes);
            forest.lengths = lengths.ok_or_else(senseless)?;
        }
        Ok(forest)
    }

    /// Reads and checks everything.
    pub fn verify(&self) -> Result<CollectionFacts> {
        self.shared_names()?;
        let mut facts = CollectionFacts {
            version: self.version,
            bytes: self.bytes.len(),
            name_bytes: self.index.shared_names.len,
            ..CollectionFacts::default()
        };

        let mut previous = None;
        for (number, block) in self.index.blocks.iter().enumerate() {
            let forest = self.load(number, Needs::ALL)?;
            ensure!(
                self.sizes(number)?.len() == forest.problems.len(),
                self.damaged(&format!("the sizes of block {number} make no sense"))
            );

            let failed = forest
                .problems
                .special()
                .filter(|(_, entry)| entry.fault.is_some());
            facts.failed += failed.count() as u64;
            facts.problems += forest.problems.len() as u64;
            let rows = block.rows.unwrap_or_default();
            facts.value_bytes +=
                block.values.len + rows.of_problem.len + rows.sparse_ends.len + rows.sparse.len;

            // The slices of one tree share its nodes.
            if block.slice_of.is_none() || block.slice_of != previous {
                let leaves = forest.trees.iter().map(|tree| u64::from(tree.leaves));
                facts.leaves += leaves.sum::<u64>();
                facts.trees += forest.trees.len() as u64;
                facts.nodes += forest.parents.len() as u64;
                facts.topology_bytes += block.parents.len;
                facts.name_bytes += block.names.len + block.species_tags.unwrap_or_default().len;
                facts.length_bytes += block.lengths.len;
            }
            previous = block.slice_of;
        }
        Ok(facts)
    }

    fn catalogue(&self, bytes: &[u8]) -> Option<StoredCatalogue> {
        match self.version {
            1 => codec::decode::<CatalogueV1>(bytes).map(StoredCatalogue::from),
            _ => codec::decode(bytes),
        }
    }

    fn rows(&self, rows: StoredRows) -> Result<SharedRows<'_>> {
        Ok(SharedRows {
            of_problem: self.array(rows.of_problem)?,
            dense_count: rows.dense_count as usize,
            sparse_ends: self.array(rows.sparse_ends)?,
            sparse: self.array(rows.sparse)?,
        })
    }

    fn shared_names(&self) -> Result<&Strings> {
        if let Some(names) = self.shared_names.get() {
            return Ok(names);
        }

        let names = names::decode_shared(&self.section(self.index.shared_names)?);
        let names = names.ok_or_else(|| self.damaged("its shared names make no sense"))?;
        Ok(self.shared_names.get_or_init(|| names))
    }

    /// The content of a section that is compressed from version 3 on.
    fn unpacked(&self, section: Section) -> Result<Cow<'_, [u8]>> {
        let bytes = self.section(section)?;
        match self.version {
            1 | 2 => Ok(bytes),
            _ => (lz4::decompress(&bytes).map(Cow::Owned))
                .ok_or_else(|| self.damaged("a compressed section makes no sense")),
        }
    }

    /// A section's integers: in place where they are mapped.
    fn array<T: bytemuck::Pod>(&self, section: Section) -> Result<Cow<'_, [T]>> {
        let array = match self.section(section)? {
            Cow::Borrowed(bytes) => bytemuck::try_cast_slice(bytes).ok().map(Cow::Borrowed),
            Cow::Owned(bytes) => (bytes.len() % size_of::<T>() == 0)
                .then(|| bytemuck::pod_collect_to_vec(&bytes).into()),
        };
        array.ok_or_else(|| self.damaged("an array is out of line"))
    }

    /// A section's bytes, if they and the zeros after them are as they were written.
    fn section(&self, section: Section) -> Result<Cow<'_, [u8]>> {
        let Section { offset, len, .. } = section;
        let padding = self.read(offset.saturating_add(len), len.wrapping_neg() % ALIGN)?;
        let is_padded = padding.is_some_and(|bytes| bytes.iter().all(|&byte| byte == 0));

        match self.read(offset, len)? {
            Some(bytes) if is_padded && xxh3_64(&bytes) == section.checksum => Ok(bytes),
            _ => Err(self.damaged(&format!(
                "the {len} bytes at offset {offset} fail their checksum"
            ))),
        }
    }

    fn read(&self, offset: u64, len: u64) -> Result<Option<Cow<'_, [u8]>>> {
        let bytes = self.bytes.read(offset, len);
        bytes.with_context(|| format!("cannot read {}", self.name))
    }

    fn check_not_shortened(&self) -> Result<()> {
        let checked = self.bytes.check_not_shortened();
        checked.with_context(|| format!("cannot read {}", self.name))
    }

    fn damaged(&self, how: &str) -> anyhow::Error {
        let name = &self.name;
        anyhow!("{name} is cut or damaged: {how}; copy or pack it again")
    }
}
