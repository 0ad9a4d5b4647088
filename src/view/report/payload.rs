//! The page's data, compressed, and cut down where it would not fit.

use std::collections::HashSet;
use std::io::{self, Write};

use anyhow::{Result, ensure};
use base64::Engine;
use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::annotations::Annotations;
use super::digest::{Digest, KeptLabeling, MAX_DRAWN_NODES};
use super::records;

/// What the compressor may hold back before it is made to show its size.
const FLUSH_BYTES: usize = 1 << 18;

/// The data of a page, and how much of the digest is in it.
pub struct Payload {
    compressed: Vec<u8>,
    pub overviews: usize,
    pub problems: u64,
    pub labelings: u64,
}

impl Payload {
    /// At most `limit` bytes. The less important records give way, and the lists of problems and of
    /// changes leave half of the room to the trees.
    pub fn of(digest: &Digest, annotations: &Annotations, limit: usize) -> Result<Payload> {
        let (mut packer, kept) = (Packer::new(limit), &digest.kept);
        packer.add(&[&records::run(&digest.kind)])?;

        let mut overviews = 0;
        for counted in &digest.overviews {
            let can_be_drawn = counted.tree.parents.len() <= MAX_DRAWN_NODES;
            overviews += usize::from(can_be_drawn && packer.add(&[&records::overview(counted)])?);
        }

        // A list of genes that lacked some would mislead a test of enrichment.
        packer.limit = limit / 2;
        for record in &annotations.genes {
            ensure!(
                packer.add(&[record])?,
                "the genes do not fit the page; list them with minsum branch --genes"
            );
        }

        let start = packer.flushed;
        let share = |part: usize| start + (limit - start) / part;
        packer.limit = share(4);
        for (_, record) in kept.largest.iter().chain(kept.largest_on_leaves.iter()) {
            packer.add(&[record])?;
        }

        packer.limit = share(2);
        let mut listed = HashSet::new();
        for (importance, record) in kept.problems.iter() {
            if packer.add(&[record])? {
                listed.insert(importance);
            }
        }

        packer.limit = limit;
        let (mut labelings, mut shapes) = (0, HashSet::new());
        for (importance, KeptLabeling { record, shape }) in kept.labelings.iter() {
            let new_shape = shape
                .as_ref()
                .filter(|shape| !shapes.contains(&shape.number));
            let shape_record = new_shape.map_or("", |shape| &shape.record);

            if listed.contains(importance) && packer.add(&[shape_record, record])? {
                shapes.extend(new_shape.map(|shape| shape.number));
                labelings += 1;
            }
        }

        for record in &annotations.descriptions {
            packer.add(&[record])?;
        }

        Ok(Payload {
            compressed: packer.encoder.finish()?,
            overviews,
            problems: listed.len() as u64,
            labelings,
        })
    }

    /// It holds no character that could end the element around it.
    pub fn base64(&self) -> String {
        base64::engine::general_purpose::STANDARD.encode(&self.compressed)
    }
}

/// Compresses records for as long as they are sure to fit.
struct Packer {
    encoder: ZlibEncoder<Vec<u8>>,
    limit: usize,
    /// The compressed size at the last flush, and the bytes that have gone in since.
    flushed: usize,
    unflushed: usize,
}

impl Packer {
    fn new(limit: usize) -> Packer {
        Packer {
            encoder: ZlibEncoder::new(Vec::new(), Compression::new(4)),
            limit,
            flushed: 0,
            unflushed: 0,
        }
    }

    /// Adds all of the records or none, and says which.
    fn add(&mut self, records: &[&str]) -> io::Result<bool> {
        let bytes: usize = records.iter().map(|record| record.len()).sum();
        let fits = |packer: &Packer| packer.flushed + packer.unflushed + bytes <= packer.limit;

        if self.unflushed >= FLUSH_BYTES || !fits(self) && self.unflushed > 0 {
            self.encoder.flush()?;
            (self.flushed, self.unflushed) = (self.encoder.get_ref().len(), 0);
        }
        if !fits(self) {
            return Ok(false);
        }

        for record in records {
            self.encoder.write_all(record.as_bytes())?;
        }
        self.unflushed += bytes;
        Ok(true)
    }
}
