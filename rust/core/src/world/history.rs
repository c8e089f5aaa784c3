//! Reading the past. The versions of a slot are a chain through the log; a slot gets a sorted
//! index only once a read goes far back, so that plain writes pay nothing for it.

use super::log::Kind;
use super::objects::NONE;
use super::{Date, InstanceId, ObjectId, SlotId, Value, World};
use crate::schema::STATUS;
use crate::Host;
use rustc_hash::FxHashMap;

/// How far a read follows the chain before it builds the index.
const NEAR: usize = 8;

/// An entry of the log, as a program sees it.
pub enum Happening {
    Created(ObjectId),
    Removed(ObjectId),
    /// With the old value and the new.
    Changed(SlotId, Value, Value),
}

/// The oldest writes of one slot, in order.
#[derive(Default)]
struct History {
    dates: Vec<Date>,
    writes: Vec<u32>,
}

impl History {
    /// The number of writes up to `date`. Writes are often evenly spread, so it looks first
    /// where that would put the answer, and gallops from there: O(log writes) at worst.
    fn count_up_to(&self, date: Date) -> usize {
        let dates = &self.dates[..];
        let (first, last) = (dates[0], dates[dates.len() - 1]);
        let share = date.saturating_sub(first) as f64 / (last - first + 1) as f64;
        let guess = ((share * dates.len() as f64) as usize).min(dates.len() - 1);
        let (mut low, mut high, mut reach) = (guess, guess + 1, 1);
        while low > 0 && dates[low] > date {
            (low, high, reach) = (low.saturating_sub(reach), low, reach * 2);
        }
        while high < dates.len() && dates[high] <= date {
            (low, high, reach) = (high, (high + reach).min(dates.len()), reach * 2);
        }
        low + dates[low..high].partition_point(|&written| written <= date)
    }
}

#[derive(Default)]
pub(super) struct Histories(FxHashMap<SlotId, History>);

impl Histories {
    #[inline]
    pub fn undo(&mut self, slot: SlotId, write: u32) {
        if !self.0.is_empty() {
            self.unindex(slot, write);
        }
    }

    fn unindex(&mut self, slot: SlotId, write: u32) {
        let Some(history) = self.0.get_mut(&slot) else { return };
        if history.writes.last() == Some(&write) {
            history.writes.pop();
            history.dates.pop();
            if history.writes.is_empty() {
                self.0.remove(&slot);
            }
        }
    }
}

impl<H: Host> World<H> {
    /// The value of `slot` in force at `date`, and its own date. The instance must be born by
    /// then. O(log versions), amortised over the writes.
    pub fn version_at(&mut self, slot: SlotId, date: Date) -> (Value, Date) {
        let mut write = self.slots[slot.0].latest;
        let near = if self.histories.0.contains_key(&slot) { 1 } else { NEAR };
        for _ in 0..near {
            if write == NONE || self.log[write].date() <= date {
                return self.version(slot, write);
            }
            write = self.log[write].previous;
        }
        let history = self.index(slot);
        let write = history.count_up_to(date).checked_sub(1).map_or(NONE, |at| history.writes[at]);
        self.version(slot, write)
    }

    /// The version of `slot` that has `n` versions before it. O(1), amortised over the writes.
    pub fn nth_version(&mut self, slot: SlotId, n: usize) -> Option<(Value, Date)> {
        let write = match n {
            0 => NONE,
            _ if self.slots[slot.0].latest == NONE => return None,
            _ => *self.index(slot).writes.get(n - 1)?,
        };
        Some(self.version(slot, write))
    }

    #[inline]
    fn version(&mut self, slot: SlotId, write: u32) -> (Value, Date) {
        let date = match write {
            NONE => self.born(self.owner(slot)),
            _ => self.log[write].date(),
        };
        let value = self.value_after(slot, write);
        if self.is_recording() {
            self.note_version(slot, value);
        }
        (value, date)
    }

    /// The first entry of `date` or later that is not forgotten. O(log length).
    pub fn first_entry_from(&self, date: Date) -> u32 {
        let (date, mut low, mut high) = (date.max(self.horizon), 0, self.log.len());
        while low < high {
            let middle = low + (high - low) / 2;
            if self.log[middle].date() < date {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }

    /// The first change that a program can see from the entry `from` on, with its entry and date.
    pub fn next_happening(&self, from: u32) -> Option<(u32, Date, Happening)> {
        (from..self.log.len()).find_map(|at| {
            let entry = &self.log[at];
            let slot = SlotId(entry.subject);
            let happening = match entry.kind() {
                Kind::Settle => return None,
                Kind::Create if matches!(entry.id(), InstanceId::Name(_)) => return None,
                Kind::Create => Happening::Created(ObjectId(entry.subject)),
                _ if *self.attribute(slot) == STATUS => Happening::Removed(self.owner(slot)),
                _ => {
                    Happening::Changed(slot, self.value_after(slot, entry.previous), entry.value())
                }
            };
            Some((at, entry.date(), happening))
        })
    }

    /// The index of a slot that has been written, brought up to date.
    fn index(&mut self, slot: SlotId) -> &History {
        let history = self.histories.0.entry(slot).or_default();
        let known = history.writes.len();
        let last = history.writes.last().copied().unwrap_or(NONE);
        let mut write = self.slots[slot.0].latest;
        while write != last {
            history.writes.push(write);
            history.dates.push(self.log[write].date());
            write = self.log[write].previous;
        }
        history.writes[known..].reverse();
        history.dates[known..].reverse();
        history
    }
}
