use rustc_hash::FxHashMap;

use super::Literal;
use crate::definition::Miss;

#[derive(Debug)]
pub(crate) struct CodeList {
    /// Most codes fit in a number, which saves a lookup from following a pointer.
    short: FxHashMap<u64, Literal>,
    long: FxHashMap<Box<[u8]>, Literal>,
    pub miss: Miss,
}

impl CodeList {
    pub fn new(miss: Miss) -> Self {
        Self { short: FxHashMap::default(), long: FxHashMap::default(), miss }
    }

    pub fn insert(&mut self, code: &[u8], entry: Literal) {
        match as_number(code) {
            Some(number) => self.short.insert(number, entry),
            None => self.long.insert(code.into(), entry),
        };
    }

    #[inline]
    pub fn get(&self, code: &[u8]) -> Option<Literal> {
        as_number(code).map_or_else(|| self.long.get(code), |number| self.short.get(&number)).copied()
    }
}

/// The leading 1 tells codes of different lengths apart.
#[inline]
fn as_number(code: &[u8]) -> Option<u64> {
    (code.len() < size_of::<u64>()).then(|| code.iter().fold(1, |number, &byte| number << u8::BITS | u64::from(byte)))
}
