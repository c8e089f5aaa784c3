//! What Prolog has worked out from the declarations: layouts, and the routes of messages.

use crate::host::Functor;
use oolong_core::schema::{Layout, Schema};
use oolong_core::Atom;
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicU64, Ordering::Acquire};
use std::sync::{LazyLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// The class or unit, whether the receiver is an instance of it, and the message.
type Route = (Atom, bool, Functor);

#[derive(Default)]
pub struct Links {
    pub schema: Schema,
    pub routes: FxHashMap<Route, i64>,
}

static LINKS: LazyLock<RwLock<Links>> = LazyLock::new(RwLock::default);
pub static GENERATION: AtomicU64 = AtomicU64::new(0);

pub fn links() -> RwLockReadGuard<'static, Links> {
    LINKS.read().unwrap_or_else(PoisonError::into_inner)
}

pub fn links_mut() -> RwLockWriteGuard<'static, Links> {
    LINKS.write().unwrap_or_else(PoisonError::into_inner)
}

/// A world's own copy of the links that it uses, so that threads do not meet at the lock.
#[derive(Default)]
pub struct Caches {
    generation: u64,
    layouts: FxHashMap<Atom, &'static Layout>,
    routes: FxHashMap<Route, i64>,
}

impl Caches {
    #[inline]
    pub fn refresh(&mut self) -> &mut Caches {
        let generation = GENERATION.load(Acquire);
        if self.generation != generation {
            *self = Caches { generation, ..Caches::default() };
        }
        self
    }

    #[inline]
    pub fn layout(&mut self, class: Atom) -> Option<&'static Layout> {
        cached(&mut self.layouts, class, || links().schema.layout(class))
    }

    #[inline]
    pub fn route(&mut self, route: Route) -> Option<i64> {
        cached(&mut self.routes, route, || links().routes.get(&route).copied())
    }
}

#[inline]
fn cached<K: std::hash::Hash + Eq, V: Copy>(
    cache: &mut FxHashMap<K, V>,
    key: K,
    find: impl FnOnce() -> Option<V>,
) -> Option<V> {
    cache.get(&key).copied().or_else(|| find().map(|found| *cache.entry(key).or_insert(found)))
}
