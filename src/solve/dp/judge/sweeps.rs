//! Counting along an edge whose cost is a sum of unit steps, without trying every pair.
//!
//! Of two candidates on one side of the parent's label, the same is better however far away that
//! label is. So the best on each side, and the labelings through them, are a running minimum.

use super::Judge;
use crate::cost::Precise;
use crate::solve::count::Count;
use crate::solve::refusal::Refusal;

/// The least cost through some candidates, and the number of labelings that have it.
#[derive(Clone, Copy)]
struct Offer {
    cost: Precise,
    ways: Count,
}

const NO_OFFER: Offer = Offer {
    cost: Precise::INFINITY,
    ways: Count::ZERO,
};

impl Judge<'_> {
    /// [`Judge::pass_up`] in one sweep from each side.
    pub(super) fn sweep_up(&mut self, node: usize) -> Result<(), Refusal> {
        let (own, all_above) = (self.candidates.of_node(node), self.candidates_above(node));
        let mut offers = vec![NO_OFFER; all_above.len()];

        let rising = all_above.clone().zip(&mut offers);
        self.sweep(node, own.clone(), rising, |own, above| own <= above);
        let falling = all_above.clone().zip(&mut offers).rev();
        self.sweep(node, own.rev(), falling, |own, above| own > above);

        for (above, offer) in all_above.zip(offers) {
            self.add_child(above, offer.cost, offer.ways);
        }
        self.job.options.check_cancel()
    }

    /// Adds to the offer for each of the parent's candidates those of the node's that come before.
    fn sweep<'o>(
        &self,
        node: usize,
        own: impl Iterator<Item = usize>,
        offers: impl Iterator<Item = (usize, &'o mut Offer)>,
        comes_before: impl Fn(i32, i32) -> bool,
    ) {
        let label = |candidate: usize| self.candidates.labels(candidate)[0];
        // Priced from the candidate itself, since sums of many steps would gather rounding errors.
        let offer_at = |(best, ways): (usize, Count), above: i32| Offer {
            cost: self.findings[best].below
                + (self.job).precise_cost(node, above.into(), label(best).into()),
            ways,
        };

        // The best candidate passed, and the labelings through it and those that tie with it.
        let (mut own, mut leader) = (own.peekable(), None);
        for (above, offer) in offers {
            while let Some(next) = own.next_if(|&next| comes_before(label(next), label(above))) {
                let finding = &self.findings[next];
                let (cost, ways) = (finding.below, finding.ways);
                let held = leader.map_or(NO_OFFER, |leader| offer_at(leader, label(next)));

                let best = match leader {
                    Some((best, _)) if held.cost < cost => best,
                    _ => next,
                };
                leader = Some((best, self.better(held, Offer { cost, ways }).ways));
            }

            if let Some(leader) = leader {
                *offer = self.better(*offer, offer_at(leader, label(above)));
            }
        }
    }

    /// The cheaper offer, or both together where they tie.
    #[inline]
    fn better(&self, a: Offer, b: Offer) -> Offer {
        let (mut best, other) = if a.cost <= b.cost { (a, b) } else { (b, a) };
        if other.cost <= self.tie_limit(best.cost) {
            best.ways = best.ways.plus(other.ways);
        }
        best
    }
}
