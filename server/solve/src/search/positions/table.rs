//! A transposition table: who wins each position of one cut. It keeps whole positions, so it is never wrong.

use qasp_logic::Quantifier;

/// The lowest bits of a position are 0, and hold its winner in the table.
pub const FLAG_BITS: usize = 2;
const FLAGS: u64 = (1 << FLAG_BITS) - 1;
const FIRST_SLOTS: usize = 16;

/// Open addressing, with linear probing.
pub struct Table {
    /// How many 64-bit words one position takes.
    pub words: usize,
    slots: Vec<u64>,
    shift: u32,
    len: usize,
}

impl Table {
    pub fn new(bits: usize) -> Self {
        Self::with_slots((bits + FLAG_BITS).div_ceil(64), FIRST_SLOTS)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn is_full(&self) -> bool {
        self.len * self.words >= self.slots.len() / 8 * 5
    }

    pub fn make_room(&mut self) {
        if self.is_full() {
            self.grow();
        }
    }

    pub fn clear(&mut self) {
        *self = Self::with_slots(self.words, FIRST_SLOTS);
    }

    pub fn grow(&mut self) {
        let mut larger = Self::with_slots(self.words, 2 * self.slots.len() / self.words);
        for slot in self.slots.chunks_exact(self.words).filter(|slot| slot[0] != 0) {
            larger.put(slot, 0);
        }
        *self = larger;
    }

    /// Prefetches the slot of `position`. Several calls in a row wait for memory at the same time, and later lookups hit the cache.
    pub fn touch(&self, position: &[u64]) -> u64 {
        self.slots[self.home(position)]
    }

    pub fn get(&self, position: &[u64]) -> Option<Quantifier> {
        let mut at = self.home(position);
        loop {
            let slot = &self.slots[at..at + self.words];
            if slot[0] == 0 {
                return None;
            }
            if slot[0] & !FLAGS == position[0]
                && slot.iter().zip(position).skip(1).all(|(one, other)| one == other)
            {
                return Some(if slot[0] & 1 == 1 { Quantifier::Exists } else { Quantifier::Forall });
            }
            at = self.after(at);
        }
    }

    /// Records who wins a `position` that is not in the table yet. The caller has to make room first.
    pub fn insert(&mut self, position: &[u64], winner: Quantifier) {
        invariant!(
            position.len() == self.words && position[0] & FLAGS == 0,
            "the position is one of this cut"
        );
        invariant!(!self.is_full() && self.get(position).is_none(), "there is room, and the position is new");
        self.put(position, if winner == Quantifier::Exists { 1 } else { 2 });
    }

    fn with_slots(words: usize, slots: usize) -> Self {
        Self { words, slots: vec![0; words * slots], shift: 64 - slots.ilog2(), len: 0 }
    }

    fn put(&mut self, position: &[u64], flags: u64) {
        let mut at = self.home(position);
        while self.slots[at] != 0 {
            at = self.after(at);
        }
        for (slot, &word) in self.slots[at..].iter_mut().zip(position) {
            *slot = word;
        }
        self.slots[at] |= flags;
        self.len += 1;
    }

    /// The index in `slots` at which the search for `position` starts.
    pub fn home(&self, position: &[u64]) -> usize {
        let mix = |word: u64| {
            let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
            product as u64 ^ (product >> 64) as u64
        };
        let hash = position[1..].iter().fold(mix(position[0] & !FLAGS), |hash, &word| mix(hash ^ word));
        (hash.wrapping_mul(0xD6E8_FEB8_6659_FD93) >> self.shift) as usize * self.words
    }

    fn after(&self, at: usize) -> usize {
        if at + self.words == self.slots.len() { 0 } else { at + self.words }
    }
}
