//! A world: instances, every version of their attributes, and the clock.
//!
//! Each operation is one *step*, and the host binds one cell on its own stacks for each. When
//! backtracking unbinds cells, the host calls [`World::unwind`] with the number left. A step
//! is an entry of the log, which is the history, or an event, which is not. Values that are
//! not atomic stay on the host's stacks, in those cells, and the world holds their locations.

mod forget;
mod hash;
mod history;
mod log;
mod objects;
mod terms;
mod tree;

pub use crate::value::{Date, TermId, Value};
pub use log::Change;
pub use objects::{InstanceId, ObjectId, SlotId};
pub use terms::{Location, Settled};
pub use tree::Snapshot;

use crate::chunked::Chunked;
use crate::host::Pins;
use crate::{Atom, Error, Host, Result};
use history::Histories;
use log::Entry;
use objects::{Objects, Slot};
use rustc_hash::FxHashSet;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::Arc;
use terms::Terms;
use tree::{Jump, Position};

/// How the world is seen by the running goal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct View {
    /// The date that stands for now, if not the clock's.
    pub date: Option<Date>,
    pub closed: bool,
    /// Another world has taken this one's place.
    pub retired: bool,
}

enum Event<H: Host> {
    View(View),
    Jump(Box<Jump<H>>),
}

pub struct World<H: Host> {
    steps: u32,
    log: Chunked<Entry>,
    /// Each event, with the number of steps that it completed.
    events: Vec<(u32, Event<H>)>,
    objects: Objects,
    slots: Chunked<Slot>,
    terms: Terms,
    settled: Vec<Arc<Settled<H>>>,
    view: View,
    /// The first date that is not forgotten.
    horizon: Date,
    histories: Histories,
    /// The hash after each entry of a prefix of the log.
    hashes: Chunked<u128>,
    /// The prefix of the log that is in the tree of versions.
    shared: Position<H>,
    /// The atoms that are in no cell: those from a forgotten past, and those in `kept`.
    pins: Pins<H>,
    kept: FxHashSet<Atom>,
    /// See [`World::placing`], or 0 if it has not been asked for.
    placing: u32,
}

impl<H: Host> Default for World<H> {
    fn default() -> Self {
        World {
            steps: 0,
            log: Chunked::new(),
            events: Vec::new(),
            objects: Objects::new(),
            slots: Chunked::new(),
            terms: Terms::new(),
            settled: Vec::new(),
            view: View::default(),
            horizon: 0,
            histories: Histories::default(),
            hashes: Chunked::new(),
            shared: Position::root(),
            pins: Pins::new(),
            kept: FxHashSet::default(),
            placing: 0,
        }
    }
}

impl<H: Host> World<H> {
    /// The number of steps taken, which is also the number of the next step's cell.
    #[inline]
    pub fn steps(&self) -> u32 {
        self.steps
    }

    /// Undo all but the first `steps` steps. O(what is undone).
    pub fn unwind(&mut self, steps: u32) {
        while self.steps > steps {
            if self.events.last().is_some_and(|(at, _)| *at == self.steps) {
                match self.events.pop() {
                    Some((_, Event::View(view))) => self.view = view,
                    Some((_, Event::Jump(jump))) => self.jump_back(*jump),
                    None => {}
                }
            } else {
                self.pop_entry();
            }
            self.steps -= 1;
        }
    }

    /// Names the way in which this world gives places to its instances. No other world has the
    /// same, and it changes when a restore, or the undoing of one, may have moved them.
    #[inline]
    pub fn placing(&mut self) -> u32 {
        static LAST: AtomicU32 = AtomicU32::new(0);
        while self.placing == 0 {
            self.placing = LAST.fetch_add(1, Relaxed);
        }
        self.placing
    }

    /// Whether the world itself keeps this atom alive, so that no cell need hold it.
    #[inline]
    pub fn keeps(&self, atom: Atom) -> bool {
        self.kept.contains(&atom)
    }

    /// Keep an atom for as long as the world lives. False if it keeps too many already.
    pub fn keep(&mut self, atom: Atom) -> bool {
        const MOST: usize = 256;
        let added = self.kept.len() < MOST && self.kept.insert(atom);
        if added {
            self.pins.add(atom);
        }
        added
    }

    #[inline]
    pub fn view(&self) -> View {
        self.view
    }

    /// One step.
    pub fn set_view(&mut self, view: View) {
        let old = std::mem::replace(&mut self.view, view);
        self.push_event(Event::View(old));
    }

    #[inline]
    pub fn clock(&self) -> Date {
        self.last_date().max(self.horizon)
    }

    /// The date of the last entry. Those that outlived a forgotten past are before the horizon.
    #[inline]
    pub fn last_date(&self) -> Date {
        self.log.last().map_or(0, Entry::date)
    }

    /// The clock, as the running goal sees it.
    #[inline]
    pub fn now(&self) -> Date {
        self.view.date.unwrap_or_else(|| self.clock())
    }

    pub fn horizon(&self) -> Date {
        self.horizon
    }

    /// Move the clock of an empty world, as if the dates before were forgotten.
    pub fn start_at(&mut self, date: Date) {
        self.horizon = date;
    }

    /// Fails when the world is so close to the end of its ids that it must stop growing.
    pub fn check_room(&self) -> Result<()> {
        const ROOM: u32 = 1 << 31;
        let most = self.steps.max(self.log.len()).max(self.slots.len());
        if most < ROOM && self.objects.len() < Slot::OWNERS / 2 {
            Ok(())
        } else {
            Err(Error::TooLarge("oolong_world_size"))
        }
    }

    fn push_event(&mut self, event: Event<H>) {
        self.steps += 1;
        self.events.push((self.steps, event));
    }
}

#[cfg(test)]
mod tests;
