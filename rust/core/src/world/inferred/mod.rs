//! What is worked out from the present state of a world: indexes, and the graph of its rules.
//!
//! None of it is undone. Each part covers a prefix of the log. An entry that joins or leaves that
//! prefix marks what it touches as stale, and a stale part is worked out again when it is next
//! asked for. So a write pays nothing until then, what was found under a choice that has been
//! undone stays known, and a restore costs its entries.

mod bucket;
mod graph;
mod index;
mod key;
mod narrow;
mod query;
mod readers;
mod recording;
mod rules;

pub use graph::{NodeId, Outcome, PinnedAtom, Role};
pub use key::Key;
pub use query::{Batch, ColumnId, Condition, Demand};
pub use recording::{Ending, Purpose};
pub use rules::{Mark, Progress, Task};

pub(super) use recording::Recorder;

use super::log::Kind;
use super::{InstanceId, ObjectId, SlotId, TermId, Value, World};
use crate::catalog::{Catalog, Column, Topic};
use crate::schema::{Attribute, METHODS};
use crate::{Atom, Host, Result};
use graph::Graph;
use index::Index;
use rustc_hash::FxHashMap;
use std::ops::DerefMut;
use std::sync::Arc;

/// A world, with the host's help in looking at its terms.
pub trait Reader<H: Host>: DerefMut<Target = World<H>> {
    /// Whether the term is ground now. It takes no step.
    fn is_ground_now(&mut self, id: TermId) -> bool;
    /// The key by identity of a ground term, which may be a number or an atom that was bound late.
    fn identity(&mut self, id: TermId) -> Result<Key>;
    /// The place of an atom or a term in the standard order, or [`Key::Loose`] if no key has it.
    fn rank(&mut self, value: Value) -> Result<Key>;
    /// A copy of a ground term, or `None` if `old` is one.
    fn copy_unless(&mut self, id: TermId, old: Option<&H::Record>) -> Result<Option<H::Record>>;
    fn poll(&mut self) -> Result<()>;
}

pub(super) struct Inferred<H: Host> {
    catalog: Arc<Catalog>,
    topics: FxHashMap<(Atom, Topic), ColumnId>,
    /// Each with its indexes, by [`index::Kind`].
    columns: Vec<(Arc<Column>, [Option<index::IndexId>; 3])>,
    indexes: Vec<Index>,
    narrow: narrow::Narrow,
    graph: Graph<H>,
    /// The terms that queries had to look at, since the host last settled them.
    glances: usize,
}

/// What an entry of the log does to the present.
#[derive(Clone, Copy)]
enum Touch {
    Value(SlotId),
    /// It creates the instance, or changes its class, methods, activity or set of slots.
    Instance(ObjectId),
    /// It says which terms are ground.
    Batch(u32),
}

/// An instance by its place among the answers of a query: the named ones come first, in the order
/// of their declarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Age(pub u32);

impl Age {
    const NUMBERED: u32 = 1 << 30;
}

impl<H: Host> World<H> {
    /// Whether the world has the catalog that is in force. Nothing else here may be used before.
    #[inline]
    pub fn has_catalog(&self) -> bool {
        let is_current = |inferred: &Inferred<H>| inferred.catalog.is_current();
        self.inferred.as_deref().is_some_and(|it| is_current(it) || self.is_recording())
    }

    /// Start afresh under new declarations.
    pub fn adopt(&mut self, catalog: Arc<Catalog>) {
        self.calm = 0;
        let (topics, columns, indexes, narrow, graph, glances) = Default::default();
        self.inferred =
            Some(Box::new(Inferred { catalog, topics, columns, indexes, narrow, graph, glances }));
    }

    /// Whether the world stores each named instance. A query or a rule needs that.
    #[inline]
    pub fn has_met_named(&self) -> bool {
        let named = &self.known().catalog.named;
        let has_each = || named.iter().all(|&name| self.find(InstanceId::Name(name)).is_some());
        named.len() == self.named_count() || named.len() < self.named_count() && has_each()
    }

    #[inline(always)]
    fn known(&self) -> &Inferred<H> {
        self.inferred.as_ref().expect("the world has a catalog")
    }

    #[inline(always)]
    fn known_mut(&mut self) -> &mut Inferred<H> {
        self.inferred.as_mut().expect("the world has a catalog")
    }

    /// `None` for a named instance that is no longer declared.
    #[inline]
    fn age(&self, object: ObjectId) -> Option<Age> {
        match self.named_count() > 0 {
            true => match self.id(object) {
                InstanceId::Name(name) => self.known().catalog.ranks.get(&name).copied().map(Age),
                InstanceId::Number(_) => Some(Age(Age::NUMBERED | object.0)),
            },
            false => Some(Age(Age::NUMBERED | object.0)),
        }
    }

    /// The instance of an age that a query gave.
    #[inline]
    pub fn of_age(&self, age: Age) -> Option<ObjectId> {
        match age.0.checked_sub(Age::NUMBERED) {
            Some(place) => (place < self.objects.len()).then_some(ObjectId(place)),
            None => self.find(InstanceId::Name(*self.known().catalog.named.get(age.0 as usize)?)),
        }
    }

    /// The class of an instance that is there and is active.
    #[inline]
    fn active_class(&self, object: ObjectId) -> Option<Atom> {
        if object.0 >= self.objects.len() {
            None
        } else if self.is_plain(object) {
            Some(self.layout(object).class)
        } else {
            self.is_active(object).then(|| self.last_class(object))
        }
    }

    #[inline]
    fn has_own_methods(&self, object: ObjectId) -> bool {
        self.objects.gained(object).any(|gained| *gained.0 == METHODS)
    }

    #[inline(always)]
    fn touch(&self, at: u32) -> Touch {
        let entry = &self.log[at];
        let slot = SlotId(entry.subject);
        match entry.kind() {
            Kind::Create => Touch::Instance(ObjectId(entry.subject)),
            Kind::Gain => Touch::Instance(self.owner(slot)),
            Kind::Write if self.is_plain(self.owner(slot)) => Touch::Value(slot),
            Kind::Write if self.attribute(slot).is_hidden() => Touch::Instance(self.owner(slot)),
            Kind::Write => Touch::Value(slot),
            Kind::Settle => Touch::Batch(entry.subject),
        }
    }

    /// The slots of the terms that a batch says are ground.
    fn grounded_by(&self, batch: u32) -> impl Iterator<Item = SlotId> + '_ {
        let batch = &self.settled[batch as usize].0;
        let claimed = (batch.terms - batch.marks.len() as u32..).zip(&batch.marks);
        let claimed = claimed.filter(|claimed| *claimed.1 != super::claims::Mark::Unknown);
        let ids = claimed.map(|claimed| TermId(claimed.0));
        let ids = ids.chain(batch.ids().filter(|_| batch.ground && batch.marks.is_empty()));
        ids.map(|id| self.slot_of(id))
    }

    /// Whether the log says that a term is ground, so that only undoing an entry can change it.
    #[inline]
    fn is_certain(&self, id: TermId) -> bool {
        self.referent(id).is_some() || self.is_settled(id) || self.is_claimed(id)
    }

    fn is_claimed(&self, id: TermId) -> bool {
        let unfilled = &self.settled[self.filled..];
        let batch = unfilled.get(unfilled.partition_point(|batch| batch.0.terms <= id.0));
        let mark = batch
            .and_then(|(batch, _)| batch.marks.iter().rev().nth((batch.terms - 1 - id.0) as usize));
        mark.is_some_and(|&mark| mark != super::claims::Mark::Unknown)
    }

    /// The terms that the last creation or write stored, if it was of this instance.
    pub fn new_terms(&self, object: ObjectId) -> Vec<TermId> {
        let mut back = (0..self.log.len()).rev().take(2);
        let last = back.find(|&at| self.log[at].kind() != Kind::Settle);
        let stored = last.map_or(Vec::new(), |at| self.change(at).terms().collect());
        stored.into_iter().filter(|&id| self.owner(self.slot_of(id)) == object).collect()
    }

    /// The last entry, which is still in the log, is about to be taken back.
    pub(super) fn uninfer(&mut self, at: u32) {
        let Some(mut inferred) = self.inferred.take() else { return };
        for index in inferred.indexes.iter_mut().filter(|index| index.len > at) {
            index.follow(self, at, true);
            index.len = at;
        }
        if inferred.graph.len > at && !self.recorder.is_disturbed {
            inferred.graph.follow(self, at, true);
            (inferred.graph.len, self.calm) = (at, 0);
        }
        self.inferred = Some(inferred);
    }

    /// These terms have come onto the stacks, so they may no longer be unset.
    pub(super) fn note_moves(&mut self, ids: impl Iterator<Item = TermId>) {
        let Some(mut inferred) = self.inferred.take() else { return };
        for id in ids.filter(|&id| id.0 < self.terms.len() && !self.is_settled(id)) {
            let object = self.owner(self.slot_of(id));
            inferred.indexes.iter_mut().for_each(|index| index.recheck_unset(object));
        }
        self.inferred = Some(inferred);
    }

    /// The world is about to move to another version, whose variables are other ones.
    pub(super) fn doubt_rules(&mut self) {
        self.calm = 0;
        if self.is_recording() {
            self.recorder.is_disturbed = true;
        } else if let Some(inferred) = &mut self.inferred {
            inferred.graph.doubt();
        }
    }
}

impl Attribute {
    #[inline]
    fn is_hidden(&self) -> bool {
        self.name == Atom(0)
    }
}
