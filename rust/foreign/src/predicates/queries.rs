//! Queries, and the history.

use crate::host::{define, Call, Functor, Kind, OwnedAtom, Res, Stop, Term, Terms, Truth};
use crate::predicates::classes::attribute;
use crate::terms::errors::plain_error;
use crate::terms::names::{atom, atom_term, build, functor, list, NAMES};
use crate::world::links::{links, links_mut};
use crate::world::session::{attribute_term, native, Session, World};
use oolong_core::catalog::{Column, Topic};
use oolong_core::schema::CLASS;
use oolong_core::world::inferred::{Age, ColumnId, Condition, Demand, Key};
use oolong_core::world::{Happening, SlotId, Value};
use oolong_core::Atom;
use smallvec::SmallVec;
use std::sync::{Arc, LazyLock};

pub fn install() {
    define(c"define_column", 3, define_column);
    define(c"find_batch", 8, find_batch);
    define(c"referrer_batch", 6, referrer_batch);
    define(c"note_references", 2, note_references);
    define(c"first_entry", 3, first_entry);
    define(c"next_change", 6, next_change);
}

struct Words {
    equal: Functor,
    /// Each with the outcomes of a comparison that it allows.
    comparisons: [(Functor, [bool; 3]); 4],
    ascending: Functor,
    descending: Functor,
    root: Atom,
    scan: Atom,
    sort: Atom,
    test: Atom,
    unready: Atom,
}

static WORDS: LazyLock<Words> = LazyLock::new(|| Words {
    equal: functor("=", 2),
    comparisons: [
        (functor("<", 2), [true, false, false]),
        (functor("=<", 2), [true, true, false]),
        (functor(">", 2), [false, false, true]),
        (functor(">=", 2), [false, true, true]),
    ],
    ascending: functor("ascending", 1),
    descending: functor("descending", 1),
    root: atom("Object"),
    scan: atom("scan"),
    sort: atom("sort"),
    test: atom("test"),
    unready: atom("unready"),
});

/// The topic of `name`, `name(#Class)` or `name(_)`, and whether the term is ground.
#[inline]
fn topic(name: Term) -> Option<(Topic, bool)> {
    if let Some(name) = name.atom() {
        return Some((Topic::Attribute(name, None), true));
    }
    let (short, 1) = name.name_arity()? else { return None };
    let class = name.arg(1).ok()?;
    if !class.is_ground() {
        return Some((Topic::Attribute(short, None), false));
    }
    let class = (class.is(NAMES.hash) && class.get_arg(1, class)).then(|| class.atom())??;
    Some((Topic::Attribute(short, Some(class)), true))
}

/// `define_column(+Class, +Attribute, +Heirs)`: each heir is `Class-FullName`, or `Class-[]` if
/// only a message can read the attribute. For Attribute `[]`, the column is of the instances.
fn define_column(call: &Call) -> Res {
    let [class, name, heirs] = call.arguments();
    let keep = |name| OwnedAtom::of(name).forever();
    let topic = match topic(name).ok_or(Stop)?.0 {
        Topic::Attribute(short, owner) if !name.is_nil() => {
            Topic::Attribute(keep(short), owner.map(keep))
        }
        _ => Topic::Members,
    };
    let heir = |pair: Term| {
        let [class, full] = pair.args()?;
        Ok((keep(class.need_atom()?), (!full.is_nil()).then(|| attribute(full)).transpose()?))
    };
    let heirs = heirs.items()?.into_iter().map(heir).collect::<Res<_>>()?;
    let key = (keep(class.need_atom()?), topic);
    links_mut().schema.columns.insert(key, Arc::new(Column { topic, heirs }));
    Ok(())
}

/// `None` if Prolog has yet to define it.
#[inline]
fn column(world: &mut World, class: Atom, topic: Topic) -> Option<ColumnId> {
    world.column(class, topic).or_else(|| {
        let defined = links().schema.columns.get(&(class, topic)).cloned();
        Some(world.add_column(class, defined?))
    })
}

/// `None` if Prolog must look at it first. `part` is a handle for this to use.
#[inline]
fn condition(session: &mut Session, class: Atom, term: Term, part: Term) -> Res<Option<Condition>> {
    let (words, Some(functor)) = (&*WORDS, term.compound_functor()) else { return Ok(None) };
    let Some((topic, is_ground)) = term.get_arg(1, part).then(|| topic(part)).flatten() else {
        return Ok(None);
    };
    let demand = if term.get_arg(2, part) {
        let kind = part.kind();
        let comparison = words.comparisons.iter().find(|comparison| comparison.0 == functor);
        match (comparison, native(part, kind)) {
            (None, _) if functor != words.equal => return Ok(None),
            _ if !is_ground => Demand::Other,
            (None, Some(value)) => Key::of_native(value).map_or(Demand::Other, Demand::Equal),
            (Some(allowed), Some(number @ (Value::Int(_) | Value::Float(_)))) => {
                Demand::Compare(allowed.1, number)
            }
            _ if !part.is_ground() => Demand::Other,
            (None, None) => Demand::Equal(session.identity_of(part)?),
            _ if matches!(kind, Kind::Integer | Kind::Rational) => Demand::Other,
            _ => return Ok(None),
        }
    } else if functor == words.ascending || functor == words.descending {
        Demand::Order { descending: functor == words.descending }
    } else {
        return Ok(None);
    };
    Ok(column(session, class, topic).map(|column| Condition { column, demand }))
}

fn age(term: Term) -> Option<Age> {
    term.natural().map(|age| Age(age as u32))
}

/// Let the log vouch for the terms that queries keep having to look at.
#[inline]
fn settle_if_due(session: &mut Session) -> Res {
    if !session.is_recording() && session.is_settling_due() {
        match session.unchecked().len() > 32 {
            true => session.claim_unchecked()?,
            false => drop(session.settle_ground()?),
        }
    }
    Ok(())
}

/// `find_batch(+World, +Class, @Conditions, +After, +Most, -Found, -Last, -Needs)`: about Most
/// candidates after the one of age After, or from the start for `[]`. Last stays unbound if there
/// are no more. Needs stays unbound if they are just the answers. Otherwise Prolog must `test`
/// them, also `sort` them, `scan` the instances instead, or first prepare a world that is `unready`.
fn find_batch(call: &Call) -> Res {
    let [world, class, written, after, most, found, last, needs] = call.arguments();
    let (mut session, words) = (Session::enter(call, world)?, &*WORDS);
    if session.view().date.is_some() || session.is_explaining() {
        return needs.unify_atom(words.scan);
    } else if !session.is_prepared() || written.length().is_none() {
        return needs.unify_atom(words.unready);
    }
    let (class, [item, rest, part]) = (class.need_atom()?, Term::several()?);
    let (mut conditions, mut more) = (SmallVec::<[_; 4]>::new(), written.get_list(item, rest));
    while more {
        match condition(&mut session, class, item, part)? {
            Some(condition) => conditions.push(condition),
            None => return needs.unify_atom(words.unready),
        }
        more = rest.get_list(item, rest);
    }
    settle_if_due(&mut session)?;
    let members = |world: &mut World| column(world, class, Topic::Members);
    let most = most.natural().ok_or(Stop)? as usize;
    let batch = World::query(&mut session, members, &conditions, age(after), most);
    let Some(batch) = batch.map_err(plain_error(world))? else {
        return needs.unify_atom(words.unready);
    };
    (!batch.found.is_empty()).or_stop()?;
    if batch.needs_sort || batch.needs_test {
        needs.unify_atom(if batch.needs_sort { words.sort } else { words.test })?;
    }
    batch.last.map_or(Ok(()), |age| last.answer_int(age.0.into()))?;
    let handles = Terms::new(2)?;
    rest.put_nil();
    for &object in batch.found.iter().rev() {
        session.put_object(object, handles)?;
        rest.put_list(handles.get(0), rest)?;
    }
    found.unify(rest)
}

/// `referrer_batch(+World, +O, +After, +Most, -Found, -Last)`: Found is a list of
/// `Referrer-Attribute`, or else `scan` or `unready`. The rest is as in `find_batch/8`.
fn referrer_batch(call: &Call) -> Res {
    let [world, target, after, most, found, last] = call.arguments();
    let mut session = Session::enter(call, world)?;
    if session.view().date.is_some() {
        return found.unify_atom(WORDS.scan);
    }
    let all = session.is_prepared().then(|| column(&mut session, WORDS.root, Topic::Members));
    let Some(all) = all.flatten() else { return found.unify_atom(WORDS.unready) };
    settle_if_due(&mut session)?;
    let (key, most) = (session.identity_of(target)?, most.need_number()?);
    let (slots, next) =
        World::referrers(&mut session, all, key, age(after), most).map_err(plain_error(world))?;
    let mut pairs = Vec::new();
    for (slot, id) in slots {
        if session.bring(id)?.compare(target).is_eq() {
            let referrer = session.object_term(session.owner(slot))?;
            pairs.push(build(NAMES.pair, &[referrer, attribute_term(session.attribute(slot))?])?);
        }
    }
    next.map_or(Ok(()), |age| last.answer_int(age.0.into()))?;
    found.unify(list(&pairs)?)
}

/// `note_references(+World, +O)`: call this right after O is created or written.
fn note_references(call: &Call) -> Res {
    let [world, instance] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let object = session.object(instance).ok_or(Stop)?;
    for id in session.new_terms(object) {
        if let oolong_core::world::Source::Stacks(_) = session.source(id) {
            let term = session.bring(id)?;
            session.note_reference(Value::Term(id), term);
        }
    }
    Ok(())
}

/// `first_entry(+World, +Date, -N)`: the first entry of the history at Date or later.
fn first_entry(call: &Call) -> Res {
    let [world, date, n] = call.arguments();
    let mut session = Session::enter(call, world)?;
    session.note_everything();
    n.unify_int(session.first_entry_from(date.need_number()?).into())
}

/// `next_change(+World, +N, +Until, -Date, -Change, -Next)`: the first change from the entry N on,
/// if it is no later than Until. Next is the entry of the one after it, and unbound if none.
fn next_change(call: &Call) -> Res {
    let [world, n, until, date, change, next] = call.arguments();
    let (mut session, until) = (Session::enter(call, world)?, until.need_number::<u64>()?);
    let find = |world: &World, from| world.next_happening(from).filter(|found| found.1 <= until);
    let (at, when, happening) = find(&session, n.need_number()?).ok_or(Stop)?;
    find(&session, at + 1).map_or(Ok(()), |later| next.answer_int(later.0.into()))?;
    date.unify_int(when as i64)?;
    change.unify(match happening {
        Happening::Created(object) => build(functor("created", 1), &[session.object_term(object)?]),
        Happening::Removed(object) => build(functor("removed", 1), &[session.object_term(object)?]),
        Happening::Changed(slot, old, new) => {
            let instance = session.object_term(session.owner(slot))?;
            if session.is_recording() {
                World::note_read(&mut session, slot);
                [old, new].into_iter().for_each(|value| session.note_version(slot, value));
            }
            let (old, new) = (shown(&mut session, slot, old)?, shown(&mut session, slot, new)?);
            let name = attribute_term(session.attribute(slot))?;
            build(functor("changed", 4), &[instance, name, old, new])
        }
    }?)
}

/// A variable for a value that is absent.
fn shown(session: &mut Session, slot: SlotId, value: Value) -> Res<Term> {
    let term = Term::new()?;
    match value {
        Value::Absent if *session.attribute(slot) == CLASS => {
            atom_term(session.layout(session.owner(slot)).class)
        }
        Value::Absent => Ok(term),
        _ => session.unify(term, value).map(|()| term),
    }
}
