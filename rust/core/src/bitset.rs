//! A set of small integers that finds the greatest member below a bound in O(log₆₄ n).

#[derive(Default)]
pub struct BitSet {
    words: Vec<u64>,
    /// The words after the first that are not empty.
    above: Option<Box<BitSet>>,
}

impl BitSet {
    #[inline(always)]
    pub fn insert(&mut self, n: u32) {
        let word = n as usize / 64;
        if word >= self.words.len() {
            self.words.resize(word + 1, 0);
        }
        let old = self.words[word];
        self.words[word] = old | 1 << (n % 64);
        if word > 0 && old == 0 {
            self.note_word(word, true);
        }
    }

    /// `n` must have been inserted before.
    #[inline(always)]
    pub fn remove(&mut self, n: u32) {
        let word = n as usize / 64;
        self.words[word] &= !(1 << (n % 64));
        if word > 0 && self.words[word] == 0 {
            self.note_word(word, false);
        }
    }

    #[inline(always)]
    pub fn set(&mut self, n: u32, member: bool) {
        if member {
            self.insert(n);
        } else {
            self.remove(n);
        }
    }

    #[inline(never)]
    fn note_word(&mut self, word: usize, member: bool) {
        self.above.get_or_insert_default().set(word as u32, member);
    }

    #[inline(always)]
    pub fn below(&self, bound: u32) -> Option<u32> {
        let last = (bound as usize).min(self.words.len() * 64).checked_sub(1)?;
        match self.highest_up_to(last) {
            None if last >= 64 => self.below_word(last / 64),
            found => found,
        }
    }

    #[inline(never)]
    fn below_word(&self, word: usize) -> Option<u32> {
        let word = self.above.as_ref().and_then(|above| above.below(word as u32)).unwrap_or(0);
        self.highest_up_to(word as usize * 64 + 63)
    }

    /// The highest member that is at most `last` and in the same word.
    #[inline(always)]
    fn highest_up_to(&self, last: usize) -> Option<u32> {
        let bits = self.words[last / 64] << (63 - last % 64);
        (bits != 0).then(|| last as u32 - bits.leading_zeros())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn below_finds_the_nearest_member_at_any_distance() {
        let members = [1, 63, 64, 4095, 4096, 70_000, 600_000];
        let mut set = BitSet::default();
        members.iter().for_each(|&n| set.insert(n));
        set.insert(9000);
        set.remove(9000);
        for bound in (0..71_000).chain(599_000..601_000) {
            assert_eq!(set.below(bound), members.iter().copied().filter(|&n| n < bound).max());
        }
    }
}
