//! A set of small integers that finds the greatest member below a bound in O(n / 4096).

#[derive(Default)]
pub struct BitSet {
    words: Vec<u64>,
    /// One bit for each word that is not empty.
    summary: Vec<u64>,
}

impl BitSet {
    #[inline]
    pub fn insert(&mut self, n: u32) {
        let word = n as usize / 64;
        if word >= self.words.len() {
            self.words.resize(word + 1, 0);
            self.summary.resize(word / 64 + 1, 0);
        }
        self.words[word] |= 1 << (n % 64);
        self.summary[word / 64] |= 1 << (word % 64);
    }

    /// `n` must have been inserted before.
    #[inline]
    pub fn remove(&mut self, n: u32) {
        let word = n as usize / 64;
        self.words[word] &= !(1 << (n % 64));
        if self.words[word] == 0 {
            self.summary[word / 64] &= !(1 << (word % 64));
        }
    }

    #[inline]
    pub fn below(&self, bound: u32) -> Option<u32> {
        let bound = (bound as usize).min(self.words.len() * 64);
        let last = bound.checked_sub(1)?;
        if let Some(n) = highest_up_to(&self.words, last) {
            return Some(n as u32);
        }
        let word = (last / 64).checked_sub(1)?;
        let word = highest_up_to(&self.summary, word).or_else(|| {
            (0..word / 64).rev().find_map(|at| highest_up_to(&self.summary, at * 64 + 63))
        })?;
        highest_up_to(&self.words, word * 64 + 63).map(|n| n as u32)
    }
}

/// The highest bit that is at most `last` and in the same word.
#[inline]
fn highest_up_to(words: &[u64], last: usize) -> Option<usize> {
    let bits = words[last / 64] << (63 - last % 64);
    (bits != 0).then(|| last - bits.leading_zeros() as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn below_finds_the_nearest_member_at_any_distance() {
        let members = [0, 63, 64, 4095, 4096, 70_000];
        let mut set = BitSet::default();
        members.iter().for_each(|&n| set.insert(n));
        set.insert(9000);
        set.remove(9000);
        for bound in 0..71_000 {
            assert_eq!(set.below(bound), members.iter().copied().filter(|&n| n < bound).max());
        }
    }
}
