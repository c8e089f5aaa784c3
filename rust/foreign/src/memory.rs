//! The limit on native memory, and the points at which long work can be stopped.

use crate::errors::resource_error;
use crate::ffi::{allocated, handle_signals, integer_flag, Res, Stop};
use crate::names::NAMES;
use oolong_core::Error;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const FIRST_COLLECTION: usize = 32 << 20;

/// Prolog sees a dropped world or snapshot as one small atom, and would be slow to collect it.
/// So we ask for a collection whenever native memory has doubled.
static NEXT_COLLECTION: AtomicUsize = AtomicUsize::new(FIRST_COLLECTION);

pub fn is_over_limit() -> bool {
    integer_flag(NAMES.memory_limit).is_some_and(|limit| allocated() as i64 > limit)
}

pub fn check_limit() -> Res {
    if is_over_limit() {
        return Err(resource_error("oolong_memory"));
    }
    Ok(())
}

pub fn is_collection_due() -> bool {
    allocated() > NEXT_COLLECTION.load(Relaxed) || is_over_limit()
}

pub fn note_collection() {
    NEXT_COLLECTION.store(FIRST_COLLECTION.max(2 * allocated()), Relaxed);
}

/// Counts the steps of long work, and now and then checks for signals and memory.
#[derive(Default)]
pub struct Pace(u32);

impl Pace {
    #[inline]
    pub fn step(&mut self) -> Res {
        self.0 = self.0.wrapping_add(1);
        if self.0 & 0xfff == 0 {
            handle_signals()?;
            check_limit()?;
        }
        Ok(())
    }
}

/// A [`Pace`] for the core.
pub fn poll() -> impl FnMut() -> oolong_core::Result<()> {
    let mut pace = Pace::default();
    move || pace.step().map_err(|Stop| Error::Interrupted)
}
