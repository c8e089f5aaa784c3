//! Defining layouts and routes, and following a route.

use crate::host::{define, Call, OwnedAtom, Prolog, Res, Stop, Term};
use crate::predicates::objects;
use crate::terms::errors::type_error;
use crate::terms::names::{atom, NAMES};
use crate::world::links::{links, links_mut, GENERATION};
use crate::world::session::{hidden_attribute, native, Session, Written};
use oolong_core::schema::{Attribute, Field, Initial, Layout, Type};
use oolong_core::term::hash::mix;
use oolong_core::world::Value;
use oolong_core::{Atom, Host};
use std::sync::atomic::Ordering::Release;

pub fn install() {
    define(c"define_layout", 5, define_layout);
    define(c"define_route", 4, define_route);
    define(c"forget_links", 0, forget_links);
    define(c"route", 4, route);
}

/// The attribute of a full name `name(#Class)`, or a hidden one.
pub fn attribute(term: Term) -> Res<&'static Attribute> {
    if let Some(name) = term.atom() {
        return hidden_attribute(name).ok_or_else(|| type_error("attribute", term));
    }
    let name = term.functor().ok_or_else(|| type_error("attribute", term))?.name();
    let [class] = term.args::<1>()?[0].args()?;
    let class = class.need_atom()?;
    let known = links().schema.attribute(name, class);
    Ok(known.unwrap_or_else(|| {
        let hash = mix(Prolog::hash(name), Prolog::hash(class)) as u64;
        links_mut().schema.intern(Attribute { name: keep(name), class: keep(class), hash })
    }))
}

fn keep(atom: Atom) -> Atom {
    OwnedAtom::of(atom).forever()
}

fn kept_atoms(list: Term) -> Res<Vec<Atom>> {
    list.items()?.into_iter().map(|item| item.need_atom().map(keep)).collect()
}

fn native_type(term: Term) -> Res<Type> {
    let name = term.functor().ok_or(Stop)?.name();
    let is = |text| name == atom(text);
    Ok(match () {
        () if is("any") => Type::Any,
        () if is("float") => Type::Float,
        () if is("number") => Type::Number,
        () if is("atom") => Type::Atom,
        () if is("string") => Type::String,
        () if is("atomic") => Type::Atomic,
        () if is("compound") => Type::Compound,
        () if is("nonvar") => Type::Bound,
        () if is("list") => Type::List,
        () if is("between") => {
            Type::Between(term.arg(1)?.need_number()?, term.arg(2)?.need_number()?)
        }
        () if is("oneof") => Type::OneOf(kept_atoms(term.arg(1)?)?),
        () if is("instance") => Type::Instance(keep(term.arg(1)?.need_atom()?)),
        () => Type::Other,
    })
}

/// `field(FullName, Type, Default)`, with Default `value(Term)` or `absent`.
fn field(term: Term) -> Res<Field> {
    let [name, kind, default] = term.args()?;
    let kind = native_type(kind)?;
    let initial = if default.is(NAMES.value) {
        let default = default.arg(1)?;
        match native(default, default.kind()) {
            Some(Value::Atom(atom)) => Initial::Value(Value::Atom(keep(atom))),
            value => value.map_or(Initial::Other, Initial::Value),
        }
    } else if kind == Type::Any {
        Initial::Unbound
    } else {
        Initial::Other
    };
    Ok(Field { attribute: attribute(name)?, kind, initial })
}

/// `define_layout(+Class, +Lineage, +Fields, +Names, +Standard)`: Names are `Name-Offset`.
fn define_layout(call: &Call) -> Res {
    let [class, lineage, fields, names, standard] = call.arguments();
    let fields = fields.items()?.into_iter().map(field).collect::<Res<Vec<_>>>()?;
    let name = |pair: Term| Ok((pair.arg(1)?.need_atom()?, pair.arg(2)?.need_number()?));
    let names = names.items()?.into_iter().map(name).collect::<Res<_>>()?;
    let layout = Layout::new(
        keep(class.need_atom()?),
        kept_atoms(lineage)?,
        fields,
        names,
        standard.is_true(),
    );
    links_mut().schema.define(layout);
    Ok(())
}

/// `define_route(+Owner, +ToInstance, +Message, +Key)`
fn define_route(call: &Call) -> Res {
    let [owner, to_instance, message, key] = call.arguments();
    let route = (keep(owner.need_atom()?), to_instance.is_true(), message.functor().ok_or(Stop)?);
    let key = key.need_number()?;
    links_mut().routes.insert(route, key);
    Ok(())
}

/// `forget_links`
fn forget_links(_: &Call) -> Res {
    let mut links = links_mut();
    links.schema.invalidate();
    links.routes.clear();
    GENERATION.fetch_add(1, Release);
    Ok(())
}

/// `route(+World, @Receiver, @Message, -Key)`: the first argument of the clause of `method/3`
/// that answers. Key stays unbound if Prolog must work that out.
fn route(call: &Call) -> Res {
    let [world, receiver, message, key] = call.arguments();
    let Some(selector) = message.functor() else { return Ok(()) };
    let mut session = Session::enter(call, world)?;
    let Some(written) = session.written(receiver) else {
        return objects::route(receiver, selector, key);
    };
    let route = match (session.object_of(written), written) {
        (Some(object), _) => session.ordinary_class(object).map(|class| (class, true, selector)),
        (None, Written::Name(name)) => Some((name, false, selector)),
        (None, Written::Instance(..)) => None,
    };
    route
        .and_then(|route| session.caches().route(route))
        .map_or(Ok(()), |found| key.answer_int(found))
}
