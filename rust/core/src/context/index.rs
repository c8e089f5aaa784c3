//! The clauses of the resource context: a stack, indexed by predicate and first argument.
//!
//! A key leads to the first clause that had it, and only a repeated key has a list. So using up
//! a resource, and putting it back, hash nothing. The lists show the resources that nothing has
//! used. Those that `&` gives back are in [`super::branches`].

use crate::bitset::BitSet;
use crate::Atom;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

pub(super) const NONE: u32 = u32::MAX;

/// What a first argument is indexed by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Int(i64),
    Atom(Atom),
    Functor(u64),
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PredicateId(u32);

/// A clause by its place in the stack. A resource goes by the id of its first clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClauseId(pub u32);

/// How often a resource is to be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Once,
    AtMostOnce,
    Freely,
}

/// One way of using a resource.
#[derive(Clone, Copy)]
pub struct Clause {
    /// `None` if the first argument could be anything.
    pub key: Option<Key>,
    /// Whether the key is all that there is to this clause.
    pub exact: bool,
    /// Whether it may share a variable with a goal.
    pub loose: bool,
    pub usage: Usage,
    /// The step whose cell holds the clause, and its place there.
    pub cell: u32,
    pub argument: u32,
}

/// The clauses that one search goes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Chain {
    All(PredicateId),
    Unkeyed(PredicateId),
    /// Those with the predicate and key of this clause, which is the first of them.
    Keyed(ClauseId),
    Loose,
}

/// For each [`Usage`], the oldest clause that is not hidden.
pub(super) type Floors = [ClauseId; 3];

/// One cache line, which is all that finding a resource among many has to wait for.
#[repr(align(64))]
pub(super) struct Entry {
    pub clause: Clause,
    /// In the first clause of a resource, the step that last used it, or 0.
    pub used_at: u32,
    pub resource: ClauseId,
    pub predicate: PredicateId,
    /// Its places in the lists of its predicate, of its key or lack of one, and of loose clauses.
    positions: [u32; 3],
    /// The list of its key, or `NONE`.
    list: u32,
    /// Whether its resource has other clauses.
    pub has_alternatives: bool,
    /// Whether the lists show it.
    pub shown: bool,
}

const _: () = assert!(size_of::<Entry>() == 64);

#[derive(Default)]
struct List {
    clauses: Vec<ClauseId>,
    /// The positions of those that are shown.
    shown: BitSet,
    /// Likewise for [`Usage::AtMostOnce`] and [`Usage::Freely`] alone, which less can hide.
    laxer: [BitSet; 2],
}

impl List {
    fn push(&mut self, id: ClauseId) -> u32 {
        self.clauses.push(id);
        self.clauses.len() as u32 - 1
    }

    #[inline(always)]
    fn show(&mut self, position: u32, usage: Usage, shown: bool) {
        self.shown.set(position, shown);
        if usage != Usage::Once {
            self.show_laxer(position, usage, shown);
        }
    }

    #[inline(never)]
    fn show_laxer(&mut self, position: u32, usage: Usage, shown: bool) {
        self.laxer[usage as usize - 1].set(position, shown);
    }

    /// The newest clause before a position that is shown and not hidden.
    #[inline(always)]
    fn below(&self, position: u32, floors: &Floors) -> Option<ClauseId> {
        let id = self.clauses[self.shown.below(position)? as usize];
        if id >= floors[Usage::Once as usize] {
            return Some(id);
        }
        self.laxer_below(position, floors)
    }

    #[inline(never)]
    fn laxer_below(&self, position: u32, floors: &Floors) -> Option<ClauseId> {
        let newest = |(set, floor): (&BitSet, &ClauseId)| {
            Some(self.clauses[set.below(position)? as usize]).filter(|id| id >= floor)
        };
        self.laxer.iter().zip(&floors[1..]).filter_map(newest).max()
    }

    fn before(&self, bound: ClauseId, floors: &Floors) -> Option<ClauseId> {
        let position = match self.clauses.last()? {
            &last if last < bound => NONE,
            _ => self.clauses.partition_point(|&id| id < bound) as u32,
        };
        self.below(position, floors)
    }
}

#[derive(Default)]
struct Predicate {
    all: List,
    /// The first clause with each key. The keys stay in the entries, so that this is small.
    keyed: HashTable<ClauseId>,
    unkeyed: List,
    /// How many of its clauses are linear, shown or not.
    linear: u32,
}

#[inline(always)]
fn hash(key: Option<Key>) -> u64 {
    key.map_or(0, |key| FxBuildHasher.hash_one(key))
}

#[derive(Default)]
pub(super) struct Index {
    entries: Vec<Entry>,
    names: FxHashMap<Atom, PredicateId>,
    predicates: Vec<Predicate>,
    /// The list of each repeated key.
    lists: Vec<List>,
    loose: List,
}

impl std::ops::Index<ClauseId> for Index {
    type Output = Entry;

    #[inline]
    fn index(&self, id: ClauseId) -> &Entry {
        &self.entries[id.0 as usize]
    }
}

impl std::ops::IndexMut<ClauseId> for Index {
    #[inline]
    fn index_mut(&mut self, id: ClauseId) -> &mut Entry {
        &mut self.entries[id.0 as usize]
    }
}

impl Index {
    /// The id of the next clause.
    #[inline]
    pub fn end(&self) -> ClauseId {
        ClauseId(self.entries.len() as u32)
    }

    #[inline]
    pub fn predicate(&self, name: Atom) -> Option<PredicateId> {
        self.names.get(&name).copied()
    }

    #[inline(always)]
    pub fn first_with(&self, predicate: PredicateId, key: Key) -> Option<ClauseId> {
        let (keyed, key) = (&self.predicates[predicate.0 as usize].keyed, Some(key));
        keyed.find(hash(key), |&id| self[id].clause.key == key).copied()
    }

    #[inline(always)]
    pub fn has_unkeyed(&self, predicate: PredicateId) -> bool {
        !self.predicates[predicate.0 as usize].unkeyed.clauses.is_empty()
    }

    #[inline(always)]
    pub fn is_repeated(&self, first: ClauseId) -> bool {
        self[first].list != NONE
    }

    pub fn names(&self) -> impl Iterator<Item = Atom> + '_ {
        self.names.keys().copied()
    }

    pub fn has_linear(&self, predicate: PredicateId) -> bool {
        self.predicates[predicate.0 as usize].linear > 0
    }

    pub fn newest_reusable(&self, predicate: PredicateId, bound: ClauseId) -> Option<ClauseId> {
        let all = &self.predicates[predicate.0 as usize].all;
        let position = all.clauses.partition_point(|&id| id < bound) as u32;
        Some(all.clauses[all.laxer[Usage::Freely as usize - 1].below(position)? as usize])
    }

    /// Add a clause: a new resource, or an alternative of the last one.
    pub fn push(&mut self, name: Atom, clause: Clause, starts_resource: bool) {
        let id = self.end();
        let predicate = *self.names.entry(name).or_insert_with(|| {
            self.predicates.push(Predicate::default());
            PredicateId(self.predicates.len() as u32 - 1)
        });
        let resource = match self.entries.last_mut() {
            Some(last) if !starts_resource => {
                last.has_alternatives = true;
                last.resource
            }
            _ => id,
        };
        let first = clause.key.and_then(|key| self.first_with(predicate, key));
        let list = first.map_or(NONE, |first| self.list_of(first));
        let own = &mut self.predicates[predicate.0 as usize];
        own.linear += u32::from(clause.usage != Usage::Freely);
        let by_key = match (clause.key, first) {
            (None, _) => own.unkeyed.push(id),
            (Some(_), Some(_)) => self.lists[list as usize].push(id),
            (key, None) => {
                let rehash = |old: &ClauseId| hash(self.entries[old.0 as usize].clause.key);
                own.keyed.insert_unique(hash(key), id, rehash);
                0
            }
        };
        let positions =
            [own.all.push(id), by_key, if clause.loose { self.loose.push(id) } else { NONE }];
        self.entries.push(Entry {
            clause,
            used_at: 0,
            resource,
            predicate,
            positions,
            list,
            has_alternatives: resource != id,
            shown: false,
        });
        self.show_clause(id, true);
    }

    fn list_of(&mut self, first: ClauseId) -> u32 {
        let entry = &mut self.entries[first.0 as usize];
        if entry.list == NONE {
            let mut list = List::default();
            list.push(first);
            if entry.shown {
                list.show(0, entry.clause.usage, true);
            }
            entry.list = self.lists.len() as u32;
            self.lists.push(list);
        }
        entry.list
    }

    /// Remove the last clause. The rest of its resource must follow it.
    pub fn pop(&mut self) {
        let id = ClauseId(self.end().0 - 1);
        if self[id].shown {
            self.show_clause(id, false);
        }
        let Some(entry) = self.entries.pop() else { return };
        let own = &mut self.predicates[entry.predicate.0 as usize];
        own.all.clauses.pop();
        own.linear -= u32::from(entry.clause.usage != Usage::Freely);
        if entry.clause.loose {
            self.loose.clauses.pop();
        }
        if entry.clause.key.is_none() {
            own.unkeyed.clauses.pop();
        } else if let Some(list) = self.lists.get_mut(entry.list as usize) {
            list.clauses.pop();
            // A list was made for its second clause, so this one is the last.
            if let [first] = list.clauses[..] {
                self.lists.pop();
                self[first].list = NONE;
            }
        } else if let Ok(found) = own.keyed.find_entry(hash(entry.clause.key), |&old| old == id) {
            found.remove();
        }
    }

    pub fn clauses_of(&self, resource: ClauseId) -> impl Iterator<Item = ClauseId> + '_ {
        (resource.0..self.end().0)
            .map(ClauseId)
            .take_while(move |&id| self[id].resource == resource)
    }

    /// Put a resource in the lists, or take it out. O(its clauses).
    #[inline(always)]
    pub fn show(&mut self, resource: ClauseId, shown: bool) {
        if self[resource].has_alternatives {
            self.show_alternatives(resource, shown);
        } else {
            self.show_clause(resource, shown);
        }
    }

    #[inline(never)]
    fn show_alternatives(&mut self, resource: ClauseId, shown: bool) {
        for at in 0..self.clauses_of(resource).count() as u32 {
            self.show_clause(ClauseId(resource.0 + at), shown);
        }
    }

    #[inline(always)]
    pub fn show_clause(&mut self, id: ClauseId, shown: bool) {
        let entry = &mut self.entries[id.0 as usize];
        entry.shown = shown;
        let (own, usage) = (&mut self.predicates[entry.predicate.0 as usize], entry.clause.usage);
        own.all.show(entry.positions[0], usage, shown);
        if entry.clause.key.is_none() {
            own.unkeyed.show(entry.positions[1], usage, shown);
        } else if entry.list != NONE {
            self.lists[entry.list as usize].show(entry.positions[1], usage, shown);
        }
        if entry.clause.loose {
            self.loose.show(entry.positions[2], usage, shown);
        }
    }

    /// The chains that a clause is in.
    pub fn chains(&self, id: ClauseId) -> impl Iterator<Item = Chain> {
        let entry = &self[id];
        let by_key = match (entry.clause.key, self.lists.get(entry.list as usize)) {
            (None, _) => Chain::Unkeyed(entry.predicate),
            (_, list) => Chain::Keyed(list.map_or(id, |list| list.clauses[0])),
        };
        let loose = entry.clause.loose.then_some(Chain::Loose);
        [Chain::All(entry.predicate), by_key].into_iter().chain(loose)
    }

    /// The newest clause of a chain that is before `bound`, shown and not hidden. In
    /// [`Chain::All`] the bound must be a member, and the key of [`Chain::Keyed`] repeated.
    #[inline(always)]
    pub fn before(
        &self,
        chain: Chain,
        bound: Option<ClauseId>,
        floors: &Floors,
    ) -> Option<ClauseId> {
        let list = match chain {
            Chain::All(predicate) => {
                let position = bound.map_or(NONE, |id| self[id].positions[0]);
                return self.predicates[predicate.0 as usize].all.below(position, floors);
            }
            Chain::Unkeyed(predicate) => &self.predicates[predicate.0 as usize].unkeyed,
            Chain::Keyed(first) => &self.lists[self[first].list as usize],
            Chain::Loose => &self.loose,
        };
        list.before(bound.unwrap_or(ClauseId(NONE)), floors)
    }
}
