//! How the long stages tell `cli` where they are, without printing.

pub(crate) trait Progress: Sync {
    /// Starts a stage of `total` steps, and ends the one before.
    fn begin(&self, stage: &'static str, total: usize);
    fn step(&self);
}
