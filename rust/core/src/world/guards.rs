//! Guards on the variables of older terms. While a guard is up, the read of a term takes a detour,
//! on which the host can constrain its variables if it is older. So putting up a guard is O(1),
//! however many terms there are.

use super::{Event, InstanceId, TermId, Value, World};
use crate::Host;
use rustc_hash::FxHashSet;

pub(super) struct Guard<H: Host> {
    /// The step that put it up.
    step: u32,
    terms: u32,
    constraint: H::Record,
    applied: FxHashSet<TermId>,
}

impl<H: Host> World<H> {
    /// One step, whose number names the guard.
    pub fn raise_guard(&mut self, constraint: H::Record) {
        let (step, terms) = (self.steps, self.terms.len());
        self.guards.push(Guard { step, terms, constraint, applied: FxHashSet::default() });
        self.guards_changed();
        self.push_event(Event::Raised);
    }

    /// The terms that the innermost guard was applied to, if it is the one of this step.
    pub fn guarded_terms(&self, step: u32) -> Option<Vec<TermId>> {
        let guard = self.guards.last().filter(|guard| guard.step == step)?;
        Some(guard.applied.iter().copied().filter(|id| id.0 < self.terms.len()).collect())
    }

    /// One step: take down the innermost guard.
    pub fn lower_guard(&mut self) {
        let guard = self.guards.pop().expect("a guard is up");
        self.guards_changed();
        self.push_event(Event::Lowered(Box::new(guard)));
    }

    pub fn is_guarded(&self) -> bool {
        !self.guards.is_empty()
    }

    /// The constraints that are yet to be put on a term, innermost first.
    pub fn due_guards(&self, id: TermId) -> impl Iterator<Item = &H::Record> {
        let is_due = move |guard: &&Guard<H>| {
            (id.0 < guard.terms || self.is_declared(id)) && !guard.applied.contains(&id)
        };
        self.guards.iter().rev().take_while(is_due).map(|guard| &guard.constraint)
    }

    /// A named instance is older than any guard, however late the world has met it.
    fn is_declared(&self, id: TermId) -> bool {
        let slot = self.slot_of(id);
        matches!(self.id(self.owner(slot)), InstanceId::Name(_))
            && self.slots[slot.0].initial() == Value::Term(id)
    }

    /// One step: the [`World::due_guards`] of a term are on it.
    pub fn apply_guards(&mut self, id: TermId) {
        let count = self.due_guards(id).count();
        for guard in self.guards.iter_mut().rev().take(count) {
            guard.applied.insert(id);
        }
        self.push_event(Event::Guarded(id, count));
    }

    pub(super) fn unapply_guards(&mut self, id: TermId, count: usize) {
        for guard in self.guards.iter_mut().rev().take(count) {
            guard.applied.remove(&id);
        }
    }

    pub(super) fn guards_changed(&mut self) {
        self.guarded_below = if self.is_guarded() { u32::MAX } else { 0 };
    }
}
