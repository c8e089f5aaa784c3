//! Forgetting: a new world with the present of an old one, and none of its past before a date.

use super::claims::marks;
use super::log::Kind;
use super::objects::NONE;
use super::{
    Change, Creation, Date, InstanceId, Location, ObjectId, SlotId, Source, TermId, Value, World,
};
use crate::schema::STATUS;
use crate::{Host, Poll, Result};

impl<H: Host> World<H> {
    /// [`World::forgotten_before`] now.
    pub fn forgotten(&self, poll: Poll) -> Result<(World<H>, Vec<TermId>)> {
        self.forgotten_before(self.clock(), poll)
    }

    /// A world of the instances and the versions of `horizon` and later, which keep their dates.
    /// Its cell 0 must hold a compound of the given terms of this world, and counts as
    /// a step that is never undone. O(log length).
    pub fn forgotten_before(&self, horizon: Date, poll: Poll) -> Result<(World<H>, Vec<TermId>)> {
        let mut new = World { steps: 1, horizon, deferred: self.deferred, ..World::default() };
        // For each slot that has been written since, the write that is in force at the horizon.
        let mut in_force = rustc_hash::FxHashMap::default();
        for at in (self.first_entry_from(horizon + 1)..self.log.len()).rev() {
            let entry = &self.log[at];
            if matches!(entry.kind(), Kind::Write | Kind::Gain) {
                in_force.insert(entry.subject, entry.previous);
            }
        }
        let in_force = |slot: SlotId| *in_force.get(&slot.0).unwrap_or(&self.slots[slot.0].latest);
        let mut carried = Vec::new();
        let mut carry = |new: &mut World<H>, value| match value {
            Value::Term(id) => {
                carried.push(id);
                Value::Term(TermId(carried.len() as u32 - 1))
            }
            Value::Atom(atom) => {
                new.pins.add(atom);
                value
            }
            _ => value,
        };
        for at in 0..self.log.len() {
            poll()?;
            let entry = &self.log[at];
            let (slot, date) = (SlotId(entry.subject), entry.date());
            let change = match entry.kind() {
                Kind::Create if self.outlives(ObjectId(entry.subject), horizon) => {
                    let object = ObjectId(entry.subject);
                    let layout = self.layout(object);
                    let slots = self.slots(object).take(layout.fields.len());
                    let values = slots.map(|slot| match in_force(slot) {
                        NONE => carry(&mut new, self.slots[slot.0].initial()),
                        _ => Value::Absent,
                    });
                    let (id, values) = (self.id(object), values.collect());
                    Change::Create(Box::new(Creation { id, layout, values, date }))
                }
                Kind::Write | Kind::Gain if date > horizon || in_force(slot) == at => {
                    let Some(object) = new.find(self.id(self.owner(slot))) else { continue };
                    let (attribute, value) = (self.attribute(slot), carry(&mut new, entry.value()));
                    match new.slot(object, attribute) {
                        Some(slot) => Change::Write { slot, value, date },
                        None => Change::Gain { object, gained: Box::new((attribute, value)), date },
                    }
                }
                _ => continue,
            };
            new.replay(&change);
        }
        let claimed = self.claimed_terms();
        let is_ground = |id: &TermId| self.is_settled(*id) || claimed.binary_search(id).is_ok();
        if carried.iter().any(is_ground) {
            new.push_claim(marks(carried.iter().map(is_ground)));
        }
        // The new world has no guards, so under one even an unset variable is read now.
        let mut needed = Vec::new();
        for (id, old) in (0..).map(TermId).zip(carried) {
            if self.is_guarded() || !matches!(self.source(old), Source::Unset) {
                needed.push(old);
                new.terms.relocate(id, Location { cell: 0, argument: needed.len() as u32 });
            }
        }
        Ok((new, needed))
    }

    /// A named instance that was dropped would come back as it was declared.
    fn outlives(&self, object: ObjectId, horizon: Date) -> bool {
        let ended = self.slot(object, &STATUS).map(|slot| &self.log[self.slots[slot.0].latest]);
        ended.is_none_or(|ended| ended.date() > horizon)
            || matches!(self.id(object), InstanceId::Name(_))
    }
}
