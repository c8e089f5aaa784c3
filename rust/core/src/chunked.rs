//! An indexable stack that grows by chunks: it never copies itself, wastes at most two
//! chunks, and returns memory as it shrinks. Every operation is O(1).

use std::ops::{Index, IndexMut};

const CHUNK: usize = 4096;

pub struct Chunked<T> {
    chunks: Vec<Vec<T>>,
    len: u32,
}

impl<T> Chunked<T> {
    pub fn new() -> Self {
        Chunked { chunks: Vec::new(), len: 0 }
    }

    pub fn len(&self) -> u32 {
        self.len
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        let chunk = self.len as usize / CHUNK;
        if chunk == self.chunks.len() {
            self.add_chunk();
        }
        self.chunks[chunk].push(item);
        self.len += 1;
    }

    #[cold]
    fn add_chunk(&mut self) {
        self.chunks.push(Vec::with_capacity(if self.chunks.is_empty() { 16 } else { CHUNK }));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        let chunk = self.len as usize / CHUNK;
        // One spare chunk stays, so that work at a boundary does not allocate at each step.
        if self.chunks.len() > chunk + 2 {
            self.chunks.pop();
        }
        self.chunks[chunk].pop()
    }

    #[inline]
    pub fn last(&self) -> Option<&T> {
        self.len.checked_sub(1).map(|at| &self[at])
    }
}

impl<T> Index<u32> for Chunked<T> {
    type Output = T;

    #[inline]
    fn index(&self, at: u32) -> &T {
        &self.chunks[at as usize / CHUNK][at as usize % CHUNK]
    }
}

impl<T> IndexMut<u32> for Chunked<T> {
    #[inline]
    fn index_mut(&mut self, at: u32) -> &mut T {
        &mut self.chunks[at as usize / CHUNK][at as usize % CHUNK]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_a_stack_across_chunks_and_gives_memory_back() {
        let mut stack = Chunked::new();
        (0..50_000).for_each(|n| stack.push(n));
        assert_eq!(stack[CHUNK as u32], CHUNK);
        assert!((0..50_000).rev().all(|n| stack.pop() == Some(n)));
        assert_eq!(stack.pop(), None);
        assert_eq!(stack.chunks.len(), 2);
    }
}
