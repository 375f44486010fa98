//! Numbers for sequences, so that each is stored once and compared by its number.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Gives out the numbers 0, 1, 2 and so on.
pub struct Interner<T> {
    /// Sequence `n` is `items[starts[n]..starts[n + 1]]`.
    starts: Vec<usize>,
    items: Vec<T>,
    numbers: HashTable<u32>,
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn new() -> Self {
        Self { starts: vec![0], items: Vec::new(), numbers: HashTable::new() }
    }

    /// The number of `sequence`, which is the next free one if the sequence is new.
    pub fn number(&mut self, sequence: &[T]) -> u32 {
        let hash = FxBuildHasher.hash_one(sequence);
        if let Some(&number) = self.numbers.find(hash, |&number| self.get(number) == sequence) {
            return number;
        }
        let number = u32::try_from(self.len()).expect("memory ends before 2^32 sequences");
        self.items.extend_from_slice(sequence);
        self.starts.push(self.items.len());
        let starts = &self.starts;
        let items = &self.items;
        let rehash =
            |&old: &u32| FxBuildHasher.hash_one(&items[starts[old as usize]..starts[old as usize + 1]]);
        self.numbers.insert_unique(hash, number, rehash);
        number
    }

    pub fn get(&self, number: u32) -> &[T] {
        &self.items[self.starts[number as usize]..self.starts[number as usize + 1]]
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }
}
