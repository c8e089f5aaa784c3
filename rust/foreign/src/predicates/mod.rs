//! The foreign predicates, by subject. Each is documented by its Prolog head.

pub mod assumables;
pub mod classes;
pub mod instances;
pub mod links;
pub mod objects;
pub mod queries;
pub mod resources;
pub mod rules;
pub mod runs;
pub mod search;
pub mod shared;
pub mod sqlite;
pub mod stored;
pub mod terms;
pub mod tuned;
pub mod turns;
pub mod variables;
pub mod versions;
pub mod worlds;
