//! The container of a world file: one term, with a version and a checksum. `docs/file-format.md`
//! specifies it. Reading allocates only for bytes that are really there, whatever a length says.

use super::{Graph, Node, NodeId, Symbol, SymbolId};
use crate::{Error, FileFault, Poll, Result};
use std::io::{Read, Write};
use std::path::Path;

const MAGIC: &[u8; 8] = b"\x89OOLONG\n";
const VERSION: u32 = 1;
const HEADER: usize = 20;

/// Replace the file at `path`, or on any failure leave it as it was.
pub fn save(path: &Path, graph: &Graph, poll: Poll) -> Result<()> {
    let bytes = encode(graph, poll)?;
    // Through a symbolic link, it is the target that is replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
        return Err(Error::Io(std::io::ErrorKind::PermissionDenied.into()));
    }
    let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    let create = |name: &Path| std::fs::File::create_new(name);
    let mut builder = tempfile::Builder::new();
    let mut file =
        builder.prefix(".oolong").make_in(directory.unwrap_or(Path::new(".")), create)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(&bytes)?;
    file.as_file().sync_all()?;
    file.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}

pub fn load(path: &Path, poll: Poll) -> Result<Graph> {
    let mut file = std::fs::File::open(path)?;
    let mut bytes = Vec::new();
    Read::by_ref(&mut file).take(HEADER as u64).read_to_end(&mut bytes)?;
    // One byte more than the body and its checksum, to notice a file that is too long.
    let mut rest = file.take(body_length(&bytes)?.saturating_add(5));
    while Read::by_ref(&mut rest).take(1 << 10).read_to_end(&mut bytes)? > 0 {
        poll()?;
    }
    decode(&bytes, poll)
}

pub(crate) fn put_number(bytes: &mut Vec<u8>, mut n: u64) {
    while n >= 0x80 {
        bytes.push(n as u8 | 0x80);
        n >>= 7;
    }
    bytes.push(n as u8);
}

fn put_tagged(bytes: &mut Vec<u8>, tag: u8, n: impl Into<u64>) {
    bytes.push(tag);
    put_number(bytes, n.into());
}

/// The bytes of a file.
pub fn encode(graph: &Graph, poll: Poll) -> Result<Vec<u8>> {
    let mut body = Vec::new();
    put_number(&mut body, graph.symbols().len() as u64);
    for symbol in graph.symbols() {
        match symbol {
            Symbol::Text(text) => {
                put_tagged(&mut body, 0, text.len() as u64);
                body.extend(text);
            }
            // A node that uses a blob is refused below.
            Symbol::Nil | Symbol::Blob(_) => body.push(1),
            Symbol::Dict => body.push(2),
        }
    }
    put_number(&mut body, graph.nodes().len() as u64);
    for (id, &node) in (0..).map(NodeId).zip(graph.nodes()) {
        poll()?;
        let portable = |symbol: SymbolId| match graph.symbol(symbol) {
            Symbol::Blob(_) => Err(Error::Unportable(id)),
            Symbol::Text(text) if std::str::from_utf8(text).is_err() => Err(Error::Unportable(id)),
            _ => Ok(symbol.0),
        };
        match node {
            Node::Variable => body.push(0),
            Node::Atom(name) => put_tagged(&mut body, 1, portable(name)?),
            Node::Int(n) => put_tagged(&mut body, 2, ((n << 1) ^ (n >> 63)) as u64),
            Node::Float(bits) => {
                body.push(3);
                body.extend(bits.to_le_bytes());
            }
            Node::Big(text) => put_tagged(&mut body, 4, text.0),
            Node::String(text) => put_tagged(&mut body, 5, portable(text)?),
            Node::Compound { name, arity, .. } => {
                put_tagged(&mut body, 6, portable(name)?);
                put_number(&mut body, arity.into());
                graph.arguments(id).iter().for_each(|id| put_number(&mut body, id.0.into()));
            }
            Node::Opaque => return Err(Error::Unportable(id)),
        }
    }
    Ok(seal(&body))
}

fn seal(body: &[u8]) -> Vec<u8> {
    let length = (body.len() as u64).to_le_bytes();
    let mut bytes = [MAGIC, &VERSION.to_le_bytes()[..], &length, body].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn body_length(bytes: &[u8]) -> Result<u64> {
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        return Err(FileFault::NotAWorldFile.into());
    }
    let mut header = Reader(bytes.get(MAGIC.len()..HEADER).ok_or(FileFault::Truncated)?);
    match u32::from_le_bytes(header.array()?) {
        VERSION => Ok(u64::from_le_bytes(header.array()?)),
        0 => Err(FileFault::Altered.into()),
        newer => Err(FileFault::Newer(newer).into()),
    }
}

/// The term of a file, from its bytes.
pub fn decode(bytes: &[u8], poll: Poll) -> Result<Graph> {
    let wanted = body_length(bytes)?.saturating_add(HEADER as u64 + 4);
    if (bytes.len() as u64) < wanted {
        return Err(FileFault::Truncated.into());
    }
    let (checked, checksum) = bytes.split_at(bytes.len() - 4);
    if bytes.len() as u64 > wanted || crc32fast::hash(checked).to_le_bytes() != checksum {
        return Err(FileFault::Altered.into());
    }
    let mut reader = Reader(&checked[HEADER..]);
    let mut graph = Graph::default();
    let mut symbols = Vec::new();
    for _ in 0..reader.count()? {
        poll()?;
        symbols.push(graph.intern(reader.symbol()?));
    }
    let nodes = reader.count()?;
    let mut arguments = Vec::new();
    for _ in 0..nodes {
        poll()?;
        let tag = reader.array::<1>()?[0];
        let symbol = |reader: &mut Reader| Ok::<_, Error>(symbols[reader.below(symbols.len())?]);
        let node = match tag {
            0 => Node::Variable,
            1 | 6 => Node::Atom(symbol(&mut reader)?),
            2 => reader.number().map(|n| Node::Int((n >> 1) as i64 ^ -((n & 1) as i64)))?,
            3 => Node::Float(u64::from_le_bytes(reader.array()?)),
            4 => Node::Big(symbol(&mut reader)?),
            5 => Node::String(symbol(&mut reader)?),
            _ => return Err(FileFault::Malformed.into()),
        };
        let id = graph.push(node);
        if let (6, Node::Atom(name)) = (tag, node) {
            arguments.clear();
            for _ in 0..reader.count()? {
                arguments.push(NodeId(reader.below(nodes)? as u32));
            }
            graph.define(id, name, &arguments);
        }
        require(is_well_formed(&graph, graph.node(id)))?;
    }
    require(nodes > 0 && reader.0.is_empty())?;
    Ok(graph)
}

fn is_well_formed(graph: &Graph, node: Node) -> bool {
    let digits = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_digit);
    match node {
        Node::Big(text) => matches!(graph.symbol(text), Symbol::Text(text)
            if text.strip_prefix(b"-").unwrap_or(text).splitn(2, |&byte| byte == b'r').all(digits)),
        Node::String(text) => matches!(graph.symbol(text), Symbol::Text(_)),
        Node::Compound { name, arity, .. } => *graph.symbol(name) != Symbol::Dict || arity % 2 == 1,
        _ => true,
    }
}

pub(crate) fn require(holds: bool) -> Result<()> {
    holds.then_some(()).ok_or(FileFault::Malformed.into())
}

pub(crate) struct Reader<'a>(pub &'a [u8]);

impl Reader<'_> {
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (array, rest) = self.0.split_first_chunk().ok_or(FileFault::Malformed)?;
        self.0 = rest;
        Ok(*array)
    }

    pub fn number(&mut self) -> Result<u64> {
        let mut n = 0;
        for shift in (0..64).step_by(7) {
            let [byte] = self.array()?;
            n |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(n);
            }
        }
        Err(FileFault::Malformed.into())
    }

    pub fn below(&mut self, bound: usize) -> Result<usize> {
        let n = self.number()?;
        require(n < bound as u64).map(|()| n as usize)
    }

    /// A number of things that follow, each of at least one byte.
    pub fn count(&mut self) -> Result<usize> {
        let n = self.below(u32::MAX as usize)?;
        require(n <= self.0.len()).map(|()| n)
    }

    pub fn symbol(&mut self) -> Result<Symbol> {
        match self.array()? {
            [0] => {
                let length = self.count()?;
                let (text, rest) = self.0.split_at(length);
                self.0 = rest;
                require(std::str::from_utf8(text).is_ok()).map(|()| Symbol::Text(text.into()))
            }
            [1] => Ok(Symbol::Nil),
            [2] => Ok(Symbol::Dict),
            _ => Err(FileFault::Malformed.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Graph {
        let mut graph = Graph::default();
        let root = graph.push(Node::Opaque);
        let (name, big, nil) =
            (graph.text("thé".as_bytes()), graph.text(b"-1r3"), graph.intern(Symbol::Nil));
        let leaves =
            [Node::Variable, Node::Int(i64::MIN), Node::Float(1), Node::Big(big), Node::Atom(nil)];
        let mut arguments = leaves.map(|leaf| graph.push(leaf)).to_vec();
        arguments.push(root);
        graph.define(root, name, &arguments);
        graph
    }

    fn read(bytes: &[u8]) -> std::result::Result<Graph, FileFault> {
        decode(bytes, &mut || Ok(())).map_err(|error| match error {
            Error::File(fault) => fault,
            other => panic!("{other:?}"),
        })
    }

    fn sample_bytes() -> Vec<u8> {
        encode(&sample(), &mut || Ok(())).unwrap()
    }

    #[test]
    fn a_cyclic_graph_comes_back_as_it_was() {
        assert_eq!(format!("{:?}", read(&sample_bytes()).unwrap()), format!("{:?}", sample()));
    }

    #[test]
    fn every_truncation_and_every_flipped_bit_is_noticed() {
        let bytes = sample_bytes();
        for at in 0..bytes.len() {
            assert_eq!(read(&bytes[..at]).unwrap_err(), FileFault::Truncated);
            for bit in 0..8 {
                let mut bytes = bytes.clone();
                bytes[at] ^= 1 << bit;
                assert!(read(&bytes).is_err());
            }
        }
    }

    #[test]
    fn a_length_cannot_ask_for_more_than_the_file_holds() {
        let huge = [0xfe, 0xff, 0xff, 0xff, 0x07];
        for before in [&[][..], &[1, 0], &[0], &[1, 1, 1, 6, 0]] {
            assert_eq!(read(&seal(&[before, &huge].concat())).unwrap_err(), FileFault::Malformed);
        }
    }
}
