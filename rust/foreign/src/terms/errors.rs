//! The one place where faults become ISO error terms.

use crate::host::{OwnedAtom, Res, Stop, Term};
use crate::terms::names::{atom_term, build, functor, int_term};
use oolong_core::term::NodeId;
use oolong_core::{Error, FileFault, Malformed};
use std::io::ErrorKind;

#[derive(Clone, Copy)]
enum Part<'a> {
    Text(&'a str),
    Int(i64),
    Term(Term),
    Unbound,
    Compound(&'a str, &'a [Part<'a>]),
}

use Part::{Compound, Text};

impl Part<'_> {
    fn term(self) -> Res<Term> {
        match self {
            Text(text) => atom_term(OwnedAtom::new(text.as_bytes())?.0),
            Part::Int(n) => int_term(n),
            Part::Term(term) => Ok(term),
            Part::Unbound => Term::new(),
            Compound(name, parts) => {
                let arguments = parts.iter().map(|part| part.term()).collect::<Res<Vec<_>>>()?;
                build(functor(name, parts.len()), &arguments)
            }
        }
    }
}

#[cold]
fn raise(formal: Part, comment: Option<&str>) -> Stop {
    let context = [Part::Unbound, comment.map_or(Part::Unbound, Text)];
    let error = Compound("error", &[formal, Compound("context", &context)]).term();
    error.map_or(Stop, Term::raise)
}

pub fn instantiation_error() -> Stop {
    raise(Text("instantiation_error"), None)
}

/// An instantiation error if the culprit is unbound.
pub fn type_error(wanted: &str, culprit: Term) -> Stop {
    if culprit.is_variable() {
        return instantiation_error();
    }
    raise(Compound("type_error", &[Text(wanted), Part::Term(culprit)]), None)
}

pub fn domain_error(wanted: &str, culprit: Term) -> Stop {
    raise(Compound("domain_error", &[Text(wanted), Part::Term(culprit)]), None)
}

pub fn resource_error(resource: &str) -> Stop {
    raise(Compound("resource_error", &[Text(resource)]), None)
}

pub fn busy(state: Term) -> Stop {
    let formal = [Text("access"), Text("world"), Part::Term(state)];
    raise(Compound("permission_error", &formal), Some("it is another thread's, or in use"))
}

/// A connective was ended in a context that it was not begun in.
pub fn stale_continuation(_: oolong_core::context::Stale) -> Stop {
    let formal = [Text("resume"), Text("continuation"), Text("resources")];
    raise(Compound("permission_error", &formal), None)
}

/// A tabled goal matched an assumption of its caller's that no answer can account for.
pub fn callers_assumption(kind: &'static str, head: Term) -> Stop {
    raise(Compound("permission_error", &[Text("table"), Text(kind), Part::Term(head)]), None)
}

/// Raise an error of the core. `subject` is the term or file worked on, and `part` finds the
/// term of one of its nodes.
pub fn core_error(error: Error, subject: Term, part: impl Fn(NodeId) -> Res<Term>) -> Stop {
    let about = |node, raise: &dyn Fn(Term) -> Stop| part(node).map_or(Stop, raise);
    match error {
        Error::Interrupted => Stop,
        Error::TooLarge(what) => resource_error(what),
        Error::Cyclic => type_error("acyclic_term", subject),
        Error::Unportable(node) => about(node, &|term| type_error("portable_term", term)),
        Error::Malformed(wanted, node) => about(node, &|term| match wanted {
            Malformed::Unbound => raise(Text("instantiation_error"), Some("in a definition")),
            Malformed::Definition => type_error("definition", term),
            Malformed::Head | Malformed::Goal => type_error("callable", term),
            Malformed::Label => domain_error("head_of_label", term),
            Malformed::Variables => type_error("variables", term),
        }),
        Error::File(fault) => file_error(fault, subject),
        Error::Io(error) => io_error(&error, subject),
    }
}

/// [`core_error`] for work that blames no node.
pub fn plain_error(subject: Term) -> impl Fn(Error) -> Stop {
    move |error| core_error(error, subject, |_| Ok(subject))
}

pub fn file_error(fault: FileFault, file: Term) -> Stop {
    let raise = |cause| {
        raise(Compound("domain_error", &[Compound("world_file", &[cause]), Part::Term(file)]), None)
    };
    match fault {
        FileFault::NotAWorldFile => raise(Text("not_a_world_file")),
        FileFault::Truncated => raise(Text("truncated")),
        FileFault::Altered => raise(Text("altered")),
        FileFault::Newer(version) => raise(Compound("newer", &[Part::Int(version.into())])),
        FileFault::Malformed => raise(Text("malformed")),
    }
}

fn io_error(error: &std::io::Error, file: Term) -> Stop {
    let (file, cause) = (Part::Term(file), error.to_string());
    let raise = |name, parts: &[Part]| raise(Compound(name, parts), Some(&cause));
    match error.kind() {
        ErrorKind::NotFound => raise("existence_error", &[Text("source_sink"), file]),
        _ => raise("permission_error", &[Text("open"), Text("source_sink"), file]),
    }
}
