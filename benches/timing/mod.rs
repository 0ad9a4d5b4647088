//! Timing side by side: the rivals take turns, so that a busy spell of the machine hits them all.

use std::time::{Duration, Instant};

/// Long enough to hold a quiet moment on a shared core.
const WINDOW: Duration = Duration::from_secs(3);

/// The least seconds that each piece of work took.
pub fn race<const N: usize>(mut rivals: [&mut dyn FnMut(); N]) -> [f64; N] {
    let (started, mut best, mut rounds) = (Instant::now(), [f64::MAX; N], 0);
    while rounds < 3 || started.elapsed() < WINDOW {
        for (work, best) in rivals.iter_mut().zip(&mut best) {
            let start = Instant::now();
            work();
            *best = best.min(start.elapsed().as_secs_f64());
        }
        rounds += 1;
    }
    best
}
