//! Forgetting: a new world with the present of an old one and none of its past.

use super::claims::marks;
use super::log::Kind;
use super::objects::NONE;
use super::{
    Change, Creation, InstanceId, Location, ObjectId, SlotId, Source, TermId, Value, World,
};
use crate::{Host, Poll, Result};

impl<H: Host> World<H> {
    /// A world of the active instances and their current versions, which keep their dates.
    /// Its cell 0 must hold a compound of the given terms of this world, and counts as
    /// a step that is never undone. O(log length).
    pub fn forgotten(&self, poll: Poll) -> Result<(World<H>, Vec<TermId>)> {
        let mut new = World { steps: 1, horizon: self.clock(), ..World::default() };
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
                Kind::Create if self.outlives_its_past(ObjectId(entry.subject)) => {
                    let object = ObjectId(entry.subject);
                    let layout = self.layout(object);
                    let slots = self.slots(object).take(layout.fields.len());
                    let values = slots.map(|slot| match self.slots[slot.0].latest {
                        NONE => carry(&mut new, self.value(slot)),
                        _ => Value::Absent,
                    });
                    let (id, values) = (self.id(object), values.collect());
                    Change::Create(Box::new(Creation { id, layout, values, date }))
                }
                Kind::Write | Kind::Gain if self.slots[slot.0].latest == at => {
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
    fn outlives_its_past(&self, object: ObjectId) -> bool {
        self.is_active(object) || matches!(self.id(object), InstanceId::Name(_))
    }
}
