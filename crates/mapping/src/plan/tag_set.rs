use picamarc_record::MarcTag;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MarcTagSet([u64; 16]);

impl MarcTagSet {
    pub const fn of(numbers: &[u16]) -> Self {
        let mut words = [0; 16];
        let mut at = 0;
        while at < numbers.len() {
            words[numbers[at] as usize / 64] |= 1 << (numbers[at] % 64);
            at += 1;
        }
        Self(words)
    }

    pub fn insert(&mut self, tag: MarcTag) {
        self.0[usize::from(tag.number()) / 64] |= 1 << (tag.number() % 64);
    }

    pub fn contains(&self, tag: MarcTag) -> bool {
        self.0[usize::from(tag.number()) / 64] & 1 << (tag.number() % 64) != 0
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(own, other)| own & other != 0)
    }
}
