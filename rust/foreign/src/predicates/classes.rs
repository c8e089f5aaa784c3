//! Defining the layouts of classes.

use crate::host::{define, Call, OwnedAtom, Prolog, Res, Stop, Term};
use crate::terms::errors::type_error;
use crate::terms::names::{atom, NAMES};
use crate::world::blanks;
use crate::world::links::{links, links_mut};
use crate::world::session::{hidden_attribute, native};
use oolong_core::schema::{Attribute, Field, Initial, Layout, Type};
use oolong_core::term::hash::mix;
use oolong_core::world::Value;
use oolong_core::{Atom, Host};

pub fn install() {
    define(c"define_layout", 6, define_layout);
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
        links_mut().schema.intern(Attribute::new(keep(name), keep(class), hash))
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

/// `field(FullName, Type, Default, Reactions)`, with Default `value(Term)` or `absent`.
fn field(term: Term) -> Res<Field> {
    let [name, kind, default, reactions] = term.args()?;
    let kind = native_type(kind)?;
    let initial = if default.is(NAMES.value) {
        let default = default.arg(1)?;
        match native(default, default.kind()) {
            Some(Value::Atom(atom)) => Initial::Value(Value::Atom(keep(atom))),
            value => value.map_or(Initial::Other, Initial::Value),
        }
    } else if kind == Type::Any {
        Initial::Value(Value::UNSET)
    } else {
        Initial::Other
    };
    let attribute = attribute(name)?;
    if kind == Type::Any {
        blanks::forget(attribute);
    }
    let reactions = kept_atoms(reactions)?;
    if !reactions.is_empty() {
        attribute.watch();
    }
    Ok(Field { attribute, kind, initial, reactions })
}

/// `define_layout(+Class, +Lineage, +Fields, +Names, +Derived, +Standard)`: Names are `Name-Offset`.
fn define_layout(call: &Call) -> Res {
    let [class, lineage, fields, names, derived, standard] = call.arguments();
    let fields = fields.items()?.into_iter().map(field).collect::<Res<Vec<_>>>()?;
    let name = |pair: Term| Ok((pair.arg(1)?.need_atom()?, pair.arg(2)?.need_number()?));
    let names = names.items()?.into_iter().map(name).collect::<Res<_>>()?;
    let mut layout = Layout::new(
        keep(class.need_atom()?),
        kept_atoms(lineage)?,
        fields,
        names,
        standard.is_true(),
    );
    layout.derived = kept_atoms(derived)?;
    links_mut().schema.define(layout);
    Ok(())
}
