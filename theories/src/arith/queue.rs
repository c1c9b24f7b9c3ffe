//! A set of variables that yields its smallest member first.

use crate::arith::form::Var;

const WORD_BITS: usize = u64::BITS as usize;

/// A bit set. Insertion is far more common than removal, so it is the one kept trivial.
#[derive(Default)]
pub struct VarQueue {
    words: Vec<u64>,
    /// Every word outside `first..end` is zero.
    first: usize,
    end: usize,
}

impl VarQueue {
    /// Makes room for this many variables.
    #[inline]
    pub fn reserve(&mut self, count: usize) {
        self.words.resize(count.div_ceil(WORD_BITS), 0);
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        let word = var.index() / WORD_BITS;
        self.words[word] |= 1 << (var.index() % WORD_BITS);
        self.first = self.first.min(word);
        self.end = self.end.max(word + 1);
    }

    #[inline]
    pub fn pop_smallest(&mut self) -> Option<Var> {
        while self.first < self.end {
            let word = &mut self.words[self.first];
            if *word != 0 {
                let bit = word.trailing_zeros() as usize;
                *word &= *word - 1;
                return Some(Var::from_index(self.first * WORD_BITS + bit));
            }
            self.first += 1;
        }
        (self.first, self.end) = (usize::MAX, 0);
        None
    }
}
