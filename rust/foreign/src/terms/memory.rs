//! The limit on native memory, and the points at which long work can be stopped.

use crate::host::{self, allocated, handle_signals, integer_flag, OwnedAtom, Res, Stop};
use crate::terms::errors::resource_error;
use crate::terms::names::{qualified, NAMES};
use oolong_core::{Atom, Error};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

const FIRST_COLLECTION: usize = 32 << 20;

/// The least that native memory has been since the last collection.
static LIVE: AtomicUsize = AtomicUsize::new(0);

/// Recent snapshots of large worlds, which the atom collector is yet to be told of.
static HELD: Mutex<Vec<OwnedAtom>> = Mutex::new(Vec::new());

fn limit() -> usize {
    integer_flag(NAMES.memory_limit).map_or(usize::MAX, |limit| limit.max(0) as usize)
}

pub fn is_over_limit() -> bool {
    allocated() > limit()
}

/// Raise if what is live is past the limit.
pub fn check_limit() -> Res {
    if is_over_limit() {
        return collect_or_raise();
    }
    Ok(())
}

/// A snapshot may be all that holds another, so this collects for as long as that helps.
#[cold]
fn collect_or_raise() -> Res {
    release_snapshots();
    let mut before = usize::MAX;
    while is_over_limit() {
        if allocated() >= before {
            return Err(resource_error("oolong_memory"));
        }
        before = allocated();
        host::call(qualified("oolong_garbage", "collect", &[])?)?;
        note_collection();
    }
    Ok(())
}

/// Prolog sees a dropped world or snapshot as one small atom, and would be slow to collect it.
/// So we ask for a collection when native memory has doubled, or is halfway to the limit.
pub fn is_collection_due() -> bool {
    let (now, live, limit) = (allocated(), LIVE.load(Relaxed), limit());
    if now < live {
        LIVE.store(now, Relaxed);
    }
    now > limit || now > FIRST_COLLECTION.max(2 * live).min(live + limit.saturating_sub(live) / 2)
}

/// Let the next collection free the snapshots that [`hold_snapshot`] holds.
pub fn release_snapshots() {
    HELD.lock().unwrap_or_else(PoisonError::into_inner).clear();
}

/// Prolog collects atoms after each 10,000 that are let go, and scans its stacks to do so. Those
/// grow with a world's steps, so a large world lets its snapshots go in proportionate batches.
pub fn hold_snapshot(snapshot: Atom, steps: u32) {
    let batch = steps as usize / 8;
    if batch > 10_000 {
        let mut held = HELD.lock().unwrap_or_else(PoisonError::into_inner);
        if held.len() >= batch {
            held.clear();
        }
        held.push(OwnedAtom::of(snapshot));
    }
}

pub fn note_collection() {
    LIVE.store(allocated(), Relaxed);
}

/// Counts the steps of long work, and now and then checks memory and, where the work is
/// [interruptible](host::interruptible), handles signals.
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
