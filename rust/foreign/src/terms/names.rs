//! The atoms and functors that the predicates use, and helpers to build terms.

use crate::host::{Functor, OwnedAtom, Res, Term, Terms};
use oolong_core::Atom;
use std::sync::LazyLock;

pub fn atom(text: &str) -> Atom {
    OwnedAtom::new(text.as_bytes()).expect("a name is valid text").forever()
}

pub fn functor(name: &str, arity: usize) -> Functor {
    Functor::new(atom(name), arity)
}

macro_rules! names {
    (atoms { $($atom:ident: $text:literal,)* } functors { $($functor:ident: $name:literal / $arity:expr,)* }) => {
        pub struct Names {
            $(pub $atom: Atom,)*
            $(pub $functor: Functor,)*
        }

        pub static NAMES: LazyLock<Names> = LazyLock::new(|| Names {
            $($atom: atom($text),)*
            $($functor: functor($name, $arity as usize),)*
        });
    };
}

names! {
    atoms {
        absent: "absent",
        class: "class",
        closed: "closed",
        empty: "",
        memory_limit: "oolong_memory_limit",
        methods: "methods",
        no: "false",
        open: "open",
        past: "past",
        retired: "retired",
        scope: "oolong_scope",
        status: "status",
        types: "oolong_types",
        v: "v",
        yes: "true",
    }
    functors {
        all: "all" / 2,
        assign: ":=" / 2,
        colon: ":" / 2,
        hash: "#" / 1,
        pair: "-" / 2,
        value: "value" / 1,
    }
}

pub fn build(functor: Functor, arguments: &[Term]) -> Res<Term> {
    let handles = Terms::new(arguments.len())?;
    for (at, &argument) in arguments.iter().enumerate() {
        handles.get(at).put(argument)?;
    }
    let term = Term::new()?;
    term.put_compound(functor, handles).map(|()| term)
}

/// `Module:Name(Argument...)`.
pub fn qualified(module: &str, name: &str, arguments: &[Term]) -> Res<Term> {
    let goal = build(functor(name, arguments.len()), arguments)?;
    build(NAMES.colon, &[atom_term(atom(module))?, goal])
}

/// `v(Argument...)`.
pub fn tuple(arguments: &[Term]) -> Res<Term> {
    build(Functor::new(NAMES.v, arguments.len()), arguments)
}

pub fn list(items: &[Term]) -> Res<Term> {
    let list = Term::new()?;
    list.unify_nil()?;
    items.iter().rev().try_for_each(|&item| list.put_list(item, list)).map(|()| list)
}

pub fn atom_term(atom: Atom) -> Res<Term> {
    Term::new().inspect(|term| term.put_atom(atom))
}

pub fn int_term(n: i64) -> Res<Term> {
    let term = Term::new()?;
    term.put_int(n).map(|()| term)
}

/// `#Name`.
pub fn hashed(name: Atom) -> Res<Term> {
    build(NAMES.hash, &[atom_term(name)?])
}
