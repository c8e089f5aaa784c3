//! What Prolog needs to bring a stored world up to the classes as they are now.

use crate::host::{define, interruptible, Call, Res, Term};
use crate::predicates::classes::attribute;
use crate::terms::import::{Imported, Objects};
use crate::terms::memory::Pace;
use crate::terms::names::{list, tuple};
use crate::world::blanks;
use oolong_core::term::{Node, NodeId};

pub fn install() {
    define(c"define_blank", 2, define_blank);
    define(c"name_terms", 3, |call: &Call| interruptible(|| name_terms(call)));
}

/// `define_blank(+Attribute, +Variable)`: reading Attribute where it is unset gives such a variable.
fn define_blank(call: &Call) -> Res {
    let [name, variable] = call.arguments();
    blanks::define(attribute(name)?, variable)
}

/// `name_terms(@Term, +Names, -Found)`: each subterm `#Name` itself, for `setarg/3`. It is linear
/// in Term as it is stored, cycles and all.
fn name_terms(call: &Call) -> Res {
    let [term, names, result] = call.arguments();
    let names = names.items()?.into_iter().map(Term::need_atom).collect::<Res<Vec<_>>>()?;
    let imported = Imported::new(tuple(&[term])?, Objects::Plain)?;
    let (graph, name) = (&imported.graph, Term::new()?);
    let (mut found, mut pace) = (Vec::new(), Pace::default());
    for id in (0..graph.nodes().len() as u32).map(NodeId) {
        pace.step()?;
        if matches!(graph.callable(id), Some((b"#", &[it])) if matches!(graph.node(it), Node::Atom(_)))
        {
            let term = imported.term(id)?;
            if term.get_arg(1, name) && name.atom().is_some_and(|name| names.contains(&name)) {
                found.push(term);
            }
        }
    }
    result.unify(list(&found)?)
}
