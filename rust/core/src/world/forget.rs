//! Forgetting: a new world with the present of an old one and none of its past.

use super::log::Kind;
use super::objects::NONE;
use super::{Change, InstanceId, Location, ObjectId, SlotId, TermId, Value, World};
use crate::{Host, Poll, Result};

impl<H: Host> World<H> {
    /// A world of the active instances and their current versions, which keep their dates.
    /// Its cell 0 must hold a compound of the terms now at the given locations, and counts as
    /// a step that is never undone. O(log length).
    pub fn forgotten(&self, poll: Poll) -> Result<(World<H>, Vec<Location>)> {
        let mut new = World { steps: 1, horizon: self.clock(), ..World::default() };
        let mut locations = Vec::new();
        let mut carry = |new: &mut World<H>, value| match value {
            Value::Term(id) => {
                locations.push(self.location(id));
                Value::Term(TermId(locations.len() as u32 - 1))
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
                    Change::Create { id: self.id(object), layout, values: values.collect(), date }
                }
                Kind::Write | Kind::Gain if self.slots[slot.0].latest == at => {
                    let Some(object) = new.find(self.id(self.owner(slot))) else { continue };
                    let (attribute, value) = (self.attribute(slot), carry(&mut new, entry.value()));
                    match new.slot(object, attribute) {
                        Some(slot) => Change::Write { slot, value, date },
                        None => Change::Gain { object, attribute, value, date },
                    }
                }
                _ => continue,
            };
            new.replay(&change);
        }
        for id in 0..locations.len() as u32 {
            new.terms.relocate(TermId(id), Location { cell: 0, argument: id + 1 });
        }
        Ok((new, locations))
    }

    /// A named instance that was dropped would come back as it was declared.
    fn outlives_its_past(&self, object: ObjectId) -> bool {
        self.is_active(object) || matches!(self.id(object), InstanceId::Name(_))
    }
}
