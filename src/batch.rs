//! Many problems on all cores: from a source to [`Piece`]s of output, in order.

mod families;
mod many_traits;
mod patterns;
pub mod pipeline;
mod plan;
pub mod shard;
mod task;
#[cfg(test)]
mod tests;
mod worker;

use anyhow::Result;

pub use plan::Batch;

use crate::output::{Piece, Position, ProblemRange};
use pipeline::Steps;
use worker::Worker;

impl Batch<'_> {
    pub fn run(
        &self,
        range: ProblemRange,
        sink: &mut (dyn FnMut(Piece) -> Result<()> + Send),
    ) -> Result<()> {
        let is_before_end =
            |chunk| range.start < range.end && Position { chunk, problem: 0 } < range.end;
        let chunks = (0..)
            .zip(self.source.chunks())
            .take_while(|&(number, _)| is_before_end(number))
            .filter(|(number, chunk)| *number >= range.start.chunk || chunk.is_err())
            .map(|(number, chunk)| Ok((number, chunk?)));

        let split = |(number, chunk)| task::split(self, number, &chunk, range);
        let work = |worker: &mut Worker, task| {
            let piece = worker.run(self, &task);
            let bytes = piece.as_ref().map_or(0, Piece::bytes);
            (piece, bytes)
        };
        let sink = |piece: Result<Piece>| sink(piece?);

        pipeline::run(
            chunks,
            Steps {
                split,
                work,
                sink,
                limit: self.buffer,
            },
        )
    }
}
