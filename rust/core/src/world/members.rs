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

#[derive(Default)]
pub(super) struct Members {
    sets: FxHashMap<(Atom, Naming), BTreeSet<ObjectId>>,
    /// The number of entries that it covers.
    pub len: u32,
}

impl<H: Host> World<H> {
    /// The first `most` active instances of `classes` from the place `from` on, as the running
    /// goal sees them. O(classes + most), amortised over the log. The past is scanned.
    pub fn members(
        &mut self,
        classes: &[Atom],
        naming: Naming,
        from: ObjectId,
        most: usize,
        poll: Poll,
    ) -> Result<Vec<ObjectId>> {
        let mut found = Vec::new();
        if let Some(date) = self.view.date {
            let places = match naming {
                Naming::Named => self.objects.named_from(from),
                Naming::Numbered => Vec::new(),
            };
            let numbered = from.0..if naming == Naming::Named { 0 } else { self.objects.len() };
            for object in places.into_iter().chain(numbered.map(ObjectId)) {
                poll()?;
                if found.len() == most {
                    break;
                } else if self.naming(object) == naming
                    && self.is_active_at(object, date)
                    && classes.contains(&self.class_at(object, date))
                {
                    found.push(object);
                }
            }
            return Ok(found);
        }
        while self.members.len < self.log.len() {
            poll()?;
            if let Some((object, old, new)) = self.class_change(self.members.len) {
                self.move_member(object, old, new);
            }
            self.members.len += 1;
            self.derived = self.derived.max(self.members.len);
        }
        let sets = classes.iter().filter_map(|&class| self.members.sets.get(&(class, naming)));
        let mut ranges: Vec<_> = sets.map(|set| set.range(from..)).collect();
        let all = 0..ranges.len();
        let mut next = |at: usize| ranges[at].next().map(|&object| Reverse((object, at)));
        let mut heads: BinaryHeap<_> = all.filter_map(&mut next).collect();
        while let Some(Reverse((object, at))) = heads.pop().filter(|_| found.len() < most) {
            found.push(object);
            heads.extend(next(at));
        }
        Ok(found)
    }

    /// The last entry that the index covers is about to be taken back.
    pub(super) fn unindex_member(&mut self) {
        self.members.len -= 1;
        if let Some((object, old, new)) = self.class_change(self.members.len) {
            self.move_member(object, new, old);
        }
    }

    /// The instance whose class or activity an entry changes, with its class before and after.
    fn class_change(&self, at: u32) -> Option<(ObjectId, Option<Atom>, Option<Atom>)> {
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
