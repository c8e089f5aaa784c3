//! What the core needs from the Prolog system that embeds it.

use std::marker::PhantomData;

/// The host's handle on an atom. The top bit is never set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atom(pub u64);

pub trait Host: 'static {
    /// A copy of a term, off the stacks and readable from any thread.
    type Record: Send + Sync;

    fn retain(atom: Atom);
    fn release(atom: Atom);
    /// The atom's [`Symbol::hash`](crate::term::Symbol::hash).
    fn hash(atom: Atom) -> u128;
}

/// Atoms kept from the host's collector for as long as this lives.
pub(crate) struct Pins<H: Host>(Vec<Atom>, PhantomData<fn() -> H>);

impl<H: Host> Pins<H> {
    pub fn new() -> Self {
        Pins(Vec::new(), PhantomData)
    }

    pub fn add(&mut self, atom: Atom) {
        H::retain(atom);
        self.0.push(atom);
    }
}

impl<H: Host> Drop for Pins<H> {
    fn drop(&mut self) {
        self.0.iter().copied().for_each(H::release);
    }
}
