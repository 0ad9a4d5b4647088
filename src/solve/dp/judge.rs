//! The programme once more, over the candidates alone and with 128 bits.
//!
//! It finds which pairs of a parent's and a child's state are optimal together. From those follow
//! the ranges, bounds and labels, the number of optimal labelings, each label's share of them, and
//! a uniform draw.

use std::collections::BTreeMap;
use std::ops::Range;

use rand::Rng;

use super::Goal;
use super::candidates::Candidates;
use crate::cost::{Precise, Theta};
use crate::solve::answer::Answer;
use crate::solve::count::Count;
use crate::solve::job::Job;
use crate::solve::kernel::Summable;
use crate::solve::prices::Prices;
use crate::solve::refusal::Refusal;
use crate::tree;

/// Pairs of a parent's and a child's candidate: some minutes of one core.
const MAX_PAIRS: f64 = 2e10;

/// What is found out about one candidate.
#[derive(Clone, Copy)]
struct Finding {
    /// The least cost of the subtree, down to the nodes that have one candidate. What lies below
    /// those is the same in all optima, and if it were huge it would drown the rest.
    below: Precise,
    /// How many labelings of the subtree have the least cost.
    ways: Count,
    is_optimal: bool,
    /// Its share of the optimal labelings.
    share: f64,
}

/// The two walks over the candidates.
struct Judge<'a> {
    job: &'a Job<'a>,
    candidates: &'a Candidates,
    findings: Vec<Finding>,
    /// Each finding's `below` again, close together.
    rough_below: Vec<f64>,
    /// Costs tie where they differ by at most this share of the least.
    tolerance: Precise,
    /// Costs in `f64` may tie where one is at most this many times the other.
    rough_tolerance: f64,
    prices: Prices<'a, f64>,
    counts: bool,
    /// From the parent's candidate in hand to each of the node's, before the edge's weight.
    rough_prices: Vec<f64>,
    costs: Vec<Precise>,
    /// The node's candidates that are optimal below the parent's candidate in hand.
    replies: Vec<usize>,
}

/// Corrects answers that hold the ranges of the candidates. A census adds the counts.
pub fn decide(
    job: &Job,
    candidates: &Candidates,
    goal: Goal,
    answers: &mut [Answer],
) -> Result<(), Refusal> {
    let census = goal == Goal::Census;
    if !census && !candidates.leave_a_choice() {
        return Ok(());
    }

    let parents = job.shape.parents;
    let states = |node: usize| candidates.of_node(node).len();
    let pairs = |node: usize| (states(node) * states(parents[node] as usize)) as f64;
    Refusal::check_work((1..parents.len()).map(pairs).sum(), MAX_PAIRS)?;
    let _reservation = job.budget.reserve(candidates.bytes())?;

    // Without a census, an edge matters only where one of its ends has a choice.
    let matters = |&node: &usize| {
        states(node) > 0 && (census || states(node) > 1 || states(parents[node] as usize) > 1)
    };
    let nodes: Vec<usize> = (0..parents.len()).filter(matters).collect();

    let mut judge = Judge::new(job, candidates, census);
    for &node in nodes.iter().rev().filter(|&&node| node > 0) {
        judge.pass_up(node)?;
    }

    let mut random = job.random_source().filter(|_| census);
    for &node in &nodes {
        let draw = random.as_mut().map(|source| source.random());
        if candidates.are_all_optimal && !job.options.support {
            judge.follow_choice(node, draw, answers);
            continue;
        }

        judge.pass_down(node, draw, answers)?;
        judge.report_range(node, answers);
        if census && job.options.support {
            judge.report_support(node, answers);
        }
    }

    if census {
        judge.find_replies(0, 0);
        let optima = judge.ways_through_replies();
        for answer in answers {
            answer.optima = Some(optima);
        }
    }
    Ok(())
}

impl<'a> Judge<'a> {
    fn new(job: &'a Job<'a>, candidates: &'a Candidates, counts: bool) -> Judge<'a> {
        let unknown = Finding {
            below: Precise::ZERO,
            ways: Count::ONE,
            is_optimal: false,
            share: 0.0,
        };
        let coordinates = candidates.labels(0).len();
        let operations = (2 + coordinates) * job.shape.parents.len();

        Judge {
            job,
            candidates,
            findings: vec![unknown; candidates.count()],
            tolerance: Precise::from_f64(2.0 * job.model.precise_error(operations)),
            rough_tolerance: 1.0 + 4.0 * job.model.rough_error(coordinates),
            prices: job.prices(),
            counts,
            rough_below: vec![0.0; candidates.count()],
            rough_prices: Vec::new(),
            costs: Vec::new(),
            replies: Vec::new(),
        }
    }

    /// The candidates of the node's parent. The root has one stand-in.
    fn candidates_above(&self, node: usize) -> Range<usize> {
        match node {
            0 => 0..1,
            _ => (self.candidates).of_node(self.job.shape.parents[node] as usize),
        }
    }

    /// The label at the upper end of the node's edge, if it has one.
    #[inline]
    fn label_above(&self, node: usize, above: usize, coordinate: usize) -> Option<i32> {
        match node {
            0 => self.job.model.ancestor,
            _ => Some(self.candidates.labels(above)[coordinate]),
        }
    }

    /// Sets `replies`, and returns their cost where the parent has other candidates.
    #[inline]
    fn find_replies(&mut self, node: usize, above: usize) -> Precise {
        let own = self.candidates.of_node(node);
        self.replies.clear();
        if own.len() == 1 && self.candidates_above(node).len() == 1 {
            self.replies.push(own.start);
            return Precise::ZERO;
        }

        if let Some(least) = self.shortlist(node, above) {
            return least;
        }

        let mut least = Precise::INFINITY;
        self.costs.clear();
        for &candidate in &self.replies {
            let mut cost = self.findings[candidate].below;
            if self.rough_prices[candidate - own.start] > 0.0 {
                for (j, &to) in self.candidates.labels(candidate).iter().enumerate() {
                    let from = self.label_above(node, above, j).unwrap_or(to);
                    cost = cost + self.job.precise_cost(node, from.into(), to.into());
                }
            }
            self.costs.push(cost);
            least = least.min(cost);
        }

        if self.replies.len() > 1 {
            let (limit, mut costs) = (least + least * self.tolerance, self.costs.iter());
            (self.replies).retain(|_| costs.next().is_some_and(|&cost| cost <= limit));
        }
        least
    }

    /// Sets `rough_prices`, and fills `replies` with the candidates that `f64` cannot rule out.
    /// Where ties are wide, that spares most of the work. Returns their cost if `f64` holds it
    /// exactly, which spares the rest.
    fn shortlist(&mut self, node: usize, above: usize) -> Option<Precise> {
        let (own, weight) = (self.candidates.of_node(node), self.job.shape.weight(node));
        let (prices, coordinates) = (self.prices, self.candidates.labels(above).len());

        self.rough_prices.clear();
        self.rough_prices.resize(own.len(), 0.0);
        for j in 0..coordinates {
            let Some(from) = self.label_above(node, above, j) else {
                break;
            };
            let tuples = self.candidates.tuples(node);
            for (price, tuple) in self.rough_prices.iter_mut().zip(tuples) {
                *price += match self
                    .job
                    .instance
                    .forbids(node, from.into(), tuple[j].into())
                {
                    true => f64::INFINITY,
                    false => prices.between(from, tuple[j]),
                };
            }
        }

        let ends = self.rough_below[own.clone()].iter().zip(&self.rough_prices);
        let costs = ends.map(|(below, price)| below + price * weight);
        let least = costs.clone().fold(f64::CAP, f64::least);
        // Not every platform's `powf` is exact even on integers.
        let model = self.job.model;
        let is_exact = model.is_whole
            && !matches!(model.theta, Theta::Power(_))
            && least < (1u64 << 53) as f64;
        let limit = least * if is_exact { 1.0 } else { self.rough_tolerance };

        let close = own.zip(costs).filter(|&(_, cost)| cost <= limit);
        self.replies.extend(close.map(|(candidate, _)| candidate));
        is_exact.then(|| Precise::from_f64(least))
    }

    /// The number of labelings through `replies`, where they are being counted.
    fn ways_through_replies(&self) -> Count {
        let counted = if self.counts { &self.replies[..] } else { &[] };
        let ways = counted.iter().map(|&reply| self.findings[reply].ways);
        ways.fold(Count::ZERO, Count::plus)
    }

    fn pass_up(&mut self, node: usize) -> Result<(), Refusal> {
        let all_above = self.candidates_above(node);
        for above in all_above.clone() {
            self.job.options.check_cancel()?;
            let (cost, ways) = (self.find_replies(node, above), self.ways_through_replies());

            let finding = &mut self.findings[above];
            finding.ways = finding.ways.times(ways);
            if all_above.len() > 1 {
                finding.below = finding.below + cost;
                self.rough_below[above] = finding.below.to_f64();
            }
        }
        Ok(())
    }

    /// Marks the node's optimal candidates, and reports its label and bounds. A `draw`, from 0 to
    /// below 1, takes the place of the tie rule.
    fn pass_down(
        &mut self,
        node: usize,
        draw: Option<f64>,
        answers: &mut [Answer],
    ) -> Result<(), Refusal> {
        let all_above = self.candidates_above(node);
        if self.job.bounds {
            for answer in answers.iter_mut() {
                answer.change[node] = (i64::MAX, i64::MIN);
            }
        }

        for above in all_above.clone() {
            if all_above.len() > 1 && !self.findings[above].is_optimal {
                continue;
            }
            self.job.options.check_cancel()?;
            self.find_replies(node, above);
            let ways = self.ways_through_replies();

            let share = match node {
                0 => 1.0,
                _ => self.findings[above].share,
            };
            for &reply in &self.replies {
                let finding = &mut self.findings[reply];
                finding.is_optimal = true;
                if self.counts {
                    finding.share += share * finding.ways.share_of(ways);
                }
            }
            if self.job.bounds {
                self.widen_bounds(node, above, answers);
            }
            if self.is_chosen_above(node, above, answers) {
                self.report_label(node, above, draw, answers);
            }
        }
        Ok(())
    }

    /// [`Judge::pass_down`] for the label alone.
    fn follow_choice(&mut self, node: usize, draw: Option<f64>, answers: &mut [Answer]) {
        let mut all_above = self.candidates_above(node);
        if let Some(above) = all_above.find(|&above| self.is_chosen_above(node, above, answers)) {
            self.find_replies(node, above);
            self.report_label(node, above, draw, answers);
        }
    }

    fn is_chosen_above(&self, node: usize, above: usize, answers: &[Answer]) -> bool {
        let parent = self.job.shape.parents[node] as usize;
        let chosen = answers.iter().map(|answer| &answer.label[parent]);
        node == 0 || chosen.eq(self.candidates.labels(above))
    }

    /// Gives the node the labels of one of `replies`.
    fn report_label(&self, node: usize, above: usize, draw: Option<f64>, answers: &mut [Answer]) {
        let (candidates, replies) = (self.candidates, self.replies.iter().copied());
        let ranks = |reply: usize| {
            let above = move |j: usize| candidates.labels(above)[j];
            self.job.ranks(node, candidates.labels(reply), above)
        };

        let chosen = match draw {
            Some(draw) => (self.ways_through_replies())
                .pick(draw, replies.map(|x| (x, self.findings[x].ways))),
            None => replies.min_by(|&a, &b| ranks(a).cmp(ranks(b))),
        };
        let chosen = chosen.expect("the cheapest candidate is a reply");

        for (answer, &label) in answers.iter_mut().zip(candidates.labels(chosen)) {
            answer.label[node] = label;
        }
    }

    fn widen_bounds(&self, node: usize, above: usize, answers: &mut [Answer]) {
        for (j, answer) in answers.iter_mut().enumerate() {
            let (from, bounds) = (self.label_above(node, above, j), &mut answer.change[node]);
            for &reply in &self.replies {
                let to = self.candidates.labels(reply)[j];
                let change = i64::from(to) - i64::from(from.unwrap_or(to));
                *bounds = (bounds.0.min(change), bounds.1.max(change));
            }
        }
    }

    /// One coordinate's label in each of the node's optimal states, with that state's share.
    fn optimal_labels(&self, node: usize, j: usize) -> impl Iterator<Item = (i32, f64)> {
        let optimal = (self.candidates.of_node(node)).filter(|&x| self.findings[x].is_optimal);
        optimal.map(move |x| (self.candidates.labels(x)[j], self.findings[x].share))
    }

    fn report_range(&self, node: usize, answers: &mut [Answer]) {
        for (j, answer) in answers.iter_mut().enumerate() {
            let labels = self.optimal_labels(node, j).map(|(x, _)| (x, x));
            answer.range[node] = labels.fold((i32::MAX, i32::MIN), tree::hull);
        }
    }

    fn report_support(&self, node: usize, answers: &mut [Answer]) {
        for (j, answer) in answers.iter_mut().enumerate() {
            let mut shares = BTreeMap::new();
            for (label, share) in self.optimal_labels(node, j) {
                *shares.entry(label).or_insert(0.0) += share;
            }

            let rows = shares.into_iter();
            (answer.support).extend(rows.map(|(label, share)| (node as u32, label, share)));
        }
    }
}
