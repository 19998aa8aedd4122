//! How the long stages tell `cli` where they are, without printing.

pub trait Progress: Sync {
    /// Starts a stage of `total` steps, and ends the one before.
    fn begin(&self, stage: &'static str, total: usize);
    /// For a stage that finds more to do as it goes.
    fn add_steps(&self, count: usize);
    fn step(&self);
}
