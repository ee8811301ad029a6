//! The limit on a search.

/// What is left of the work that a search may do. A unit is about one operation on one world.
pub(super) struct Work(pub u64);

impl Work {
    /// Gives `None` once it has run out, or all work has been asked to stop.
    pub fn spend(&mut self, units: usize) -> Option<()> {
        self.0 = self.0.saturating_sub(units as u64);
        (self.0 > 0 && irisrs_kernel::budget::spend(0).is_ok()).then_some(())
    }
}
