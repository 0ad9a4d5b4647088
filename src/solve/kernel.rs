//! Vector loops over rows of costs. The instruction set is chosen at run time.
//!
//! Every loop only adds and takes minima element by element, so its result is the same to the
//! bit on every instruction set.

mod convolve;
mod lane;

pub use convolve::convolve;
pub use lane::{Lane, Summable};

use fearless_simd::Level;

/// The instruction set in use.
#[derive(Clone, Copy, Debug)]
pub struct Isa(Option<Level>);

impl Isa {
    /// The plain loops, which the tests hold all others to.
    pub const SCALAR: Isa = Isa(None);

    pub fn best() -> Isa {
        Isa::available()[0]
    }

    /// Those that this processor has, the widest first.
    pub fn available() -> Vec<Isa> {
        let level = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let levels = [
            level.as_avx512().map(Level::Avx512),
            level.as_avx2().map(Level::Avx2),
            level.as_sse4_2().map(Level::Sse4_2),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let levels = [Some(level).filter(|level| !level.is_fallback())];
        levels
            .into_iter()
            .filter(Option::is_some)
            .map(Isa)
            .chain([Isa::SCALAR])
            .collect()
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Some(Level::Avx512(_)) => "avx512",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Some(Level::Avx2(_)) => "avx2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Some(Level::Sse4_2(_)) => "sse4.2",
            #[cfg(target_arch = "aarch64")]
            Some(Level::Neon(_)) => "neon",
            _ => "scalar",
        }
    }

    pub fn level(self) -> Option<Level> {
        self.0
    }

    /// For loops that have no plain form: what every processor of this kind has.
    pub fn level_or_baseline(self) -> Level {
        self.0.unwrap_or(Level::baseline())
    }

    /// Compiles `work` for each instruction set and runs this one's copy. The closure and what it
    /// calls must be `#[inline(always)]`.
    #[inline(always)]
    pub fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            Some(level) => fearless_simd::dispatch!(level, _ => work()),
            None => work(),
        }
    }

    /// On a short row the dispatch costs more than it saves.
    #[inline(always)]
    fn over<R>(self, len: usize, work: impl FnOnce() -> R) -> R {
        if len < BLOCK {
            work()
        } else {
            self.vectorize(work)
        }
    }
}

/// The cells that row loops take at a time. Rows of a multiple of this have no slow remainder.
pub const BLOCK: usize = 16;

/// `out[i] = combine(out[i], row[i])`.
#[inline(always)]
fn zip_rows<L: Lane>(out: &mut [L], row: &[L], combine: impl Fn(L, L) -> L) {
    let ((blocks, rest), (row_blocks, row_rest)) =
        (out.as_chunks_mut::<BLOCK>(), row.as_chunks::<BLOCK>());
    for (block, &row) in blocks.iter_mut().zip(row_blocks) {
        let mut cells = *block;
        for (cell, cost) in cells.iter_mut().zip(row) {
            *cell = combine(*cell, cost);
        }
        // Left alone, the compiler would vectorise across blocks, and store a minimum through a
        // mask. Both are far slower.
        std::hint::black_box(());
        *block = cells;
    }
    for (cell, &cost) in rest.iter_mut().zip(row_rest) {
        *cell = combine(*cell, cost);
    }
}

/// [`zip_rows`] on the instruction set's vectors.
#[inline(always)]
fn combine_rows<L: Lane>(isa: Isa, out: &mut [L], row: &[L], combine: impl Fn(L, L) -> L) {
    isa.over(
        out.len(),
        #[inline(always)]
        || zip_rows(out, row, combine),
    );
}

/// `sum[i] += weight * row[i]`, saturating.
#[inline]
pub fn add_row<L: Lane>(isa: Isa, sum: &mut [L], row: &[L], weight: f64) {
    combine_rows(isa, sum, row, move |sum, cost| {
        sum.plus(cost.weighted(weight))
    });
}

/// `out[i] = min(out[i], row[i] + offset)`. `out` must not exceed the lane's cap.
#[inline]
pub fn lower_to<L: Lane>(isa: Isa, out: &mut [L], row: &[L], offset: L) {
    combine_rows(isa, out, row, move |out, cost| out.least(cost + offset));
}

/// `out[i] = min(out[i], row[i] - base + offset)`, where no cost of the row is below `base`.
#[inline]
pub fn lower_to_excess<L: Lane>(isa: Isa, out: &mut [L], row: &[L], base: L, offset: L) {
    combine_rows(isa, out, row, move |out, cost| {
        out.least(cost - base + offset)
    });
}

/// Calls `found` with the place of each cost up to `limit`, and that cost. It expects few.
#[inline(always)]
pub fn for_each_up_to<L: Lane>(row: &[L], limit: L, mut found: impl FnMut(usize, L)) {
    let (blocks, rest) = row.as_chunks::<BLOCK>();
    for (index, block) in blocks.iter().enumerate() {
        if !block.iter().fold(false, |any, &cost| any | (cost <= limit)) {
            continue;
        }
        let mut hits = 0u32;
        for (place, &cost) in block.iter().enumerate() {
            hits |= u32::from(cost <= limit) << place;
        }
        while hits != 0 {
            let place = hits.trailing_zeros() as usize;
            found(index * BLOCK + place, block[place]);
            hits &= hits - 1;
        }
    }

    for (place, &cost) in (blocks.len() * BLOCK..).zip(rest) {
        if cost <= limit {
            found(place, cost);
        }
    }
}

/// Sets `sums[i] = row[i] + weight * prices[i]`, saturating. Calls `found` with the place of each
/// sum that is at most `slack` above the least, and by how much it is.
pub fn for_each_near_least<L: Lane>(
    isa: Isa,
    (row, prices, weight): (&[L], &[L], f64),
    slack: L,
    sums: &mut [L],
    mut found: impl FnMut(usize, L),
) {
    isa.over(
        row.len(),
        #[inline(always)]
        || {
            let sum = |cost: L, price: L| cost.plus(price.weighted(weight));
            let ((blocks, rest), mut lanes) = (sums.as_chunks_mut::<BLOCK>(), [L::CAP; BLOCK]);
            let (row, prices) = (row.as_chunks::<BLOCK>(), prices.as_chunks::<BLOCK>());
            for (block, (row, prices)) in blocks.iter_mut().zip(row.0.iter().zip(prices.0)) {
                let mut cells = *row;
                for ((cell, &price), lane) in cells.iter_mut().zip(prices).zip(&mut lanes) {
                    *cell = sum(*cell, price);
                    *lane = lane.least(*cell);
                }
                *block = cells;
                std::hint::black_box(());
            }
            for (cell, (&cost, &price)) in rest.iter_mut().zip(row.1.iter().zip(prices.1)) {
                *cell = sum(cost, price);
            }

            let least = lanes.iter().chain(&*rest).copied().fold(L::CAP, L::least);
            for_each_up_to(sums, least + slack, |place, sum| found(place, sum - least));
        },
    );
}

/// The least cost of a row.
pub fn least<L: Lane>(isa: Isa, row: &[L]) -> L {
    isa.over(
        row.len(),
        #[inline(always)]
        || {
            // Independent minima, because the compiler may not reorder a floating-point reduction.
            let (blocks, rest) = row.as_chunks::<BLOCK>();
            let mut best = rest.iter().fold(L::CAP, |best, &cost| best.least(cost));
            if !blocks.is_empty() {
                let mut lanes = [L::CAP; BLOCK];
                for block in blocks {
                    for (lane, &cost) in lanes.iter_mut().zip(block) {
                        *lane = lane.least(cost);
                    }
                }
                best = lanes.into_iter().fold(best, L::least);
            }
            best
        },
    )
}
