//! What the pictures of both styles say in words.

use super::markup::signed;
use super::read::{ChangeCount, CountedTree, Counting, LabelledTree, NodeTitles};

/// The words for going up and for going down, and the things that do.
pub fn counted_things(counted: &CountedTree) -> [&'static str; 3] {
    let of_genes = |things| ["increased", "decreased", things];

    match counted.counting() {
        Counting::All if counted.trait_name.is_none() => ["expanded", "contracted", "families"],
        Counting::All => of_genes("edges of gene trees"),
        Counting::Speciation => of_genes("edges of gene trees after a speciation"),
        Counting::Families => of_genes("gene families"),
        Counting::Rapid => ["expanded", "contracted", "rapid families (p and q ≤ 0.05)"],
    }
}

/// All that is known of one branch, for its tooltip.
pub fn counts_at(counted: &CountedTree, titles: &NodeTitles, node: usize) -> String {
    let [up, down] = counted.at(node);
    let [up, down] = [in_words(up, "up"), in_words(down, "down")];
    format!("{}: {up}; {down}", titles.numbered(node))
}

/// A node's label and change, for its tooltip.
pub fn label_at(problem: &LabelledTree, titles: &NodeTitles, node: usize) -> String {
    let (label, change) = (problem.labels[node], signed(problem.change(node)));
    let chance = problem.probabilities.get(node);
    let chance = chance.map(|chance| format!(" (probability {chance:.2})"));

    format!(
        "{}: {label}{}, change {change}",
        titles.numbered(node),
        chance.unwrap_or_default()
    )
}

fn in_words(count: ChangeCount, direction: &str) -> String {
    let mut words = match count.expected {
        Some(expected) => format!("{expected:.1} expected {direction}"),
        None => format!("{} {direction}", count.chosen),
    };

    words.extend(
        count
            .interval
            .map(|(low, high)| format!(" (95%: {low:.0} to {high:.0})")),
    );
    words.extend(
        count
            .unambiguous
            .map(|all| format!(", {all} in every optimal labeling")),
    );
    words.extend(
        count
            .possible
            .map(|some| format!(", {some} in at least one")),
    );
    words
}
