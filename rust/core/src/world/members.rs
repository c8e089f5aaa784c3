//! The active instances of each class. The index covers a prefix of the log, and catches up when
//! it is asked, so a program that never asks pays nothing.

use super::log::Kind;
use super::{InstanceId, ObjectId, SlotId, Value, World};
use crate::schema::{CLASS, STATUS};
use crate::{Atom, Host, Poll, Result};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Naming {
    Named,
    Numbered,
}

type Sets = FxHashMap<(Atom, Naming), BTreeSet<ObjectId>>;

#[derive(Default)]
pub(super) struct Members {
    sets: Sets,
    /// Those that have left a class, and the entry at which each first did.
    former: Sets,
    left: Vec<u32>,
    /// The number of entries that it covers.
    pub len: u32,
}

/// The instances that the sets have for `classes`, in order, from the place `from` on.
fn merged<'a>(
    all: &[&'a Sets],
    classes: &[Atom],
    naming: Naming,
    from: ObjectId,
) -> impl Iterator<Item = ObjectId> + 'a {
    let sets = all
        .iter()
        .flat_map(|&sets| classes.iter().filter_map(move |&class| sets.get(&(class, naming))));
    let mut ranges: Vec<_> = sets.map(|set| set.range(from..)).collect();
    let all = 0..ranges.len();
    let mut next = move |at: usize| ranges[at].next().map(|&object| Reverse((object, at)));
    let mut heads: BinaryHeap<_> = all.filter_map(&mut next).collect();
    std::iter::from_fn(move || {
        let Reverse((object, at)) = heads.pop()?;
        heads.extend(next(at));
        Some(object)
    })
}

impl<H: Host> World<H> {
    /// The first `most` active instances of `classes` from the place `from` on, as the running
    /// goal sees them. O(classes + most), amortised over the log. In the past, also those that
    /// were born by then and have been in the classes at another time.
    pub fn members(
        &mut self,
        classes: &[Atom],
        naming: Naming,
        from: ObjectId,
        most: usize,
        poll: Poll,
    ) -> Result<Vec<ObjectId>> {
        self.note_members(classes);
        while self.members.len < self.log.len() {
            poll()?;
            if let Some((object, old, new)) = self.class_change(self.members.len) {
                self.move_member(object, old, new);
                let (naming, members) = (self.naming(object), &mut self.members);
                if old.is_some_and(|old| {
                    members.former.entry((old, naming)).or_default().insert(object)
                }) {
                    members.left.push(members.len);
                }
            }
            self.members.len += 1;
            self.derived = self.derived.max(self.members.len);
        }
        let Some(date) = self.view.date else {
            return Ok(merged(&[&self.members.sets], classes, naming, from).take(most).collect());
        };
        // Reading the past may build an index, so the members are apart from the world meanwhile.
        let (members, mut found) = (std::mem::take(&mut self.members), Vec::new());
        let mut outcome = Ok(());
        for object in merged(&[&members.sets, &members.former], classes, naming, from) {
            outcome = poll();
            if outcome.is_err() || found.len() == most || self.born(object) > date {
                break;
            } else if found.last() != Some(&object)
                && self.is_active_at(object, date)
                && classes.contains(&self.class_at(object, date))
            {
                found.push(object);
            }
        }
        self.members = members;
        outcome.map(|()| found)
    }

    /// The last entry that the index covers is about to be taken back.
    pub(super) fn unindex_member(&mut self) {
        self.members.len -= 1;
        if let Some((object, old, new)) = self.class_change(self.members.len) {
            self.move_member(object, new, old);
            let (naming, Members { former, left, len, .. }) =
                (self.naming(object), &mut self.members);
            if let Some((old, _)) = old.zip(left.pop_if(|at| at == len)) {
                former.entry((old, naming)).or_default().remove(&object);
            }
        }
    }

    /// The instance whose class or activity an entry changes, with its class before and after.
    pub(super) fn class_change(&self, at: u32) -> Option<(ObjectId, Option<Atom>, Option<Atom>)> {
        let entry = &self.log[at];
        let slot = SlotId(entry.subject);
        let object = match entry.kind() {
            Kind::Create => {
                let object = ObjectId(entry.subject);
                return Some((object, None, Some(self.layout(object).class)));
            }
            Kind::Write | Kind::Gain => Some(self.owner(slot)).filter(|&it| !self.is_plain(it))?,
            Kind::Settle => return None,
        };
        let class = |stored| match stored {
            Value::Atom(class) => Some(class),
            _ => Some(self.layout(object).class),
        };
        if *self.attribute(slot) == CLASS {
            Some((object, class(self.value_after(slot, entry.previous)), class(entry.value())))
        } else if *self.attribute(slot) == STATUS {
            // Nothing is written after this, so the last class is the one that it leaves.
            Some((object, Some(self.last_class(object)), None))
        } else {
            None
        }
    }

    fn move_member(&mut self, object: ObjectId, from: Option<Atom>, to: Option<Atom>) {
        let naming = self.naming(object);
        if let Some(class) = from {
            self.members.sets.entry((class, naming)).or_default().remove(&object);
        }
        if let Some(class) = to {
            self.members.sets.entry((class, naming)).or_default().insert(object);
        }
    }

    fn naming(&self, object: ObjectId) -> Naming {
        match self.id(object) {
            InstanceId::Name(_) => Naming::Named,
            InstanceId::Number(_) => Naming::Numbered,
        }
    }
}
