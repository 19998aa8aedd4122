//! Spreads work that comes in two stages over the workers: a job, such as decoding a source, and
//! the tasks that it gives, such as encoding each variant.
//!
//! The longest go first, so that all workers finish at about the same time. Only a few jobs are
//! under way at once, so memory depends on the number of workers and not on that of jobs.

use std::sync::{Condvar, Mutex, PoisonError};

use silverleaf_core::memo::lock;

/// With fewer, the short tasks of one job would run before the long ones of the next.
const OPEN_JOBS_PER_WORKER: usize = 2;

struct State<J, T> {
    /// The longest last.
    jobs: Vec<J>,
    /// With its cost, and the number of its job.
    tasks: Vec<(u64, usize, T)>,
    /// The jobs that are being turned into tasks.
    starting: usize,
}

impl<J, T> State<J, T> {
    fn open_jobs(&self) -> usize {
        let mut numbers: Vec<usize> = self.tasks.iter().map(|(_, job, _)| *job).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.len() + self.starting
    }
}

/// Wakes the waiting workers even if starting a job panics.
struct Starting<'a, J, T>(&'a Mutex<State<J, T>>, &'a Condvar);

impl<J, T> Drop for Starting<'_, J, T> {
    fn drop(&mut self) {
        lock(self.0).starting -= 1;
        self.1.notify_all();
    }
}

/// `jobs` come with the longest first. `start` gives each task with its cost.
pub(super) fn run<J: Send, T: Send>(
    mut jobs: Vec<J>,
    start: impl Fn(J) -> Vec<(u64, T)> + Sync,
    finish: impl Fn(T) + Sync,
) {
    jobs.reverse();
    let (state, changed) =
        (Mutex::new(State { jobs, tasks: Vec::new(), starting: 0 }), Condvar::new());
    let workers = rayon::current_num_threads();
    let work = || loop {
        let mut now = lock(&state);
        if now.open_jobs() < workers * OPEN_JOBS_PER_WORKER
            && let Some(job) = now.jobs.pop()
        {
            let number = now.jobs.len();
            now.starting += 1;
            drop(now);
            let _starting = Starting(&state, &changed);
            let tasks = start(job).into_iter().map(|(cost, task)| (cost, number, task));
            let mut now = lock(&state);
            now.tasks.extend(tasks);
            now.tasks.sort_by_key(|(cost, ..)| *cost);
        } else if let Some((.., task)) = now.tasks.pop() {
            drop(now);
            finish(task);
        } else if now.starting > 0 {
            drop(changed.wait(now).unwrap_or_else(PoisonError::into_inner));
        } else {
            return;
        }
    };
    rayon::scope(|scope| (0..workers).for_each(|_| scope.spawn(|_| work())));
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::SeqCst;

    use super::*;

    #[test]
    fn fault_09_what_is_held_at_once_depends_on_the_workers_and_not_on_the_jobs() {
        let [held, most, done] = [0; 3].map(AtomicUsize::new);
        let start = |job: u64| {
            most.fetch_max(held.fetch_add(3, SeqCst) + 3, SeqCst);
            vec![(job, ()), (1, ()), (2, ())]
        };
        let finish = |()| {
            held.fetch_sub(1, SeqCst);
            done.fetch_add(1, SeqCst);
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        pool.install(|| run((0..1200).rev().collect(), start, finish));
        assert_eq!(done.into_inner(), 3600);
        assert!(most.into_inner() <= 3 * 2 * OPEN_JOBS_PER_WORKER + 2);
    }
}
