//! Everything that can go wrong in the core.

use crate::value::NodeId;

#[derive(Debug)]
pub enum Error {
    /// The host stopped the work, and already knows why.
    Interrupted,
    /// A structure would outgrow its ids or its stated size.
    TooLarge(&'static str),
    /// The term is cyclic and the algorithm is defined on finite terms.
    Cyclic,
    /// The node is not what the grammar of definitions allows there.
    Malformed(Malformed, NodeId),
    /// The node has no spelling outside this process.
    Unportable(NodeId),
    File(FileFault),
    Io(std::io::Error),
}

/// What a definition needed in the place of the offending part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Malformed {
    Unbound,
    Definition,
    Head,
    Label,
    Goal,
    Variables,
}

/// Why a world file was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFault {
    NotAWorldFile,
    Truncated,
    Altered,
    Newer(u32),
    Malformed,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Called at each step of unbounded work, so that the host can stop it.
pub type Poll<'a> = &'a mut dyn FnMut() -> Result<()>;

impl From<FileFault> for Error {
    fn from(fault: FileFault) -> Self {
        Error::File(fault)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Error::Io(error)
    }
}
