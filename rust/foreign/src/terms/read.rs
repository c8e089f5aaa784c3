//! Taking arguments apart, with an error for one of the wrong type.

use crate::host::{Res, Term, Terms};
use crate::terms::errors::type_error;
use crate::terms::names::NAMES;
use oolong_core::Atom;

impl Term {
    pub fn items(self) -> Res<Vec<Term>> {
        let length = self.length().ok_or_else(|| type_error("list", self))?;
        let (items, rest) = (Terms::new(length)?, self.copy()?);
        Ok((0..length).map(|at| items.get(at)).filter(|&item| rest.get_list(item, rest)).collect())
    }

    pub fn args<const N: usize>(self) -> Res<[Term; N]> {
        let arguments = Term::several::<N>()?;
        let found = (1..).zip(arguments).all(|(at, into)| self.get_arg(at, into));
        found.then_some(arguments).ok_or_else(|| type_error("compound", self))
    }

    #[inline]
    pub fn need_atom(self) -> Res<Atom> {
        self.atom().ok_or_else(|| type_error("atom", self))
    }

    pub fn need_number<T: TryFrom<i64>>(self) -> Res<T> {
        self.int().and_then(|n| n.try_into().ok()).ok_or_else(|| type_error("nonneg", self))
    }

    pub fn is_true(self) -> bool {
        self.atom() == Some(NAMES.yes)
    }

    pub fn unify_bool(self, truth: bool) -> Res {
        self.unify_atom(if truth { NAMES.yes } else { NAMES.no })
    }
}
