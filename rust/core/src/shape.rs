//! The shape of a value object: its labels, in order.
//!
//! An object is a compound term with one slot for each label, and its name spells its shape.
//! So an object means the same in any process, with no table to carry along.

use rustc_hash::FxHashSet;

const PREFIX: &[u8] = b"$object:";

/// The name of objects with these labels. O(total length).
pub fn name<'a>(labels: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut name = PREFIX.to_vec();
    for (at, label) in labels.into_iter().enumerate() {
        if at > 0 {
            name.push(b',');
        }
        for &byte in label {
            if byte == b',' || byte == b'\\' {
                name.push(b'\\');
            }
            name.push(byte);
        }
    }
    name
}

/// The labels of an object with this name and number of slots, if there can be one.
pub fn labels(text: &[u8], slots: usize) -> Option<Vec<Vec<u8>>> {
    let mut bytes = text.strip_prefix(PREFIX)?.iter().copied();
    let mut labels = vec![Vec::new(); slots.min(1)];
    while let Some(byte) = bytes.next() {
        match byte {
            b',' => labels.push(Vec::new()),
            b'\\' => labels.last_mut()?.push(bytes.next()?),
            _ => labels.last_mut()?.push(byte),
        }
    }
    let distinct = labels.iter().collect::<FxHashSet<_>>().len() == labels.len();
    let canonical = name(labels.iter().map(Vec::as_slice)) == text;
    (distinct && canonical && labels.len() == slots).then_some(labels)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_survive_their_name() {
        for wanted in [vec![], vec![""], vec!["x", "a,b", "\\", ""]] {
            let wanted: Vec<_> = wanted.iter().map(|label| label.as_bytes().to_vec()).collect();
            let text = name(wanted.iter().map(Vec::as_slice));
            assert_eq!(labels(&text, wanted.len()), Some(wanted));
        }
    }

    #[test]
    fn a_forged_name_is_no_shape() {
        assert_eq!(labels(b"$object:x,x", 2), None);
        assert_eq!(labels(b"$object:x,y", 3), None);
        assert_eq!(labels(b"$object:x", 0), None);
        assert_eq!(labels(b"point", 1), None);
    }
}
