//! What an index files an instance under.

use super::super::Value;
use crate::Atom;
use std::sync::Arc;

/// The first three, in this order, follow the standard order of terms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Key {
    /// A variable that nobody has seen.
    Unbound,
    /// The nearest float, in bits that sort as it does, and then what breaks a tie.
    Number(u64, i32),
    /// Bytes that sort as the term does.
    Spelled(Arc<Box<[u8]>>),
    /// The value may still change without an entry, or only a message can read it.
    Loose,
    Int(i64),
    Float(u64),
    Atom(u64),
    /// Equal ground terms have equal hashes, and so have equal ids of instances.
    Hash(u64),
    Reference(u64),
    /// All the keys of an instance, in the index of references.
    Several(Arc<Box<[Key]>>),
}

impl Key {
    /// The key that just the equal values have.
    #[inline]
    pub fn of_native(value: Value) -> Option<Key> {
        match value {
            Value::Int(n) => Some(Key::Int(n)),
            Value::Float(bits) => Some(Key::Float(bits)),
            Value::Atom(Atom(atom)) => Some(Key::Atom(atom)),
            _ => None,
        }
    }

    /// The rank of an integer or a float. Of two that are equal, the float comes first.
    #[inline]
    pub fn of_number(value: Value) -> Option<Key> {
        match value {
            Value::Int(n) => {
                let error = i128::from(n) - (n as f64) as i128;
                Some(Key::Number(sortable(n as f64), 2 * error as i32 + 1))
            }
            Value::Float(bits) if f64::from_bits(bits).is_nan() => Some(Key::Loose),
            Value::Float(bits) => Some(Key::Number(sortable(f64::from_bits(bits)), 0)),
            _ => None,
        }
    }

    /// Ranks that enclose every number from `low` to `high`, however the host rounds them.
    pub(super) fn around(low: f64, high: f64) -> (Key, Key) {
        let (low, high) = (if low == 0.0 { -0.0 } else { low }, high + 0.0);
        (Key::Number(sortable(low), i32::MIN), Key::Number(sortable(high), i32::MAX))
    }

    /// Which table of an index by identity has the key, and under which bits.
    #[inline]
    pub(super) fn place(&self) -> Option<(usize, u64)> {
        match *self {
            Key::Int(n) => Some((0, n as u64)),
            Key::Float(bits) => Some((1, bits)),
            Key::Atom(bits) => Some((2, bits)),
            Key::Hash(bits) | Key::Reference(bits) => Some((3, bits)),
            _ => None,
        }
    }
}

#[inline]
fn sortable(x: f64) -> u64 {
    let bits = x.to_bits();
    if x.is_sign_negative() {
        !bits
    } else {
        bits | 1 << 63
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_rank_by_their_exact_values() {
        let float = |x: f64| Value::Float(x.to_bits());
        let ascending = [
            float(f64::NEG_INFINITY),
            Value::Int(i64::MIN),
            Value::Int(i64::MIN + 1),
            float(-1.0),
            Value::Int(-1),
            float(-0.0),
            float(0.0),
            Value::Int(0),
            float(0.5),
            Value::Int((1 << 60) - 1),
            float((1_u64 << 60) as f64),
            Value::Int(1 << 60),
            Value::Int((1 << 60) + 1),
            Value::Int(i64::MAX),
            float(f64::INFINITY),
        ];
        assert!(ascending.windows(2).all(|two| Key::of_number(two[0]) < Key::of_number(two[1])));
    }
}
