//! The hash of a world: a sum over its active instances and their current values, so that it
//! does not depend on the history and each entry changes it by a difference.

use super::log::Kind;
use super::{InstanceId, ObjectId, SlotId, Value, World};
use crate::schema::STATUS;
use crate::term::hash::{float_hash, int_hash, mix};
use crate::{Host, Poll, Result};

impl<H: Host> World<H> {
    /// The hash of everything but the open terms. O(entries since the last hash).
    pub fn hash(&mut self, poll: Poll) -> Result<u128> {
        let mut hash = self.hashes.last().copied().unwrap_or(0);
        for at in self.hashes.len()..self.log.len() {
            poll()?;
            hash = hash.wrapping_add(self.difference(at));
            self.hashes.push(hash);
        }
        Ok(hash)
    }

    /// What a value with this hash adds to the world's when it is in `slot`.
    pub fn slot_hash(&self, slot: SlotId, value: u128) -> u128 {
        let owner = u128::from(self.id_hash(self.owner(slot)));
        mix(owner << 64 | u128::from(self.attribute(slot).hash), value)
    }

    fn difference(&self, at: u32) -> u128 {
        let entry = &self.log[at];
        let slot = SlotId(entry.subject);
        match entry.kind() {
            Kind::Create => {
                self.object_hash(ObjectId(entry.subject), at, |slot| self.slots[slot.0].initial())
            }
            Kind::Gain if *self.attribute(slot) == STATUS => {
                // Nothing is written after this, so the last values are the ones to remove.
                let value = |other| if other == slot { Value::Absent } else { self.value(other) };
                self.object_hash(self.owner(slot), at, value).wrapping_neg()
            }
            Kind::Write | Kind::Gain => {
                let old = self.value_after(slot, entry.previous);
                let new = self.value_hash(slot, entry.value(), at);
                new.wrapping_sub(self.value_hash(slot, old, at))
            }
            Kind::Settle => self.settled[entry.subject as usize].contribution,
        }
    }

    fn object_hash(&self, object: ObjectId, at: u32, value: impl Fn(SlotId) -> Value) -> u128 {
        let itself = mix(self.id_hash(object).into(), H::hash(self.layout(object).class));
        let values = self.slots(object).map(|slot| self.value_hash(slot, value(slot), at));
        values.fold(itself, u128::wrapping_add)
    }

    fn value_hash(&self, slot: SlotId, value: Value, at: u32) -> u128 {
        let hash = match value {
            Value::Absent => None,
            Value::Int(n) => Some(int_hash(n)),
            Value::Float(bits) => Some(float_hash(bits)),
            Value::Atom(atom) => Some(H::hash(atom)),
            Value::Term(id) => self.settled_hash(id, at),
        };
        hash.map_or(0, |hash| self.slot_hash(slot, hash))
    }

    fn id_hash(&self, object: ObjectId) -> u64 {
        match self.id(object) {
            InstanceId::Number(number) => number,
            InstanceId::Name(name) => H::hash(name) as u64 | 1 << 63,
        }
    }
}
