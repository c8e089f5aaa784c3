//! A world during one call.

pub mod access;
pub mod links;
pub mod session;
pub mod snapshot;
