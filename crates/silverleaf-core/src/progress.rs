//! How the long stages tell the command line where they are, without printing.

/// Receives the progress of a run, from any thread.
pub trait Progress: Sync {
    /// Starts a stage of `total` steps, and ends the one before.
    fn begin(&self, stage: &'static str, total: usize);

    /// Adds to the total, for a stage that finds more to do as it goes.
    fn add_steps(&self, count: usize);

    /// Counts one step of the current stage as done.
    fn step(&self);
}
