//! Pools of worker threads.

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::diagnostic::{Diagnostic, Result};

/// The size of a worker's stack. Templates and YAML recurse, within stated limits that this leaves
/// room for even unoptimised.
pub const STACK_BYTES: usize = 64 << 20;

/// Starts a pool of so many threads. With 0, there is a thread for each core.
pub fn pool(threads: usize) -> Result<ThreadPool> {
    let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
    builder.build().map_err(|error| {
        Diagnostic::error(format!("could not start the worker threads: {error}"))
            .hint("ask for fewer with --jobs")
    })
}
