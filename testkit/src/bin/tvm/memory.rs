//! The limit on memory, which gas alone does not give: a run can keep many bytes for each unit.

use fift_vm::internal::CountingAllocator;
use fift_vm::internal::EngineInternals;
use fift_vm::{Engine, Outcome};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

#[derive(Clone, Copy, clap::Args)]
pub struct Limit {
    /// Stop a run that holds more memory than this
    #[arg(long, value_name = "BYTES", default_value_t = 1 << 30)]
    max_memory: usize,
}

impl Limit {
    pub fn engine(self) -> Engine {
        let mut engine = Engine::new();
        engine.set_memory_limit(self.max_memory);
        engine
    }
}

/// What to say of a run that the limit cut short. Its outcome is not the network's, so it is never shown.
pub const EXCEEDED: &str = "the run holds too much memory; if that is intended, raise --max-memory";

pub fn check(outcome: &Outcome) -> Result<(), &'static str> {
    if fift_vm::internal::ran_out_of_memory(outcome) { Err(EXCEEDED) } else { Ok(()) }
}
