//! The process as a whole: its memory, its threads and its signals.

mod allocator;
mod machine;
mod memory;
#[cfg(unix)]
mod signals;

use std::error::Error;
use std::num::NonZero;

pub use allocator::Allocator;
pub(crate) use memory::{MemoryLimit, Size};

use crate::failure::Failure;

/// Each thread reserves this much address space for its stack.
const THREAD_STACK: u64 = 2 << 20;
/// By default the stacks take at most one part in this many of a limited address space.
const STACK_SHARE: u64 = 16;

/// Sets the limits of the process, and has signals remove unfinished output.
/// `advice` says what else to try if the memory runs out.
pub(crate) fn prepare(
    max_memory: Option<Size>,
    threads: Option<u16>,
    advice: &str,
) -> Result<(), Failure> {
    let address_space = machine::free_address_space();
    let threads = threads.map(u64::from).unwrap_or_else(|| {
        let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|it| it.parse().ok());
        let cores = asked.or_else(|| std::thread::available_parallelism().ok());
        let fitting = address_space.map_or(u64::MAX, |bytes| bytes / STACK_SHARE / THREAD_STACK);
        (cores.map_or(1, NonZero::get) as u64).min(fitting).max(1)
    });
    if let Some(bytes) = address_space {
        machine::fit_malloc_into(bytes);
    }
    let for_heap = address_space.map(|bytes| bytes.saturating_sub(threads * THREAD_STACK));
    allocator::enforce(MemoryLimit::new(max_memory, for_heap), advice);
    #[cfg(unix)]
    signals::watch();
    start_threads(threads as usize)
}

/// The limit in force, and the bytes of it that an engine may plan with.
pub(crate) fn memory_for_engines() -> Option<(MemoryLimit, u64)> {
    let limit = allocator::limit()?;
    // The rest is for what engines do not count, and for writing the result.
    Some((limit, limit.bytes().saturating_sub(allocator::in_use()) / 8 * 7))
}

/// Starts the pool that all parallel work runs on. Left to itself, it would panic on a failure.
fn start_threads(threads: usize) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    match if threads == 1 { pool.use_current_thread() } else { pool }.build_global() {
        // An error without a cause says that the pool exists already.
        Err(error) if error.source().is_some() => {
            Err(Failure::limit(format_args!("cannot start {threads} threads: {error}"))
                .with_help("lower --threads"))
        }
        _ => Ok(()),
    }
}
