//! Counting the heap, and ending the run in good order when it is full.
#![expect(unsafe_code, reason = "a global allocator is the one place that sees every allocation")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64};
use std::sync::{Mutex, OnceLock};

use super::MemoryLimit;

/// A thread adds to the shared count only this many bytes at a time, so that threads do not
/// contend for it.
const BATCH: i64 = 64 << 10;
/// About what malloc adds to each block.
const BLOCK_OVERHEAD: i64 = 16;
/// About what the program's code and stacks keep in memory.
const PROGRAM: i64 = 4 << 20;
/// Held back for removing unfinished files once the system gives no more.
const RESERVE: usize = 256 << 10;

static IN_USE: AtomicI64 = AtomicI64::new(PROGRAM);
static RULE: OnceLock<Rule> = OnceLock::new();
static IS_ENDING: AtomicBool = AtomicBool::new(false);

thread_local! {
    static UNCOUNTED: Cell<i64> = const { Cell::new(0) };
    static ENDS_THE_RUN: Cell<bool> = const { Cell::new(false) };
}

/// The limit, and what it takes to stop there without allocating.
struct Rule {
    limit: MemoryLimit,
    over_limit: String,
    refused: String,
    reserve: Mutex<Vec<u8>>,
}

/// The system's allocator, with a count of the bytes in use.
///
/// Install it as the `#[global_allocator]` of a program that calls [`run`](crate::run). From that
/// call on, an allocation that passes the memory limit, or that the system refuses, ends the
/// process with a message and exit status 3. Until then it only counts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Allocator;

// SAFETY: Every call goes to `System` with the same arguments, and nothing here unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as i64 + BLOCK_OVERHEAD);
        // SAFETY: The caller keeps the contract, which is the same.
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as i64 + BLOCK_OVERHEAD);
        // SAFETY: As above.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        count(new_size as i64 - layout.size() as i64);
        // SAFETY: As above, and `block` came from `System`.
        checked(unsafe { System.realloc(block, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as i64) - BLOCK_OVERHEAD);
        // SAFETY: As above, and `block` came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Puts `limit` in force for the rest of the process.
pub(super) fn enforce(limit: MemoryLimit, advice: &str) {
    let clear_status_line = if io::stderr().is_terminal() { "\r\x1b[K" } else { "" };
    let message = |cause: &str| {
        let remedy = limit.remedy();
        format!("{clear_status_line}error: out of memory: {cause}\nhelp: {remedy}{advice}\n")
    };
    RULE.get_or_init(|| Rule {
        limit,
        over_limit: message(&format!("the run needs more than {limit}")),
        refused: message("the system gives this run no more"),
        reserve: Vec::with_capacity(RESERVE).into(),
    });
}

pub(super) fn limit() -> Option<MemoryLimit> {
    RULE.get().map(|rule| rule.limit)
}

pub(super) fn in_use() -> u64 {
    IN_USE.load(Relaxed).max(0) as u64
}

#[inline(always)]
fn count(bytes: i64) {
    let uncounted = UNCOUNTED.get().saturating_add(bytes);
    if (-BATCH..BATCH).contains(&uncounted) {
        UNCOUNTED.set(uncounted);
    } else {
        settle(uncounted);
    }
}

#[cold]
fn settle(bytes: i64) {
    UNCOUNTED.set(0);
    let total = IN_USE.fetch_add(bytes, Relaxed).saturating_add(bytes);
    if let Some(rule) = RULE.get()
        && bytes > 0
        && total.max(0) as u64 > rule.limit.bytes()
    {
        end(rule, &rule.over_limit);
    }
}

#[inline(always)]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null()
        && let Some(rule) = RULE.get()
    {
        end(rule, &rule.refused);
    }
    block
}

/// Ends the process. It returns only to the allocations that ending itself makes.
#[cold]
fn end(rule: &Rule, message: &str) {
    if ENDS_THE_RUN.replace(true) {
        return;
    }
    while IS_ENDING.swap(true, Relaxed) {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    drop(rule.reserve.lock().map(|mut reserve| std::mem::take(&mut *reserve)));
    des_io::OutputFolder::abandon_all();
    _ = io::stderr().write_all(message.as_bytes());
    std::process::exit(3);
}
