//! Ends the command with a message when memory runs out, where Rust would abort and leave the temporary files.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::unfinished::discard_unfinished_now;

static ENDS_THE_RUN: AtomicBool = AtomicBool::new(false);
/// What needs the memory of a thread that has no [`Purpose`].
static RUN_PURPOSE: Mutex<String> = Mutex::new(String::new());

thread_local! {
    static PURPOSE: RefCell<String> = const { RefCell::new(String::new()) };
    static IS_ENDING: Cell<bool> = const { Cell::new(false) };
}

/// The system's allocator. In a program that installs it, a failure ends the command once that has started.
pub struct Allocator;

// SAFETY: each call goes to the system's allocator as it came, and gives its result back or ends the process.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and `memory` is from the system's allocator.
        checked(unsafe { System.realloc(memory, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract, and `memory` is from the system's allocator.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[inline]
fn checked(memory: *mut u8, bytes: usize) -> *mut u8 {
    if memory.is_null() && ENDS_THE_RUN.load(Relaxed) && !IS_ENDING.replace(true) {
        end(bytes)
    }
    memory
}

/// Allocates nothing, and waits for no lock that the failing thread could hold.
#[cold]
fn end(bytes: usize) -> ! {
    // Any other thread that fails meanwhile waits here, so that there is one message.
    static FIRST: Mutex<()> = Mutex::new(());
    let _first = FIRST.lock();
    let _files = discard_unfinished_now();
    let say = |purpose: &str| {
        let megabytes = bytes.div_ceil(1_000_000);
        let remedy = "allow the run more memory, or give it fewer --threads";
        // With standard error closed, the exit code is all that can be given.
        let _ = writeln!(io::stderr(), "pairlane: out of memory: {purpose} needs {megabytes} MB more; {remedy}");
    };
    let own = PURPOSE.try_with(|own| own.try_borrow().ok().filter(|own| !own.is_empty()).map(|own| say(&own)));
    if own.ok().flatten().is_none() {
        say(RUN_PURPOSE.try_lock().as_deref().map_or("the run", String::as_str));
    }
    std::process::exit(1)
}

/// From now on a lack of memory ends the process, and is put down to `purpose` where a thread has none of its own.
pub fn watch_memory(purpose: String) {
    *RUN_PURPOSE.lock().unwrap_or_else(PoisonError::into_inner) = purpose;
    ENDS_THE_RUN.store(true, Relaxed);
}

/// Says what this thread needs memory for, until it is dropped.
pub struct Purpose {
    earlier: String,
}

impl Purpose {
    pub fn new(purpose: String) -> Self {
        Self { earlier: PURPOSE.replace(purpose) }
    }
}

impl Drop for Purpose {
    fn drop(&mut self) {
        PURPOSE.set(std::mem::take(&mut self.earlier));
    }
}
