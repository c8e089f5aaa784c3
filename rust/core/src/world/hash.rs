//! The hash of a world: a sum over its active instances and their current values, so that it
//! does not depend on the history and each entry changes it by a difference.

use super::log::Kind;
use super::{InstanceId, ObjectId, SlotId, Value, World};
use crate::chunked::Chunked;
use crate::schema::{Attribute, STATUS};
use crate::term::hash::{float_hash, int_hash, mix};
use crate::{Host, Poll, Result};

/// The attributes that a hash leaves out.
pub type Ignored<'a> = &'a [&'static Attribute];

/// The most entries between two hashes that are kept, which bounds what backtracking loses.
const STRIDE: u32 = 16;
/// How many different lists of ignored attributes keep their hashes.
const MOST_SUMS: usize = 4;

/// The hashes of some prefixes of the log, shortest first.
pub(super) struct Sums {
    ignored: Box<[&'static Attribute]>,
    known: Chunked<(u32, [u64; 2])>,
}

impl Sums {
    #[inline]
    fn last(&self) -> (u32, u128) {
        let &(len, [high, low]) = self.known.last().unwrap_or(&(0, [0, 0]));
        (len, u128::from(high) << 64 | u128::from(low))
    }

    /// Forget the hash of a prefix that is longer than `len`.
    #[inline]
    pub fn truncate(&mut self, len: u32) {
        if self.last().0 > len {
            self.known.pop();
        }
    }
}

impl<H: Host> World<H> {
    /// The hash of everything but the loose terms. O(entries since the last hash).
    pub fn hash(&mut self, ignored: Ignored, poll: Poll) -> Result<u128> {
        let (sums, len) = (self.sums_for(ignored), self.log.len());
        let (known, mut hash) = self.sums[sums].last();
        for at in known..len {
            poll()?;
            hash = hash.wrapping_add(self.difference(at, ignored));
            if len - at <= STRIDE || at % STRIDE == 0 {
                self.keep_hash(sums, at + 1, hash);
            }
        }
        Ok(hash)
    }

    /// Spare the next [`World::hash`] its work: this is what it gave for the same log.
    pub fn assume_hash(&mut self, ignored: Ignored, hash: u128) {
        let sums = self.sums_for(ignored);
        if self.sums[sums].last().0 < self.log.len() {
            self.keep_hash(sums, self.log.len(), hash);
        }
    }

    /// Names an attribute of an instance, in a way that does not depend on the history.
    pub fn slot_key(&self, slot: SlotId) -> u128 {
        u128::from(self.id_hash(self.owner(slot))) << 64 | u128::from(self.attribute(slot).hash)
    }

    #[inline]
    fn keep_hash(&mut self, sums: usize, len: u32, hash: u128) {
        self.sums[sums].known.push((len, [(hash >> 64) as u64, hash as u64]));
        self.derived = self.derived.max(len);
    }

    #[inline]
    fn sums_for(&mut self, ignored: Ignored) -> usize {
        self.sums.iter().position(|sums| *sums.ignored == *ignored).unwrap_or_else(|| {
            if self.sums.len() == MOST_SUMS {
                self.sums.remove(0);
            }
            self.sums.push(Sums { ignored: ignored.into(), known: Chunked::new() });
            self.sums.len() - 1
        })
    }

    fn difference(&self, at: u32, ignored: Ignored) -> u128 {
        let entry = &self.log[at];
        let slot = SlotId(entry.subject);
        let counts = |slot| ignored.is_empty() || !ignored.contains(&self.attribute(slot));
        let whole = |object, value: &dyn Fn(SlotId) -> Value| {
            let itself = mix(self.id_hash(object).into(), H::hash(self.layout(object).class));
            let slots = self.slots(object).filter(|&slot| counts(slot));
            let values = slots.map(|slot| self.value_hash(self.slot_key(slot), value(slot), at));
            values.fold(itself, u128::wrapping_add)
        };
        match entry.kind() {
            Kind::Create => whole(ObjectId(entry.subject), &|slot| self.slots[slot.0].initial()),
            Kind::Gain if *self.attribute(slot) == STATUS => {
                // Nothing is written after this, so the last values are the ones to remove.
                let value = |other| if other == slot { Value::Absent } else { self.value(other) };
                whole(self.owner(slot), &value).wrapping_neg()
            }
            Kind::Write | Kind::Gain if counts(slot) => {
                let (key, old) = (self.slot_key(slot), self.value_after(slot, entry.previous));
                self.value_hash(key, entry.value(), at).wrapping_sub(self.value_hash(key, old, at))
            }
            Kind::Write | Kind::Gain => 0,
            Kind::Settle => (self.settled[entry.subject as usize].0.members().iter())
                .filter(|member| member.current && counts(self.slot_of(member.id)))
                .map(|member| mix(self.slot_key(self.slot_of(member.id)), member.hash()))
                .fold(0, u128::wrapping_add),
        }
    }

    /// What a value adds to the hash, before the entry `at`.
    #[inline]
    fn value_hash(&self, key: u128, value: Value, at: u32) -> u128 {
        self.ground_hash(value, at).map_or(0, |hash| mix(key, hash))
    }

    /// The hash of a value that was known to be ground before the entry `at`.
    #[inline]
    pub(super) fn ground_hash(&self, value: Value, at: u32) -> Option<u128> {
        match value {
            Value::Absent => None,
            Value::Int(n) => Some(int_hash(n)),
            Value::Float(bits) => Some(float_hash(bits)),
            Value::Atom(atom) => Some(H::hash(atom)),
            Value::Term(id) => self.settled_hash(id, at),
        }
    }

    fn id_hash(&self, object: ObjectId) -> u64 {
        match self.id(object) {
            InstanceId::Number(number) => number,
            InstanceId::Name(name) => H::hash(name) as u64 | 1 << 63,
        }
    }
}
