//! The families that a model is fitted to.

use crate::birth_death::families::{Families, SizeRange, largest};
use crate::birth_death::sums::{Block, BlockBuilder};
use crate::failure::{Cause, Failure};

/// The work grows with the square of a family's size. Those up to the first size are always
/// fitted, and those above the second never. Between them, the largest hundredth is left out.
const LARGE: (usize, usize) = (100, 300);
/// The squares of the states that a thinned sample keeps: for each family, and in all at least.
const THINNED_WORK: (f64, f64) = (25.0, 100_000.0);

/// One of the distinct families.
pub struct Member<'a> {
    pub sizes: &'a [SizeRange],
    pub copies: f64,
    /// Its nodes may have the sizes below this.
    pub states: usize,
}

/// The families that surely have a copy, but for the largest.
pub struct Sample<'a> {
    /// Sorted, so that neighbours are alike.
    pub members: Vec<Member<'a>>,
    pub count: u64,
    /// The [`typical_size`] of each family that is too large.
    pub too_large: Vec<usize>,
    /// A family that nobody would have seen. A leaf that is unknown in all families is so here too.
    pub unseen: Vec<SizeRange>,
}

/// Consecutive members as one block.
pub struct Part {
    pub block: Block,
    pub copies: Vec<f64>,
}

impl<'a> Sample<'a> {
    pub fn choose(families: &'a Families) -> Result<Sample<'a>, Failure> {
        let is_seen = |(sizes, _): &(&[SizeRange], u64)| sizes.iter().any(|leaf| leaf.low > 0);
        let with_largest = |(sizes, copies)| (largest(sizes).unwrap_or(0), sizes, copies);
        let mut seen: Vec<_> = families.iter().filter(is_seen).map(with_largest).collect();
        seen.sort_unstable();

        let mut rest = seen.iter().map(|&(.., copies)| copies).sum::<u64>() / 100;
        let below_last_hundredth = seen.iter().rev().find(|&&(.., copies)| {
            let is_past = copies > rest;
            rest = rest.saturating_sub(copies);
            is_past
        });
        let limit = below_last_hundredth
            .map_or(0, |&(largest, ..)| largest)
            .clamp(LARGE.0, LARGE.1);

        let (kept, large) = seen.split_at(seen.partition_point(|&(largest, ..)| largest <= limit));
        let Some(&(_, first, _)) = kept.first() else {
            let message = format!(
                "there is no family with 1 to {} copies to fit the birth-and-death model to",
                LARGE.1
            );
            return Err(Failure::new(Cause::Value, message));
        };

        let member = |&(largest, sizes, copies): &(usize, &'a [SizeRange], u64)| Member {
            sizes,
            copies: copies as f64,
            states: states_for(largest, sizes),
        };
        let unseen = |leaf: usize| match kept.iter().all(|(_, sizes, _)| sizes[leaf].is_unknown()) {
            true => SizeRange::UNKNOWN,
            false => SizeRange::exact(0),
        };
        let repeated = |&(_, sizes, copies): &(usize, _, u64)| {
            std::iter::repeat_n(typical_size(sizes), copies as usize)
        };

        Ok(Sample {
            members: kept.iter().map(member).collect(),
            count: kept.iter().map(|&(.., copies)| copies).sum(),
            too_large: large.iter().flat_map(repeated).collect(),
            unseen: (0..first.len()).map(unseen).collect(),
        })
    }

    /// Fewer members that stand for all. A member's chance of being kept grows with its copies and
    /// falls with its work, and one that is kept counts for those that are not.
    pub fn thinned(&self) -> Vec<Member<'a>> {
        let allowed = THINNED_WORK
            .0
            .max(THINNED_WORK.1 / self.members.len() as f64);
        let mut due = 0.5;

        let keep = |member: &Member<'a>| {
            let chance = (member.copies * allowed / (member.states as f64).powi(2)).min(1.0);
            due += chance;
            (due >= 1.0).then(|| {
                due -= 1.0;
                Member {
                    copies: member.copies / chance,
                    ..*member
                }
            })
        };
        self.members.iter().filter_map(keep).collect()
    }

    /// [`Sample::unseen`] as a block.
    pub fn unseen_block(&self, parents: &[u32]) -> Block {
        let mut builder = BlockBuilder::separate(parents);
        builder.add(&self.unseen, 40);
        builder.finish()
    }
}

/// Members in blocks of about this many cells. The blocks depend on nothing else, so sums over them
/// have one order.
pub fn parts<'p>(
    members: &[Member],
    cells: usize,
    builder: impl Fn() -> BlockBuilder<'p>,
) -> impl Iterator<Item = Part> {
    let mut members = members.iter().peekable();

    std::iter::from_fn(move || {
        members.peek()?;
        let (mut builder, mut copies) = (builder(), Vec::new());
        while let Some(member) = members.next_if(|_| builder.cells() < cells) {
            builder.add(member.sizes, member.states);
            copies.push(member.copies);
        }

        let block = builder.finish();
        Some(Part { block, copies })
    })
}

/// Fewer than a solver takes, since what is cut off here only nudges the parameters.
fn states_for(largest: usize, sizes: &[SizeRange]) -> usize {
    let for_unknown = 4 * usize::from(sizes.iter().any(|leaf| leaf.is_unknown()));
    largest + 5 + 2 * largest.isqrt() + for_unknown
}

/// The median size at the known leaves.
pub fn typical_size(sizes: &[SizeRange]) -> usize {
    let known = sizes.iter().filter(|leaf| !leaf.is_unknown());
    let mut lows: Vec<u16> = known.map(|leaf| leaf.low).collect();
    let middle = lows.len() / 2;
    usize::from(*lows.select_nth_unstable(middle).1)
}
