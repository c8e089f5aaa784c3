//! An ordered set of ids that is most often a single one, in 16 bytes.

use std::collections::hash_map::Entry;
use std::collections::BTreeSet;
use std::hash::Hash;
use std::ops::Bound::{Excluded, Unbounded};

pub enum Bucket<T> {
    One(T),
    #[allow(clippy::box_collection)] // The set itself would be half as large again.
    Many(Box<BTreeSet<T>>),
}

impl<T: Copy + Ord> Bucket<T> {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Bucket::One(_) => 1,
            Bucket::Many(set) => set.len(),
        }
    }

    /// The members that are greater than `after`, in order.
    #[inline]
    pub fn after(&self, after: Option<T>) -> impl Iterator<Item = T> + '_ {
        let (one, many) = match self {
            Bucket::One(one) => (Some(*one).filter(|&one| Some(one) > after), None),
            Bucket::Many(set) => (None, Some(members_after(set, after))),
        };
        one.into_iter().chain(many.into_iter().flatten())
    }
}

#[inline]
pub fn members_after<T: Copy + Ord>(
    set: &BTreeSet<T>,
    after: Option<T>,
) -> impl Iterator<Item = T> + '_ {
    set.range((after.map_or(Unbounded, Excluded), Unbounded)).copied()
}

/// A bucket for each key that has members.
pub struct Buckets<K, T>(rustc_hash::FxHashMap<K, Bucket<T>>);

impl<K, T> Default for Buckets<K, T> {
    fn default() -> Self {
        Buckets(Default::default())
    }
}

impl<K: Hash + Eq, T: Copy + Ord> Buckets<K, T> {
    #[inline]
    pub fn get(&self, key: &K) -> Option<&Bucket<T>> {
        self.0.get(key)
    }

    pub fn take(&mut self, key: &K) -> Option<Bucket<T>> {
        self.0.remove(key)
    }

    #[inline]
    pub fn insert(&mut self, key: K, member: T) {
        match self.0.entry(key).or_insert(Bucket::One(member)) {
            Bucket::One(one) if *one == member => {}
            bucket @ &mut Bucket::One(one) => {
                *bucket = Bucket::Many(Box::new([one, member].into()))
            }
            Bucket::Many(set) => drop(set.insert(member)),
        }
    }

    #[inline]
    pub fn remove(&mut self, key: K, member: T) {
        let Entry::Occupied(mut entry) = self.0.entry(key) else { return };
        let is_empty = match entry.get_mut() {
            Bucket::One(one) => *one == member,
            Bucket::Many(set) => set.remove(&member) && set.is_empty(),
        };
        if is_empty {
            entry.remove();
        }
    }
}
