//! The usual cases of reading, writing and creating, each in one call. When a case is not
//! usual, or is an error, they change nothing and bind `Slow`, and Prolog takes over.

use crate::host::{define, Call, Kind, Res, Stop, Term, Truth};
use crate::terms::names::NAMES;
use crate::world::access::{examine, offset};
use crate::world::session::{instance_term, Session};
use oolong_core::schema::{Initial, Layout, Type};
use oolong_core::world::{InstanceId, ObjectId, Value};
use smallvec::SmallVec;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub fn install() {
    define(c"quick_get", 5, get);
    define(c"quick_get", 6, get_dated);
    define(c"quick_set", 5, set);
    define(c"quick_set", 6, set_dated);
    define(c"quick_unset", 4, unset);
    define(c"quick_new", 5, new);
}

/// The number of the next instance, in any world of this process.
pub static NEXT_NUMBER: AtomicU64 = AtomicU64::new(1);

/// `quick_get(+World, @O, @Attribute, ?Value, -Slow)`
fn get(call: &Call) -> Res {
    let [world, receiver, attribute, value, slow] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let Some(object) = session.object(receiver) else { return slow.unify_nil() };
    read(&mut session, object, [attribute, value, slow])
}

#[inline(always)]
fn read(session: &mut Session, object: ObjectId, [attribute, value, slow]: [Term; 3]) -> Res {
    let Some((slot, _)) = session.usual_slot(object, attribute) else { return slow.unify_nil() };
    let found = match session.view().date {
        None => session.value(slot),
        Some(date) if session.born(object) <= date => session.version_at(slot, date).0,
        Some(_) => return slow.unify_nil(),
    };
    session.unify(value, found)
}

/// `quick_get(+World, @O, @Attribute, ?Value, ?Date, -Slow)`
fn get_dated(call: &Call) -> Res {
    let [world, receiver, attribute, value, date, slow] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let now = session.now();
    let object = session.object(receiver);
    let object = object.filter(|&object| session.is_plain(object) && session.born(object) <= now);
    let Some(object) = object else { return slow.unify_nil() };
    let Some((slot, _)) = session.usual_slot(object, attribute) else { return slow.unify_nil() };
    let found = if let Some(date) = date.int() {
        let date = u64::try_from(date).map_err(|_| Stop)?;
        (session.born(object).max(session.horizon())..=now).contains(&date).or_stop()?;
        session.version_at(slot, date).0
    } else if date.is_variable() {
        let (found, written) = session.version_at(slot, now);
        date.unify_int(written as i64).map(|()| found)?
    } else {
        return slow.unify_nil();
    };
    session.unify(value, found)
}

/// `quick_set(+World, @O, @Attribute, @Value, -Slow)`
fn set(call: &Call) -> Res {
    let [world, receiver, attribute, value, slow] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let Some(object) = session.object(receiver) else { return slow.unify_nil() };
    write(&mut session, object, [attribute, value, slow], None)
}

/// `quick_set(+World, @O, @Attribute, @Value, ?Date, -Slow)`
fn set_dated(call: &Call) -> Res {
    let [world, receiver, attribute, value, date, slow] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let object = session.object(receiver).filter(|_| date.is_variable());
    let Some(object) = object else { return slow.unify_nil() };
    write(&mut session, object, [attribute, value, slow], Some(date))
}

#[inline(always)]
fn write(session: &mut Session, object: ObjectId, terms: [Term; 3], dated: Option<Term>) -> Res {
    let [attribute, term, slow] = terms;
    let Some((slot, field)) = session.usual_slot(object, attribute) else {
        return slow.unify_nil();
    };
    let (kind, native) = examine(term, &field.kind);
    if !(session.may_write() && session.accepts(&field.kind, term, native)) {
        return slow.unify_nil();
    }
    let old = session.value(slot);
    let date = session.clock() + u64::from(session.advances(old)?);
    dated.map_or(Ok(()), |dated| dated.unify_int(date as i64))?;
    let value = session.begin_value(term, kind, native)?;
    session.write(slot, value, date);
    Ok(())
}

/// `quick_unset(+World, @O, @Attribute, -Slow)`: write a variable that nobody has seen.
fn unset(call: &Call) -> Res {
    let [world, receiver, attribute, slow] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let object = session.object(receiver).filter(|_| session.may_write());
    let usual = object.and_then(|object| session.usual_slot(object, attribute));
    let Some((slot, _)) = usual.filter(|usual| usual.1.kind == Type::Any) else {
        return slow.unify_nil();
    };
    let old = session.value(slot);
    let date = session.clock() + u64::from(session.advances(old)?);
    session.begin_empty()?;
    let value = session.unset();
    session.write(slot, value, date);
    Ok(())
}

/// `quick_new(+World, @Class, -O, @Inits, -Slow)`
fn new(call: &Call) -> Res {
    let [world, class, instance, inits, slow] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let [init, rest, attribute, term] = Term::several()?;
    let name = (class.is(NAMES.hash) && class.get_arg(1, init)).then(|| init.atom()).flatten();
    let layout = name.and_then(|name| session.caches().layout(name));
    let usual = |layout: &&Layout| {
        layout.standard && instance.kind() == Kind::Variable && session.may_write()
    };
    let Some(layout) = layout.filter(usual) else { return slow.unify_nil() };

    let mut values: SmallVec<[_; 8]> = smallvec::smallvec![Value::Absent; layout.fields.len()];
    let mut given: SmallVec<[_; 8]> = smallvec::smallvec![false; layout.fields.len()];
    let mut terms = SmallVec::<[_; 8]>::new();
    rest.put(inits)?;
    while rest.get_list(init, rest) {
        let at = (init.is(NAMES.assign) && init.get_arg(1, attribute))
            .then(|| offset(layout, attribute));
        let Some(at) = at.flatten().map(|at| at as usize) else { return slow.unify_nil() };
        init.get_arg(2, term).or_stop()?;
        let wanted = &layout.fields[at].kind;
        let native = examine(term, wanted).1;
        if std::mem::replace(&mut given[at], true) || !session.accepts(wanted, term, native) {
            return slow.unify_nil();
        }
        match native {
            Some(number @ (Value::Int(_) | Value::Float(_))) => values[at] = number,
            Some(Value::Atom(atom)) if session.keeps(atom) => values[at] = Value::Atom(atom),
            _ => terms.push((at, term.copy()?)),
        }
    }
    if !rest.is_nil() {
        return slow.unify_nil();
    }
    for (at, field) in layout.fields.iter().enumerate().filter(|(at, _)| !given[*at]) {
        match field.initial {
            Initial::Value(default) => values[at] = default,
            _ => return slow.unify_nil(),
        }
    }
    let number = NEXT_NUMBER.fetch_add(1, Relaxed);
    instance.unify(instance_term(class, number)?)?;
    session.begin_values(&terms, &mut values)?;
    let date = session.clock();
    session.create(InstanceId::Number(number), layout, &values, date);
    Ok(())
}
