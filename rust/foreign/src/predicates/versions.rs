//! Snapshots, restores, hashes, diffs and forgetting.

use crate::host::{define, Call, Functor, Prolog, Res, Stop, Term, Terms};
use crate::predicates::classes::attribute;
use crate::terms::cells::Cells;
use crate::terms::errors::plain_error;
use crate::terms::memory::{hold_snapshot, poll, Pace};
use crate::terms::names::{build, functor, hashed, int_term, list, NAMES};
use crate::world::blanks::blank;
use crate::world::fetch::{unpack, Parcel};
use crate::world::session::{attribute_term, instance_term, world_term, Session};
use crate::world::settle::term_hash;
use crate::world::snapshot::{snapshot, Snapshot, SNAPSHOT};
use oolong_core::schema::Attribute;
use oolong_core::world::{Difference, Held, InstanceId, Value};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::LazyLock;

pub fn install() {
    define(c"take_snapshot", 2, take_snapshot);
    define(c"take_snapshot", 3, take_snapshot_with);
    define(c"restore_snapshot", 2, restore_snapshot);
    define(c"begin_travel", 1, begin_travel);
    define(c"resume_snapshot", 3, resume_snapshot);
    define(c"snapshot_depths", 4, snapshot_depths);
    define(c"snapshot_named_count", 2, snapshot_named_count);
    define(c"snapshot_differences", 4, snapshot_differences);
    define(c"date_depth", 3, date_depth);
    define(c"named_since", 3, named_since);
    define(c"rewind", 2, rewind);
    define(c"loose_values", 3, loose_values);
    define(c"state_hash", 4, state_hash);
    define(c"forgotten", 3, forgotten);
}

/// `take_snapshot(+World, -Snapshot)`
fn take_snapshot(call: &Call) -> Res {
    let [world, handle] = call.arguments();
    answer_snapshot(Session::enter(call, world)?, None, handle)
}

/// `take_snapshot(+World, +Kept, -Snapshot)`: `resume_snapshot/3` gives back a copy of Kept.
fn take_snapshot_with(call: &Call) -> Res {
    let [world, kept, handle] = call.arguments();
    answer_snapshot(Session::enter(call, world)?, Some(kept), handle)
}

fn answer_snapshot(mut session: Session, kept: Option<Term>, handle: Term) -> Res {
    let blob = Term::new()?;
    SNAPSHOT.put(blob, session.take_snapshot_with(kept)?);
    hold_snapshot(blob.need_atom()?, session.steps());
    handle.unify(blob)
}

/// `restore_snapshot(+World, +Snapshot)`
fn restore_snapshot(call: &Call) -> Res {
    let [world, handle] = call.arguments();
    Session::enter(call, world)?.restore_snapshot(snapshot(call, handle)?)
}

/// `begin_travel(+World)`: backtracking to before this undoes the moves of `search_visit/4`.
fn begin_travel(call: &Call) -> Res {
    let [world] = call.arguments();
    let mut session = Session::enter(call, world)?;
    session.bring_hot()?;
    session.begin_travel()
}

/// `resume_snapshot(+World, +Snapshot, -Kept)`: Kept shares its variables with the world.
fn resume_snapshot(call: &Call) -> Res {
    let [world, handle, kept] = call.arguments();
    let (mut session, snapshot) = (Session::enter(call, world)?, snapshot(call, handle)?);
    session.begin_travel()?;
    session.travel_to(snapshot, kept)
}

/// `snapshot_depths(+S1, +S2, -Depth1, -Common)`: the entries in S1's history, and in both.
fn snapshot_depths(call: &Call) -> Res {
    let [first, second, depth, common] = call.arguments();
    let (first, second) = (snapshot(call, first)?, snapshot(call, second)?);
    depth.unify_int(first.depth().into())?;
    common.unify_int(first.common_depth(second).into())
}

/// `snapshot_named_count(+Snapshot, -Count)`: how many named instances it has met.
fn snapshot_named_count(call: &Call) -> Res {
    let [handle, count] = call.arguments();
    count.unify_int(snapshot(call, handle)?.named_count() as i64)
}

/// The terms of one snapshot. Each record is copied once.
struct Side<'a> {
    snapshot: &'a Snapshot,
    copies: FxHashMap<*const Parcel, (Term, FxHashMap<u32, usize>)>,
}

impl Side<'_> {
    fn term(&mut self, attribute: &'static Attribute, held: &Held<Prolog>) -> Res<Term> {
        let (parcel, id) = match held {
            Held::Plain(value) => return plain_term(*value),
            Held::Unset => return blank(attribute)?.arg(1),
            Held::Ground(batch, id) => (batch.parcel_of(*id), *id),
            Held::Loose(at) => self.snapshot.loose().map(|all| (all, all.ids[*at])).ok_or(Stop)?,
        };
        let (copy, places) = match self.copies.entry(parcel) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert((unpack(parcel)?, parcel.ids.iter().map(|id| id.0).zip(1..).collect()))
            }
        };
        copy.arg(places[&id.0])
    }
}

/// A variable for a value that is absent.
fn plain_term(value: Value) -> Res<Term> {
    let term = Term::new()?;
    match value {
        Value::Int(n) => term.put_int(n)?,
        Value::Float(bits) => term.unify_float(f64::from_bits(bits))?,
        Value::Atom(atom) => term.put_atom(atom),
        _ => {}
    }
    Ok(term)
}

/// `snapshot_differences(+World, +S1, +S2, -Differences)`: each `created(O)`, `removed(O)` and
/// `changed(O, Attribute, Old, New)`, the last also for every value that holds a variable.
fn snapshot_differences(call: &Call) -> Res {
    static FUNCTORS: LazyLock<[Functor; 3]> =
        LazyLock::new(|| [functor("created", 1), functor("removed", 1), functor("changed", 4)]);
    let [created, removed, changed] = *FUNCTORS;
    let [world, first, second, result] = call.arguments();
    let snapshots = [snapshot(call, first)?, snapshot(call, second)?];
    let found = Session::enter(call, world)?.differences(snapshots, &mut poll());
    let [mut before, mut after] =
        snapshots.map(|snapshot| Side { snapshot, copies: <_>::default() });
    let (mut terms, mut pace) = (Vec::new(), Pace::default());
    for (id, class, difference) in &found.map_err(plain_error(world))? {
        pace.step()?;
        let instance = match *id {
            InstanceId::Name(name) => hashed(name)?,
            InstanceId::Number(number) => instance_term(hashed(*class)?, number)?,
        };
        match difference {
            Difference::Created => terms.push(build(created, &[instance])?),
            Difference::Removed => terms.push(build(removed, &[instance])?),
            Difference::Values(values) => {
                for (attribute, [old, new]) in values {
                    let (old, new) = (before.term(attribute, old)?, after.term(attribute, new)?);
                    terms.push(build(changed, &[instance, attribute_term(attribute)?, old, new])?);
                }
            }
        }
    }
    result.unify(list(&terms)?)
}

/// `date_depth(+World, +Date, -Depth)`: the entries of the history up to Date.
fn date_depth(call: &Call) -> Res {
    let [world, date, depth] = call.arguments();
    depth.unify_int(Session::enter(call, world)?.depth_at(date.need_number()?).into())
}

/// `named_since(+World, +Depth, -Entries)`: the later entries that create named instances.
fn named_since(call: &Call) -> Res {
    let [world, depth, entries] = call.arguments();
    let found = Session::enter(call, world)?.named_since(depth.need_number()?).into_iter();
    entries.unify(list(&found.map(|at| int_term(at.into())).collect::<Res<Vec<_>>>()?)?)
}

/// `rewind(+World, +Depth)`: keep only the first Depth entries, with their values as they are now.
fn rewind(call: &Call) -> Res {
    let [world, depth] = call.arguments();
    let (mut session, depth) = (Session::enter(call, world)?, depth.need_number()?);
    let mut pace = Pace::default();
    for id in session.recorded_since(depth) {
        pace.step()?;
        session.bring(id)?;
    }
    session.begin_empty()?;
    session.rewind(depth);
    Ok(())
}

pub fn attributes(names: Term) -> Res<Vec<&'static Attribute>> {
    names.items()?.into_iter().map(attribute).collect()
}

/// `loose_values(+World, +Ignored, -Values)`: the current values that hold variables or cycles,
/// as `v(Instance, Attribute, Value)` in an order that does not depend on the history. Call it
/// before a hash.
fn loose_values(call: &Call) -> Res {
    let [world, ignored, values] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let mut loose = session.settle_ground()?.terms;
    if loose.is_empty() {
        return values.unify_nil();
    }
    let (ignored, v) = (attributes(ignored)?, Functor::new(NAMES.v, 3));
    let attribute = |id| session.attribute(session.slot_of(id));
    loose.retain(|&(id, _)| session.is_current(id) && !ignored.contains(&attribute(id)));
    loose.sort_by_cached_key(|loose| session.slot_key(session.slot_of(loose.0)));
    let terms = loose.into_iter().map(|(id, term)| {
        let instance = session.object_term(session.owner(session.slot_of(id)))?;
        build(v, &[instance, attribute_term(attribute(id))?, term])
    });
    values.unify(list(&terms.collect::<Res<Vec<_>>>()?)?)
}

/// The hash of a world, given that of its ground values and a term that stands for the others.
pub fn with_loose(hash: u128, loose: Term) -> Res<u128> {
    Ok(if loose.is_nil() { hash } else { hash.wrapping_add(term_hash(loose)?) })
}

/// `state_hash(+World, +Loose, -High, -Low)`
fn state_hash(call: &Call) -> Res {
    let [world, loose, high, low] = call.arguments();
    let ground = Session::enter(call, world)?.hash(&[], &mut poll()).map_err(plain_error(world))?;
    let hash = with_loose(ground, loose)?;
    high.unify_unsigned((hash >> 64) as u64)?;
    low.unify_unsigned(hash as u64)
}

/// `forgotten(+World, +Date, -NewWorld)`
fn forgotten(call: &Call) -> Res {
    let [world, date, result] = call.arguments();
    let mut session = Session::enter(call, world)?;
    session.claim_unchecked()?;
    let forgotten = session.forgotten_before(date.need_number()?, &mut poll());
    let (new, needed) = forgotten.map_err(plain_error(world))?;
    let (terms, content) = (Terms::new(needed.len())?, Term::new()?);
    for (at, &id) in needed.iter().enumerate() {
        session.fetch_at(session.location(id), terms.get(at))?;
    }
    content.put_compound(Functor::new(NAMES.v, needed.len()), terms)?;
    let root = world_term(new)?;
    Cells::new(root, Term::new()?).bind(0, content)?;
    result.unify(root)
}
