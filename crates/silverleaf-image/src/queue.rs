//! Spreads work that comes in two stages over the workers: a job, such as decoding a source, and
//! the tasks that it gives, such as encoding each variant.
//!
//! The longest go first, so that all workers finish at about the same time. Only a few jobs are
//! under way at once, so memory depends on the number of workers and not on that of jobs.

use std::sync::{Condvar, Mutex, PoisonError};

use silverleaf_core::memo::lock;

/// How many jobs may be under way for each worker. With fewer, the short tasks of one job would run
/// before the long ones of the next.
const OPEN_JOBS_PER_WORKER: usize = 2;

struct QueuedTask<T> {
    cost: u64,
    job_number: usize,
    task: T,
}

struct State<J, T> {
    /// The jobs that are not started, the longest last.
    jobs: Vec<J>,
    /// The tasks that are not started, the longest last.
    tasks: Vec<QueuedTask<T>>,
    /// How many jobs are being turned into tasks.
    starting: usize,
}

impl<J, T> State<J, T> {
    /// How many jobs are starting, or have tasks waiting.
    fn open_jobs(&self) -> usize {
        let mut numbers: Vec<usize> = self.tasks.iter().map(|task| task.job_number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.len() + self.starting
    }
}

struct Queue<J, T> {
    state: Mutex<State<J, T>>,
    /// Notified when a job has been turned into tasks.
    job_started: Condvar,
    max_open_jobs: usize,
}

impl<J, T> Queue<J, T> {
    /// Starts jobs and finishes tasks until there are none left. Each worker calls this.
    fn work(&self, start: &impl Fn(J) -> Vec<(u64, T)>, finish: &impl Fn(T)) {
        loop {
            let mut state = lock(&self.state);
            if state.open_jobs() < self.max_open_jobs
                && let Some(job) = state.jobs.pop()
            {
                let job_number = state.jobs.len();
                state.starting += 1;
                drop(state);

                let _guard = StartGuard(self);
                self.add_tasks(job_number, start(job));
            } else if let Some(queued) = state.tasks.pop() {
                drop(state);
                finish(queued.task);
            } else if state.starting > 0 {
                drop(self.job_started.wait(state).unwrap_or_else(PoisonError::into_inner));
            } else {
                return;
            }
        }
    }

    fn add_tasks(&self, job_number: usize, tasks: Vec<(u64, T)>) {
        let mut state = lock(&self.state);
        for (cost, task) in tasks {
            state.tasks.push(QueuedTask { cost, job_number, task });
        }
        state.tasks.sort_by_key(|task| task.cost);
    }
}

/// Wakes the waiting workers when a job has started, even if starting it panics.
struct StartGuard<'a, J, T>(&'a Queue<J, T>);

impl<J, T> Drop for StartGuard<'_, J, T> {
    fn drop(&mut self) {
        lock(&self.0.state).starting -= 1;
        self.0.job_started.notify_all();
    }
}

/// Runs `jobs`, which come with the longest first, on all workers. `start` turns a job into tasks,
/// each with its cost, and `finish` does one task.
pub(super) fn run<J: Send, T: Send>(
    mut jobs: Vec<J>,
    start: impl Fn(J) -> Vec<(u64, T)> + Sync,
    finish: impl Fn(T) + Sync,
) {
    jobs.reverse();
    let workers = rayon::current_num_threads();
    let queue = Queue {
        state: Mutex::new(State { jobs, tasks: Vec::new(), starting: 0 }),
        job_started: Condvar::new(),
        max_open_jobs: workers * OPEN_JOBS_PER_WORKER,
    };

    rayon::scope(|scope| {
        for _ in 0..workers {
            scope.spawn(|_| queue.work(&start, &finish));
        }
    });
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::SeqCst;

    use super::*;

    #[test]
    fn what_is_held_at_once_depends_on_the_workers_and_not_on_the_jobs() {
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
