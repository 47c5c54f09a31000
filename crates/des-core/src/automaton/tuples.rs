//! State tuples packed into words, and numbered in the order they are first seen.

use hashbrown::HashTable;

/// Tuples of one word get a table with a slot for each value, once they fill one slot in this many.
/// That takes about a third off the supC of a factory with 13,000 or 118,000 states.
const SLOTS_PER_TUPLE: usize = 32;
/// The most slots: 16 MB.
const MAX_SLOTS: usize = 1 << 22;
/// Fewer tuples than this are not worth a table.
const MIN_TUPLES: usize = 256;

/// Where one number lies in a packed tuple. It never spans two words.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    word: usize,
    shift: u32,
    mask: u64,
}

impl Field {
    /// Fields for numbers below each of `sizes`, and the words that they take: at least one.
    pub(crate) fn lay_out(sizes: impl Iterator<Item = u64>) -> (Vec<Self>, usize) {
        let (mut word, mut used) = (0, 0);
        let place = |size: u64| {
            let bits = u64::BITS - size.saturating_sub(1).leading_zeros();
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            // A field of no bits may stand at the end of a full word.
            let field = Self { word, shift: used % u64::BITS, mask: (1 << bits) - 1 };
            used += bits;
            field
        };
        (sizes.map(place).collect(), word + 1)
    }

    #[inline]
    pub(crate) fn get(self, tuple: &[u64]) -> u64 {
        tuple[self.word] >> self.shift & self.mask
    }

    #[inline]
    pub(crate) fn set(self, tuple: &mut [u64], value: u64) {
        let word = &mut tuple[self.word];
        *word = *word & !(self.mask << self.shift) | value << self.shift;
    }
}

/// Tuples of one width, stored end to end.
#[derive(Clone, Debug)]
pub(crate) struct Tuples {
    width: usize,
    words: Vec<u64>,
    /// For each tuple of one word that is below its length: its number plus one, or 0 if it is new.
    slots: Vec<u32>,
    /// The numbers of all other tuples.
    numbers: HashTable<u32>,
}

#[inline]
fn hash(tuple: &[u64]) -> u64 {
    // A folded multiplication mixes into both ends of the word, and hashbrown uses both.
    tuple.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    })
}

impl Tuples {
    pub(crate) fn new(width: usize) -> Self {
        Self { width, words: Vec::new(), slots: Vec::new(), numbers: HashTable::new() }
    }

    #[inline]
    pub(crate) fn get(&self, number: usize) -> &[u64] {
        &self.words[number * self.width..][..self.width]
    }

    /// The number of `tuple`, which is `next` if it is new. `next` counts the tuples so far.
    #[inline(always)]
    pub(crate) fn intern(&mut self, tuple: &[u64], next: usize) -> usize {
        if let [word] = *tuple
            && word < self.slots.len() as u64
        {
            let slot = &mut self.slots[word as usize];
            if *slot == 0 {
                *slot = next as u32 + 1;
                self.words.push(word);
            }
            return *slot as usize - 1;
        }
        let (words, width) = (&self.words, tuple.len());
        let stored = |number: u32| &words[number as usize * width..][..width];
        // Slices compare through a call to memcmp, which costs more than a word or two.
        let is_same = |&number: &u32| stored(number).iter().zip(tuple).all(|(a, b)| a == b);
        let key = hash(tuple);
        if let Some(&number) = self.numbers.find(key, is_same) {
            return number as usize;
        }
        self.numbers.insert_unique(key, next as u32, |&number| hash(stored(number)));
        self.words.extend_from_slice(tuple);
        if width == 1 && self.numbers.len() >= MIN_TUPLES && self.numbers.len().is_power_of_two() {
            self.move_to_slots();
        }
        next
    }

    /// Gives every tuple so far a slot, unless they lie too far apart.
    #[cold]
    fn move_to_slots(&mut self) {
        let largest = self.numbers.iter().map(|&it| self.words[it as usize]).max().unwrap_or(0);
        if largest < self.words.len().saturating_mul(SLOTS_PER_TUPLE).min(MAX_SLOTS) as u64 {
            self.slots.resize((largest as usize + 1).next_power_of_two(), 0);
            for number in std::mem::take(&mut self.numbers) {
                self.slots[self.words[number as usize] as usize] = number + 1;
            }
        }
    }

    /// Uses up a number on a tuple that is never looked up.
    pub(crate) fn skip(&mut self) {
        self.words.resize(self.words.len() + self.width, 0);
    }

    /// Frees what only `intern` needs.
    pub(crate) fn freeze(&mut self) {
        (self.slots, self.numbers) = (Vec::new(), HashTable::new());
        self.words.shrink_to_fit();
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::Tuples;

    #[test]
    fn numbers_stay_the_same_when_tuples_move_to_slots() {
        let (mut tuples, mut expected, mut count) = (Tuples::new(1), HashMap::new(), 0);
        for step in 0..60_000u64 {
            // The values spread ever wider, and in the end too wide for any table.
            let word = (step * 7919 % (step / 2 + 1)) << if step > 50_000 { 40 } else { 0 };
            if step == 100 {
                tuples.skip();
                count += 1;
            }
            let number = tuples.intern(&[word], count);
            assert_eq!(number, *expected.entry(word).or_insert(count));
            assert_eq!(tuples.get(number), [word]);
            count += usize::from(number == count);
        }
        assert!(!tuples.slots.is_empty() && !tuples.numbers.is_empty());
    }
}
