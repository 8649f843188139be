use picamarc_record::MarcTag;

const WORDS: usize = 16;
/// With it, all 1XX fall in one word.
const SHIFT: u16 = 28;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MarcTagSet([u64; WORDS]);

/// Tags that lie in one word of a [`MarcTagSet`].
#[derive(Clone, Copy, Debug, Default)]
#[repr(Rust, packed(2))]
pub(crate) struct TagBits {
    mask: u64,
    word: u8,
}

impl TagBits {
    pub fn of(tag: MarcTag) -> Self {
        Self::of_numbers(&[tag.number()])
    }

    /// The tags must lie close together.
    pub const fn of_numbers(mut numbers: &[u16]) -> Self {
        let mut bits = Self { mask: 0, word: 0 };
        while let [number, rest @ ..] = numbers {
            let word = ((*number + SHIFT) / 64) as u8;
            assert!(bits.mask == 0 || bits.word == word);
            (bits, numbers) = (Self { mask: bits.mask | 1 << ((*number + SHIFT) % 64), word }, rest);
        }
        bits
    }
}

impl MarcTagSet {
    #[inline]
    pub fn insert(&mut self, tags: TagBits) {
        self.0[usize::from(tags.word) % WORDS] |= tags.mask;
    }

    #[inline]
    pub fn has_any(&self, tags: TagBits) -> bool {
        self.0[usize::from(tags.word) % WORDS] & tags.mask != 0
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |shared, (own, other)| shared | own & other) != 0
    }
}
