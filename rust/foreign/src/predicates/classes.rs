//! What Prolog has worked out from the declarations: layouts, and the routes of messages.

use crate::errors::type_error;
use crate::ffi::{define, Call, Functor, OwnedAtom, Prolog, Res, Stop, Term};
use crate::names::{atom, NAMES};
use crate::predicates::objects;
use crate::session::{hidden_attribute, native, Session, Written};
use oolong_core::schema::{Attribute, Field, Initial, Layout, Schema, Type, METHODS};
use oolong_core::term::hash::mix;
use oolong_core::world::{ObjectId, Value};
use oolong_core::{Atom, Host};
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicU64, Ordering::Acquire, Ordering::Release};
use std::sync::{LazyLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

pub fn install() {
    define(c"define_layout", 5, define_layout);
    define(c"define_route", 4, define_route);
    define(c"forget_links", 0, forget_links);
    define(c"route", 4, route);
}

/// The class or unit, whether the receiver is an instance of it, and the message.
type Route = (Atom, bool, Functor);

#[derive(Default)]
struct Links {
    schema: Schema,
    routes: FxHashMap<Route, i64>,
}

static LINKS: LazyLock<RwLock<Links>> = LazyLock::new(RwLock::default);
static GENERATION: AtomicU64 = AtomicU64::new(0);

fn links() -> RwLockReadGuard<'static, Links> {
    LINKS.read().unwrap_or_else(PoisonError::into_inner)
}

fn links_mut() -> RwLockWriteGuard<'static, Links> {
    LINKS.write().unwrap_or_else(PoisonError::into_inner)
}

/// A world's own copy of the links that it uses, so that threads do not meet at the lock.
#[derive(Default)]
pub struct Caches {
    generation: u64,
    layouts: FxHashMap<Atom, &'static Layout>,
    routes: FxHashMap<Route, i64>,
}

impl Caches {
    #[inline]
    pub fn refresh(&mut self) -> &mut Caches {
        let generation = GENERATION.load(Acquire);
        if self.generation != generation {
            *self = Caches { generation, ..Caches::default() };
        }
        self
    }

    #[inline]
    pub fn layout(&mut self, class: Atom) -> Option<&'static Layout> {
        cached(&mut self.layouts, class, || links().schema.layout(class))
    }

    #[inline]
    fn route(&mut self, route: Route) -> Option<i64> {
        cached(&mut self.routes, route, || links().routes.get(&route).copied())
    }
}

#[inline]
fn cached<K: std::hash::Hash + Eq, V: Copy>(
    cache: &mut FxHashMap<K, V>,
    key: K,
    find: impl FnOnce() -> Option<V>,
) -> Option<V> {
    cache.get(&key).copied().or_else(|| find().map(|found| *cache.entry(key).or_insert(found)))
}

impl Session<'_> {
    /// The class of an instance that is active and has no methods of its own.
    #[inline(always)]
    pub fn ordinary_class(&mut self, object: ObjectId) -> Option<Atom> {
        if self.is_plain(object) && self.view().date.is_none() {
            return Some(self.layout(object).class);
        }
        self.altered_class(object)
    }

    fn altered_class(&mut self, object: ObjectId) -> Option<Atom> {
        let now = self.now();
        (self.is_active_at(object, now) && self.hidden_at(object, &METHODS, now) == Value::Absent)
            .then(|| self.class_at(object, now))
    }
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
    let mut session = Session::open(call, world)?;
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
