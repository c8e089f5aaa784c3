//! What may differ between two snapshots. Only the instances on the path between them are
//! compared, and their values by hash.
//!
//! Snapshots on the two sides of a forgetting share no history, so that path is all of both.
//! A world remembers what such a long comparison found, and compares snapshots that are near
//! those two by way of them.

use super::log::Kind;
use super::tree::{nearest, Position};
use super::{InstanceId, ObjectId, Settled, SlotId, Snapshot, TermId, Value, World};
use crate::schema::{Attribute, CLASS};
use crate::{Atom, Host, Poll, Result};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A path that is worth remembering a way round.
const LONG: u64 = 256;

/// The value of an attribute in a snapshot.
pub enum Held<H: Host> {
    /// An integer, a float, an atom, or none.
    Plain(Value),
    Ground(Arc<Settled<H>>, TermId),
    /// The index of a term in [`Snapshot::loose`].
    Loose(usize),
    Unset,
}

pub enum Difference<H: Host> {
    Created,
    Removed,
    /// The attributes whose values differ, and those that hold variables on either side.
    Values(Vec<(&'static Attribute, [Held<H>; 2])>),
}

/// An instance, the class of its birth, and how it differs.
pub type Differences<H> = Vec<(InstanceId, Atom, Difference<H>)>;

pub(super) struct Compared<H: Host> {
    sides: [Snapshot<H>; 2],
    differing: Vec<InstanceId>,
}

struct Attributes<H: Host> {
    born_in: Atom,
    values: Vec<(&'static Attribute, Option<u128>, Held<H>)>,
}

impl<H: Host> World<H> {
    /// It takes no step, and leaves the world as it was.
    pub fn differences(&mut self, sides: [&Snapshot<H>; 2], poll: Poll) -> Result<Differences<H>> {
        let compared = self.compared.take();
        let (length, mut ids) = self.candidates(sides, compared.as_deref(), poll)?;
        for side in sides.into_iter().filter(|side| side.loose().is_some()) {
            self.survey(side, poll, |world, _| {
                let loose = side.loose().iter().flat_map(|loose| loose.ids.to_vec()).collect();
                world.add_owners(loose, &mut ids);
                Ok(())
            })?;
        }
        let ids: Vec<_> = ids.into_iter().collect();
        let mut read = |side| {
            self.survey(side, poll, |world, poll| {
                ids.iter().map(|&id| poll().map(|()| world.attributes(id, side))).collect()
            })
        };
        let (before, after): (Vec<_>, Vec<_>) = (read(sides[0])?, read(sides[1])?);
        let pairs = ids.iter().zip(before.into_iter().zip(after));
        let found: Vec<_> = pairs.filter_map(|(&id, (old, new))| compare(id, old, new)).collect();
        self.compared = match length > LONG + 2 * found.len() as u64 {
            true => Some(Box::new(Compared {
                sides: sides.map(Snapshot::without_loose),
                differing: found.iter().map(|found| found.0).collect(),
            })),
            false => compared,
        };
        Ok(found)
    }

    /// The instances on the shortest way between the sides, and its length.
    fn candidates(
        &mut self,
        [first, second]: [&Snapshot<H>; 2],
        compared: Option<&Compared<H>>,
        poll: Poll,
    ) -> Result<(u64, FxHashSet<InstanceId>)> {
        let mut ways = vec![(vec![[first, second]], &[][..])];
        if let Some(Compared { sides: [a, b], differing }) = compared {
            ways.push((vec![[first, a], [second, b]], differing));
            ways.push((vec![[first, b], [second, a]], differing));
        }
        let (length, way) = nearest(ways.len(), |at, most| {
            let (legs, known) = &ways[at];
            let legs = legs.iter().map(|[a, b]| a.position.distance_within(&b.position, most));
            Some(legs.sum::<Option<u64>>()? + known.len() as u64).filter(|&sum| sum <= most)
        });
        let mut ids: FxHashSet<_> = ways[way].1.iter().copied().collect();
        for leg in &ways[way].0 {
            let common = Position::common(&leg[0].position, &leg[1].position);
            for end in leg.iter().filter(|end| end.depth() > common) {
                self.survey(end, poll, |world, poll| world.add_touched(common, &mut ids, poll))?;
            }
        }
        Ok((length, ids))
    }

    /// Look at the world of a snapshot, with none of its terms on the stacks.
    fn survey<T>(
        &mut self,
        snapshot: &Snapshot<H>,
        poll: Poll,
        look: impl FnOnce(&Self, Poll) -> Result<T>,
    ) -> Result<T> {
        let steps = self.steps;
        let seen = self.restore(snapshot, poll).and_then(|_| look(self, poll));
        self.unwind(steps);
        seen
    }

    fn add_touched(&self, depth: u32, ids: &mut FxHashSet<InstanceId>, poll: Poll) -> Result<()> {
        for entry in (depth..self.log.len()).map(|at| &self.log[at]) {
            poll()?;
            match entry.kind() {
                Kind::Create => drop(ids.insert(entry.id())),
                Kind::Settle => {
                    self.add_owners(self.settled[entry.subject as usize].0.ids().collect(), ids)
                }
                _ => drop(ids.insert(self.id(self.owner(SlotId(entry.subject))))),
            }
        }
        Ok(())
    }

    fn add_owners(&self, terms: Vec<TermId>, ids: &mut FxHashSet<InstanceId>) {
        ids.extend(terms.into_iter().map(|term| self.id(self.owner(self.slot_of(term)))));
    }

    fn attributes(&self, id: InstanceId, snapshot: &Snapshot<H>) -> Option<Attributes<H>> {
        let object = self.find(id).filter(|&object| self.is_active(object))?;
        let class = Value::Atom(self.last_class(object));
        let slots = self.slots(object).map(|slot| (self.attribute(slot), self.value(slot)));
        let values = slots.filter(|slot| *slot.0 != CLASS).chain([(&CLASS, class)]);
        let values = values.map(|(attribute, value)| {
            (attribute, self.ground_hash(value, self.log.len()), self.held(value, snapshot))
        });
        Some(Attributes { born_in: self.layout(object).class, values: values.collect() })
    }

    /// The class at the end of the log, whatever the view.
    pub(super) fn last_class(&self, object: ObjectId) -> Atom {
        match self.slot(object, &CLASS).map(|slot| self.value(slot)) {
            Some(Value::Atom(class)) => class,
            _ => self.layout(object).class,
        }
    }

    fn held(&self, value: Value, snapshot: &Snapshot<H>) -> Held<H> {
        let Value::Term(id) = value else { return Held::Plain(value) };
        let loose = snapshot.loose().and_then(|loose| loose.ids.binary_search(&id).ok());
        match (loose, self.batch_of(id)) {
            (Some(at), _) => Held::Loose(at),
            (None, Some(batch)) => Held::Ground(batch.clone(), id),
            (None, None) => Held::Unset,
        }
    }
}

fn compare<H: Host>(
    id: InstanceId,
    old: Option<Attributes<H>>,
    new: Option<Attributes<H>>,
) -> Option<(InstanceId, Atom, Difference<H>)> {
    let (old, mut new) = match (old, new) {
        (Some(old), Some(new)) => (old, new),
        (Some(old), None) => return Some((id, old.born_in, Difference::Removed)),
        (None, new) => return Some((id, new?.born_in, Difference::Created)),
    };
    let none = || Held::Plain(Value::Absent);
    let mut pairs = Vec::new();
    // Both sides mostly have their attributes in the same order, so a match is found at once.
    new.values.reverse();
    for (attribute, hash, held) in old.values {
        let at = new.values.iter().rposition(|other| other.0 == attribute);
        let (_, other_hash, other) =
            at.map_or((attribute, None, none()), |at| new.values.remove(at));
        pairs.push((attribute, [hash, other_hash], [held, other]));
    }
    pairs.extend(new.values.into_iter().map(|new| (new.0, [None, new.1], [none(), new.2])));
    pairs.retain(|(_, hashes, held)| {
        hashes[0] != hashes[1] || held.iter().any(|held| matches!(held, Held::Loose(_)))
    });
    let values: Vec<_> = pairs.into_iter().map(|pair| (pair.0, pair.2)).collect();
    (!values.is_empty()).then_some((id, old.born_in, Difference::Values(values)))
}
