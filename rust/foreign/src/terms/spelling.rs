//! Bytes that stand for a term in an index.

use crate::host::{with_text, Kind, Res, Term};
use crate::terms::names::{atom_term, NAMES};
use crate::world::session::native;
use oolong_core::world::inferred::Key;
use oolong_core::Atom;
use std::sync::OnceLock;

/// A larger term, such as a cyclic one, is spelled only so far.
const MOST_NODES: usize = 128;

/// Equal terms have equal bytes.
pub struct Spelling {
    pub bytes: Vec<u8>,
    /// Whether the bytes also sort as the term does in the standard order.
    pub is_exact: bool,
}

const NUMBER: u8 = 0;
const COMPOUND: u8 = 4;

/// The tags of a string, of `[]` and of an atom, in the order that this Prolog gives them.
fn text_tags() -> Res<[u8; 3]> {
    static TAGS: OnceLock<[u8; 3]> = OnceLock::new();
    if let Some(&tags) = TAGS.get() {
        return Ok(tags);
    }
    let samples = [Term::new()?, Term::new()?, atom_term(NAMES.v)?];
    samples[0].put_string(b"v")?;
    samples[1].put_nil();
    let tag = |own: Term| samples.iter().filter(|other| other.compare(own).is_le()).count() as u8;
    Ok(*TAGS.get_or_init(|| samples.map(tag)))
}

impl Spelling {
    pub fn of(term: Term) -> Res<Spelling> {
        let mut spelling = Spelling { bytes: Vec::new(), is_exact: true };
        let (mut work, mut nodes, [string, nil, atom]) = (vec![term], 1, text_tags()?);
        while let Some(term) = work.pop() {
            match (term.kind(), term.name_arity()) {
                (Kind::Compound, Some((name, arity))) => {
                    spelling.bytes.push(COMPOUND);
                    spelling.bytes.extend((arity as u32).to_be_bytes());
                    spelling.add_name(name);
                    let taken = arity.min(MOST_NODES - nodes);
                    for at in (1..=taken).rev() {
                        work.push(term.arg(at)?);
                    }
                    nodes += taken;
                    spelling.is_exact &= taken == arity;
                }
                (Kind::Atom, _) if term.is_nil() => spelling.bytes.push(nil),
                (Kind::Atom, _) => {
                    spelling.bytes.push(atom);
                    spelling.add_name(term.need_atom()?);
                }
                (Kind::String, _) => {
                    spelling.bytes.push(string);
                    spelling.add_text(&term.text()?);
                }
                (kind, _) => match native(term, kind).and_then(Key::of_number) {
                    Some(Key::Number(nearest, tie)) => {
                        spelling.bytes.push(NUMBER);
                        spelling.bytes.extend(nearest.to_be_bytes());
                        spelling.bytes.extend((tie as u32 ^ 1 << 31).to_be_bytes());
                    }
                    _ => {
                        if matches!(kind, Kind::Integer | Kind::Rational) {
                            spelling.add_text(&term.text()?);
                        }
                        spelling.is_exact = false;
                    }
                },
            }
        }
        Ok(spelling)
    }

    fn add_name(&mut self, name: Atom) {
        if with_text(name, |text| self.add_text(text)).is_none() {
            self.bytes.extend(name.0.to_be_bytes());
            self.is_exact = false;
        }
    }

    /// UTF-8 has no byte of 255, so each can be one more, and 0 can end the text.
    fn add_text(&mut self, text: &[u8]) {
        self.bytes.extend(text.iter().map(|byte| byte.wrapping_add(1)).chain([0]));
    }
}
