use picamarc_record::CodeSet;

use super::Bits;

/// A bit that no code has, and that every scope counts as having.
pub(super) const ALWAYS: u64 = 1 << 63;

/// What a scope's codes must be like for something to be worth trying. Most items and rules end at this test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Guard {
    one_of: u64,
    none_of: u64,
}

impl Guard {
    pub const OPEN: Self = Self { one_of: ALWAYS, none_of: 0 };
    pub const CLOSED: Self = Self { one_of: 0, none_of: !ALWAYS };

    pub fn one_of(codes: CodeSet) -> Self {
        Self { one_of: codes.bits(), none_of: 0 }
    }

    #[inline]
    pub fn admits(self, codes: CodeSet) -> bool {
        let codes = Self::word(codes);
        (codes & self.one_of != 0) & (codes & self.none_of == 0)
    }

    /// The part of it that a step can test.
    pub(super) fn bits(self) -> Bits {
        if self.wants_a_code() { Bits { mask: self.one_of, word: 0 } } else { Bits::OPEN }
    }

    /// The codes as a step tests them.
    #[inline]
    pub fn word(codes: CodeSet) -> u64 {
        codes.bits() | ALWAYS
    }

    fn wants_a_code(self) -> bool {
        self.one_of & ALWAYS == 0
    }

    /// A guard that admits no more than `self`, and all that both admit; and whether it admits only that.
    pub fn and(self, other: Self) -> (Self, bool) {
        let is_narrower = !self.wants_a_code() || other.one_of & !self.one_of == 0;
        let one_of = if is_narrower { other.one_of } else { self.one_of };
        let is_exact = is_narrower || !other.wants_a_code() || self.one_of & !other.one_of == 0;
        (Self { one_of, none_of: self.none_of | other.none_of }, is_exact)
    }

    /// A guard that admits all that either admits, and whether it admits only that.
    pub fn or(self, other: Self) -> (Self, bool) {
        let either = Self { one_of: self.one_of | other.one_of, none_of: self.none_of & other.none_of };
        (either, self.none_of == other.none_of)
    }

    /// A guard for scopes, one of whose subfields is to pass this one.
    pub fn for_any_subfield(self) -> Self {
        Self { none_of: 0, ..self }
    }

    /// The guard that admits just what this one does not, if there is one.
    pub fn opposite(self) -> Option<Self> {
        match (self.wants_a_code(), self.none_of) {
            (true, 0) => Some(Self { one_of: ALWAYS, none_of: self.one_of }),
            (true, _) => None,
            (false, none_of) => Some(Self { one_of: none_of, none_of: 0 }),
        }
    }
}
