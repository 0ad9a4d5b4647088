//! How far from the root each node is drawn.

use super::read::Outline;

/// Each node's distance from the root, and whether that is in branch lengths.
pub fn of(tree: &Outline) -> (Vec<f64>, bool) {
    match by_length(tree) {
        Some(depths) => (depths, true),
        None => (with_leaves_in_line(&tree.parents), false),
    }
}

/// The greatest of 1, 2 and 5 times a power of ten that is at most this: the length of a scale bar.
pub fn round_length(most: f64) -> f64 {
    let power = 10f64.powf(most.log10().floor());
    let mut lengths = [5.0 * power, 2.0 * power].into_iter();
    lengths.find(|&length| length <= most).unwrap_or(power)
}

/// `None` where the tree has no lengths to go by. A branch without one gets the median.
fn by_length(tree: &Outline) -> Option<Vec<f64>> {
    let given = tree.lengths.iter().skip(1).flatten().copied();
    let mut known: Vec<f64> = given.filter(|&length| length > 0.0).collect();
    known.sort_by(f64::total_cmp);

    let can_be_summed = known.iter().sum::<f64>() < 1e300;
    let typical = *known.get(known.len() / 2).filter(|_| can_be_summed)?;

    let mut depths = vec![0.0; tree.parents.len()];
    for node in 1..depths.len() {
        let length = tree.lengths[node].unwrap_or(typical).max(0.0);
        depths[node] = depths[tree.parents[node] as usize] + length;
    }
    Some(depths)
}

fn with_leaves_in_line(parents: &[u32]) -> Vec<f64> {
    let mut heights = vec![0.0f64; parents.len()];
    for node in (1..parents.len()).rev() {
        let parent = parents[node] as usize;
        heights[parent] = heights[parent].max(heights[node] + 1.0);
    }
    heights.iter().map(|height| heights[0] - height).collect()
}
