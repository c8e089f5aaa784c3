//! The values that stay on the host's stacks.
//!
//! Such a term is *open* until a snapshot or a hash finds it ground and *settles* it. Settling
//! is an entry of the log, because backtracking can unbind the term's variables again.

use super::objects::NONE;
use super::{ObjectId, SlotId, TermId, Value, World};
use crate::chunked::Chunked;
use crate::Host;
use std::collections::BTreeSet;
use std::sync::Arc;

/// An argument of the term in a cell, or for `argument` 0 that term itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Location {
    pub cell: u32,
    pub argument: u32,
}

/// Terms found ground together. They share one record, and so keep their sharing.
pub struct Settled<H: Host> {
    /// In order of id, each with its hash.
    terms: Box<[(TermId, u128)]>,
    /// A compound with the terms as arguments.
    pub(super) record: H::Record,
    /// What these terms add to the hash of the world.
    pub(super) contribution: u128,
}

impl<H: Host> Settled<H> {
    pub(super) fn ids(&self) -> impl Iterator<Item = TermId> + '_ {
        self.terms.iter().map(|term| term.0)
    }
}

struct Term {
    location: Location,
    slot: SlotId,
    /// The entry that settled it, or `NONE`.
    settled: u32,
    /// The instance that it is the id of, or `NONE` if that is not known.
    referent: u32,
}

pub(super) struct Terms {
    all: Chunked<Term>,
    /// The open terms among the first `scanned`.
    open: BTreeSet<TermId>,
    scanned: u32,
}

impl Terms {
    pub fn new() -> Self {
        Terms { all: Chunked::new(), open: BTreeSet::new(), scanned: 0 }
    }

    pub fn len(&self) -> u32 {
        self.all.len()
    }

    /// Record which slot `value` is a version of. A replayed term is located afterwards.
    #[inline]
    pub fn attach(&mut self, value: Value, slot: SlotId) {
        if let Value::Term(id) = value {
            if id.0 == self.all.len() {
                self.all.push(Term {
                    location: Location::default(),
                    slot,
                    settled: NONE,
                    referent: NONE,
                });
            }
            self.all[id.0].slot = slot;
        }
    }

    #[inline]
    pub fn detach(&mut self, value: Value) {
        if let Value::Term(id) = value {
            self.all.pop();
            if id.0 < self.scanned {
                self.scanned = id.0;
                self.open.remove(&id);
            }
        }
    }

    pub fn settle(&mut self, ids: impl Iterator<Item = TermId>, entry: u32) {
        for id in ids {
            self.all[id.0].settled = entry;
            self.open.remove(&id);
        }
    }

    pub fn unsettle(&mut self, ids: impl Iterator<Item = TermId>) {
        for id in ids {
            self.all[id.0].settled = NONE;
            if id.0 < self.scanned {
                self.open.insert(id);
            }
        }
    }

    pub fn relocate(&mut self, id: TermId, location: Location) -> Location {
        std::mem::replace(&mut self.all[id.0].location, location)
    }
}

impl<H: Host> World<H> {
    /// A value for a term in the next step's cell. That step must store it, and several must
    /// be stored in the order in which they were made.
    #[inline]
    pub fn term(&mut self, argument: u32) -> Value {
        let location = Location { cell: self.steps, argument };
        self.terms.all.push(Term { location, slot: SlotId(NONE), settled: NONE, referent: NONE });
        Value::Term(TermId(self.terms.len() - 1))
    }

    #[inline]
    pub fn location(&self, id: TermId) -> Location {
        self.terms.all[id.0].location
    }

    /// Note that a term, which was ground when it was stored, is the id of an older instance.
    #[inline]
    pub fn set_referent(&mut self, id: TermId, object: ObjectId) {
        self.terms.all[id.0].referent = object.0;
    }

    /// What [`World::set_referent`] noted. A replay forgets it.
    #[inline]
    pub fn referent(&self, id: TermId) -> Option<ObjectId> {
        Some(self.terms.all[id.0].referent).filter(|&place| place != NONE).map(ObjectId)
    }

    pub fn slot_of(&self, id: TermId) -> SlotId {
        self.terms.all[id.0].slot
    }

    /// The open terms, in order of id. O(open terms), amortised over the writes.
    pub fn open_terms(&mut self) -> Vec<TermId> {
        let Terms { all, open, scanned } = &mut self.terms;
        open.extend((*scanned..all.len()).filter(|&id| all[id].settled == NONE).map(TermId));
        *scanned = all.len();
        open.iter().copied().collect()
    }

    /// Whether the term is now the value of an attribute of an active instance.
    pub fn is_current(&self, id: TermId) -> bool {
        let slot = self.slot_of(id);
        self.value(slot) == Value::Term(id) && self.is_active(self.owner(slot))
    }

    /// One step: these open terms are ground, with these hashes, and `record` holds them.
    pub fn settle(&mut self, terms: Vec<(TermId, u128)>, record: H::Record) {
        let current = terms.iter().filter(|term| self.is_current(term.0));
        let contribution = current
            .map(|&(id, hash)| self.slot_hash(self.slot_of(id), hash))
            .fold(0, u128::wrapping_add);
        self.push_settle(Arc::new(Settled { terms: terms.into(), record, contribution }));
        self.steps += 1;
    }

    /// The hash of a term that was settled before the entry `before`.
    pub(super) fn settled_hash(&self, id: TermId, before: u32) -> Option<u128> {
        let entry = self.terms.all[id.0].settled;
        if entry >= before {
            return None;
        }
        let terms = &self.settled[self.log[entry].subject as usize].terms;
        terms.binary_search_by_key(&id, |term| term.0).ok().map(|at| terms[at].1)
    }
}
