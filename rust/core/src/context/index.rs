//! The clauses of the resource context: a stack, indexed by predicate and first argument.
//!
//! A key leads to the first clause that had it, and only a repeated key has a list. So using up
//! a resource, and putting it back, hash nothing.

use crate::bitset::BitSet;
use crate::Atom;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// The level of a resource that is used up or out of scope.
pub(super) const GONE: u32 = 0;
const NONE: u32 = u32::MAX;

/// What a first argument is indexed by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Int(i64),
    Atom(Atom),
    Functor(u64),
    Other,
}

#[derive(Clone, Copy, Debug)]
pub struct PredicateId(u32);

/// A clause by its place in the stack. A resource goes by the id of its first clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClauseId(pub u32);

/// One way of using a resource.
#[derive(Clone, Copy)]
pub struct Clause {
    /// `None` if the first argument could be anything.
    pub key: Option<Key>,
    /// Whether the key is all that there is to this clause.
    pub exact: bool,
    pub linear: bool,
    /// The step whose cell holds the clause, and its place there.
    pub cell: u32,
    pub argument: u32,
}

/// One cache line, which is all that finding a resource among many has to wait for.
#[repr(align(64))]
pub(super) struct Entry {
    pub clause: Clause,
    pub level: u32,
    pub resource: ClauseId,
    pub predicate: PredicateId,
    /// Its place among the clauses of its predicate.
    position: u32,
    /// The list of its key, or `NONE`.
    list: u32,
    ends_resource: bool,
}

/// Clauses that are not gone, in order.
type Live = Vec<ClauseId>;

#[derive(Default)]
struct Predicate {
    clauses: Vec<ClauseId>,
    /// The positions of the clauses that are not gone.
    live: BitSet,
    /// The first clause with each key. The keys stay in the entries, so that this is small.
    keyed: HashTable<ClauseId>,
    unkeyed: Live,
}

#[inline(always)]
fn hash(key: Option<Key>) -> u64 {
    key.map_or(0, |key| FxBuildHasher.hash_one(key))
}

impl Predicate {
    #[inline(always)]
    fn first_with(&self, key: Key, entries: &[Entry]) -> Option<ClauseId> {
        let key = Some(key);
        self.keyed.find(hash(key), |id| entries[id.0 as usize].clause.key == key).copied()
    }
}

/// What [`Context::sole`](super::Context::sole) finds.
pub enum Sole {
    Nothing,
    One(ClauseId),
    Unknown,
}

#[derive(Default)]
pub(super) struct Index {
    entries: Vec<Entry>,
    names: FxHashMap<Atom, PredicateId>,
    predicates: Vec<Predicate>,
    /// The list of each repeated key, with the clause that first repeated it.
    lists: Vec<(ClauseId, Live)>,
}

impl std::ops::Index<ClauseId> for Index {
    type Output = Entry;

    #[inline]
    fn index(&self, id: ClauseId) -> &Entry {
        &self.entries[id.0 as usize]
    }
}

impl Index {
    #[inline]
    pub fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    #[inline]
    pub fn predicate(&self, name: Atom) -> Option<PredicateId> {
        self.names.get(&name).copied()
    }

    /// Add a clause: a new resource, or an alternative of the last one.
    pub fn push(&mut self, name: Atom, clause: Clause, starts_resource: bool, level: u32) {
        let id = ClauseId(self.len());
        let predicate = *self.names.entry(name).or_insert_with(|| {
            self.predicates.push(Predicate::default());
            PredicateId(self.predicates.len() as u32 - 1)
        });
        let resource = match self.entries.last_mut() {
            Some(last) if !starts_resource => {
                last.ends_resource = false;
                last.resource
            }
            _ => id,
        };
        let own = &mut self.predicates[predicate.0 as usize];
        let position = own.clauses.len() as u32;
        own.clauses.push(id);
        let first = clause.key.and_then(|key| own.first_with(key, &self.entries));
        if first.is_none() && clause.key.is_some() {
            let rehash = |old: &ClauseId| hash(self.entries[old.0 as usize].clause.key);
            own.keyed.insert_unique(hash(clause.key), id, rehash);
        }
        let list = first.map_or(NONE, |first| self.list_of(first, id));
        let entry =
            Entry { clause, level: GONE, resource, predicate, position, list, ends_resource: true };
        self.entries.push(entry);
        self.set_clause_level(id, level);
    }

    fn list_of(&mut self, first: ClauseId, repeat: ClauseId) -> u32 {
        let entry = &mut self.entries[first.0 as usize];
        if entry.list == NONE {
            entry.list = self.lists.len() as u32;
            self.lists.push((repeat, Vec::from_iter((entry.level != GONE).then_some(first))));
        }
        entry.list
    }

    /// Remove the last clause. The rest of its resource must follow it.
    pub fn pop(&mut self) {
        let id = ClauseId(self.len() - 1);
        self.set_clause_level(id, GONE);
        let Some(entry) = self.entries.pop() else { return };
        let own = &mut self.predicates[entry.predicate.0 as usize];
        own.clauses.pop();
        let Some(key) = entry.clause.key else { return };
        if entry.list == NONE {
            if let Ok(found) = own.keyed.find_entry(hash(Some(key)), |&first| first == id) {
                found.remove();
            }
        } else if self.lists.pop_if(|list| list.0 == id).is_some() {
            let first = own.first_with(key, &self.entries).expect("a repeated key has a first");
            self.entries[first.0 as usize].list = NONE;
        }
    }

    #[inline(always)]
    pub fn set_level(&mut self, resource: ClauseId, level: u32) {
        let mut id = resource;
        while !self.set_clause_level(id, level).ends_resource {
            id.0 += 1;
        }
    }

    #[inline(always)]
    fn set_clause_level(&mut self, id: ClauseId, level: u32) -> &Entry {
        let entry = &mut self.entries[id.0 as usize];
        let live = level != GONE;
        if (std::mem::replace(&mut entry.level, level) != GONE) != live {
            let own = &mut self.predicates[entry.predicate.0 as usize];
            if live {
                own.live.insert(entry.position);
            } else {
                own.live.remove(entry.position);
            }
            if entry.clause.key.is_none() {
                set_member(&mut own.unkeyed, id, live);
            } else if entry.list != NONE {
                set_member(&mut self.lists[entry.list as usize].1, id, live);
            }
        }
        entry
    }

    /// The newest clause before `bound` that is not gone and may match `key`.
    #[inline(always)]
    pub fn before(
        &self,
        predicate: PredicateId,
        key: Option<Key>,
        bound: Option<ClauseId>,
    ) -> Option<ClauseId> {
        let own = &self.predicates[predicate.0 as usize];
        match key {
            Some(key) => self.keyed_before(own, key, bound.unwrap_or(ClauseId(NONE))),
            None => {
                let position = own.live.below(bound.map_or(NONE, |id| self[id].position))?;
                Some(own.clauses[position as usize])
            }
        }
    }

    fn keyed_before(&self, own: &Predicate, key: Key, bound: ClauseId) -> Option<ClauseId> {
        let last = |list: &Live| list[..list.partition_point(|&id| id < bound)].last().copied();
        let keyed = own.first_with(key, &self.entries).and_then(|first| match self[first].list {
            NONE => (first < bound && self[first].level != GONE).then_some(first),
            list => last(&self.lists[list as usize].1),
        });
        keyed.max(last(&own.unkeyed))
    }

    /// The one clause, gone or not, that may match `key`.
    #[inline(always)]
    pub fn sole(&self, predicate: PredicateId, key: Key) -> Sole {
        let own = &self.predicates[predicate.0 as usize];
        if !own.unkeyed.is_empty() {
            return Sole::Unknown;
        }
        let Some(first) = own.first_with(key, &self.entries) else { return Sole::Nothing };
        match self.lists.get(self[first].list as usize).map(|list| &list.1[..]) {
            None => Sole::One(first),
            Some([]) => Sole::Nothing,
            Some(&[id]) => Sole::One(id),
            Some(_) => Sole::Unknown,
        }
    }

    /// The clauses that are not gone.
    pub fn live(&self) -> impl Iterator<Item = &Clause> + '_ {
        (0..self.predicates.len() as u32).flat_map(move |predicate| {
            let before = move |bound| self.before(PredicateId(predicate), None, bound);
            std::iter::successors(before(None), move |&id| before(Some(id)))
                .map(|id| &self[id].clause)
        })
    }
}

fn set_member(list: &mut Live, id: ClauseId, member: bool) {
    let at = list.partition_point(|&other| other < id);
    if member {
        list.insert(at, id);
    } else {
        list.remove(at);
    }
}
