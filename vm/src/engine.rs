//! The entry point for running code.

use crate::exec::Machine;
use crate::{Observer, Outcome, Paused, Progress, Run};

/// Runs code, and keeps it decoded for the next run. Results never depend on earlier runs.
///
/// An engine and the values it works on belong to one thread.
pub struct Engine(Box<Machine>);

impl Engine {
    /// An engine with an empty code cache.
    pub fn new() -> Self {
        Self(Box::new(Machine::new()))
    }

    /// Cuts a run short once its thread holds more than this, as [`CountingAllocator`](crate::internal::CountingAllocator)
    /// counts.
    pub(crate) fn set_memory_limit(&mut self, bytes: usize) {
        self.0.memory_limit = bytes;
    }

    /// Runs to the end, on the fast path.
    pub fn run(&mut self, run: Run) -> Outcome {
        self.0.execute(run, None)
    }

    /// Runs to the end one step at a time, showing each to `observer`. The outcome is that of [`Engine::run`].
    pub fn run_observed(&mut self, run: Run, observer: &mut dyn Observer) -> Outcome {
        self.0.execute(run, Some(observer))
    }

    /// A run before its first step, for [`Engine::resume`]. It keeps no deadline.
    pub fn start(&mut self, run: Run) -> Paused {
        self.0.start(run)
    }

    /// Goes on with a run until it ends, or has taken at least `pause_at` steps since its start.
    ///
    /// However often a run is paused, its outcome is that of [`Engine::run`].
    pub fn resume(&mut self, paused: &Paused, pause_at: Option<u64>, observer: Option<&mut dyn Observer>) -> Progress {
        self.0.resume(paused, pause_at, observer)
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Engine").finish_non_exhaustive()
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}
