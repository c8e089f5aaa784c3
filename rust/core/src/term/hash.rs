//! 128-bit hashes of terms, which depend on spelling and structure only: not on sharing, on
//! the names of variables, or on the process.

use super::{Graph, Node, Symbol, ROOT};
use crate::{Poll, Result};
use xxhash_rust::xxh3::xxh3_128;

fn tagged(tag: u8, bits: u64) -> u128 {
    u128::from(tag) << 64 | u128::from(bits)
}

pub fn int_hash(n: i64) -> u128 {
    tagged(1, n as u64)
}

pub fn float_hash(bits: u64) -> u128 {
    tagged(2, bits)
}

pub fn text_hash(text: &[u8]) -> u128 {
    xxh3_128(text)
}

#[inline]
pub fn mix(a: u128, b: u128) -> u128 {
    let mut bytes = [0; 32];
    bytes[..16].copy_from_slice(&a.to_le_bytes());
    bytes[16..].copy_from_slice(&b.to_le_bytes());
    xxh3_128(&bytes)
}

impl Symbol {
    pub fn hash(&self) -> u128 {
        match self {
            Symbol::Text(text) => text_hash(text),
            Symbol::Nil => tagged(3, 0),
            Symbol::Dict => tagged(3, 1),
            Symbol::Blob(handle) => tagged(4, *handle),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Digest {
    pub hash: u128,
    pub ground: bool,
}

impl Graph {
    /// The digest of each node, or `None` for one that is cyclic. O(nodes).
    pub fn digests(&self, poll: Poll) -> Result<Vec<Option<Digest>>> {
        let symbols: Vec<u128> = self.symbols().iter().map(Symbol::hash).collect();
        let mut digests = vec![None; self.nodes().len()];
        let mut variables = 0;
        let constant = |hash| Some(Digest { hash, ground: true });
        for id in self.post_order(ROOT, poll)?.0 {
            poll()?;
            digests[id.index()] = match self.node(id) {
                Node::Variable | Node::Opaque => {
                    variables += 1;
                    Some(Digest { hash: tagged(5, variables), ground: false })
                }
                Node::Atom(name) => constant(symbols[name.0 as usize]),
                Node::Int(n) => constant(int_hash(n)),
                Node::Float(bits) => constant(float_hash(bits)),
                Node::Big(text) => constant(mix(tagged(6, 0), symbols[text.0 as usize])),
                Node::String(text) => constant(mix(tagged(7, 0), symbols[text.0 as usize])),
                Node::Compound { name, arity, .. } => {
                    let start = mix(tagged(8, arity.into()), symbols[name.0 as usize]);
                    let mut arguments = self.arguments(id).iter().map(|id| digests[id.index()]);
                    arguments.try_fold(Digest { hash: start, ground: true }, |all, next| {
                        let next: Digest = next?;
                        Some(Digest {
                            hash: mix(all.hash, next.hash),
                            ground: all.ground && next.ground,
                        })
                    })
                }
            };
        }
        Ok(digests)
    }
}
