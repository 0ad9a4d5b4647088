//! Work spread over rayon's threads, with its results in input order and in bounded memory.
//!
//! Every thread does whatever is most urgent: hand on the next result, do the earliest task, or
//! read the next chunk and split it into tasks. A slow task holds up only the output; the others
//! go on until the results that wait behind it reach the limit.

mod scheduler;

use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;

use scheduler::{Delivery, QueuedTask, Splitter};

/// The steps of a pipeline.
pub struct Steps<Split, Work, Sink> {
    /// Turns a chunk into tasks.
    pub split: Split,
    /// Turns a task into a result and its size in bytes, with the thread's own state.
    pub work: Work,
    /// Takes the results in order.
    pub sink: Sink,
    /// The bytes of results that may wait.
    pub limit: usize,
}

pub fn run<C, T: Send, R: Send, S: Default + Send>(
    chunks: impl Iterator<Item = Result<C>> + Send,
    steps: Steps<
        impl Fn(C) -> Result<Vec<T>> + Sync,
        impl Fn(&mut S, T) -> (R, usize) + Sync,
        impl FnMut(R) -> Result<()> + Send,
    >,
) -> Result<()> {
    let (split, work, sink) = (&steps.split, &steps.work, &Mutex::new(steps.sink));
    let states: &Vec<Mutex<S>> = &(0..rayon::current_num_threads())
        .map(|_| Mutex::default())
        .collect();
    let chunks = Mutex::new(chunks);

    let queued = |task: T| -> QueuedTask {
        Box::new(move |thread| {
            let (result, bytes) = work(&mut lock(&states[thread]), task);
            let delivery: Delivery = Box::new(move || lock(sink)(result));
            (delivery, bytes + size_of::<R>())
        })
    };
    let splitter = |chunk: C| -> Splitter {
        Box::new(move || Ok(split(chunk)?.into_iter().map(queued).collect()))
    };

    scheduler::run(&|| Some(lock(&chunks).next()?.map(splitter)), steps.limit)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The usual case: one result for each chunk.
pub fn map<C, R: Send>(
    chunks: impl Iterator<Item = Result<C>> + Send,
    work: impl Fn(C) -> Result<(R, usize)> + Sync,
    sink: impl FnMut(R) -> Result<()> + Send,
) -> Result<()> {
    let split = |chunk| Ok(vec![work(chunk)?]);
    run(
        chunks,
        Steps {
            split,
            work: |(): &mut (), result| result,
            sink,
            limit: 8 << 20,
        },
    )
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::Duration;

    use super::*;

    #[test]
    fn results_come_in_order_within_the_limit_and_stop_at_an_error() {
        for threads in [1, 2, 5] {
            let (mut seen, waiting) = (Vec::new(), AtomicUsize::new(0));
            let split = |chunk: usize| match chunk {
                150 => Err(anyhow::anyhow!("bad chunk")),
                _ => Ok((0..chunk % 4).map(|task| (chunk, task)).collect()),
            };
            let work = |(): &mut (), task: (usize, usize)| {
                std::thread::sleep(Duration::from_millis(if task.0 % 50 == 1 { 20 } else { 0 }));
                assert!(waiting.fetch_add(1, SeqCst) <= 10 + threads);
                (task, 1000)
            };
            let sink = |task| {
                waiting.fetch_sub(1, SeqCst);
                seen.push(task);
                Ok(())
            };
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            let outcome = pool.install(|| {
                run(
                    (0..200).map(Ok),
                    Steps {
                        split,
                        work,
                        sink,
                        limit: 8000,
                    },
                )
            });
            assert_eq!(outcome.unwrap_err().to_string(), "bad chunk");
            assert_eq!(
                seen,
                (0..150)
                    .flat_map(|chunk| split(chunk).unwrap())
                    .collect::<Vec<_>>()
            );
        }
    }
}
