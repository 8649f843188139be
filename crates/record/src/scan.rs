//! Searches for a class of bytes, sixteen at a time.

use std::ops::{BitAnd, BitOr};

use wide::u8x16;

const STRIDE: usize = 64;

/// Sixteen bytes, or for each of them whether it passed a test.
#[derive(Clone, Copy)]
pub struct Block(u8x16);

impl Block {
    /// This byte in every place.
    #[inline(always)]
    pub fn of(byte: u8) -> Self {
        Self(u8x16::splat(byte))
    }

    /// Whether any byte has passed.
    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.any()
    }

    /// The lower byte at each place.
    #[inline(always)]
    #[must_use]
    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    /// The higher byte at each place.
    #[inline(always)]
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// Which bytes are this one.
    #[inline(always)]
    pub fn is(self, byte: u8) -> Self {
        Self(self.0.simd_eq(u8x16::splat(byte)))
    }

    /// Which bytes are this one or higher.
    #[inline(always)]
    pub fn at_least(self, byte: u8) -> Self {
        Self(self.0.max(u8x16::splat(byte)).simd_eq(self.0))
    }

    /// Which bytes are this one or lower.
    #[inline(always)]
    pub fn at_most(self, byte: u8) -> Self {
        Self(self.0.min(u8x16::splat(byte)).simd_eq(self.0))
    }
}

impl BitOr for Block {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Block {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// Some bytes, prepared for searching. Up to eight are quickest.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Few {
    more: Box<[[u8x16; 8]]>,
    first: [u8x16; 8],
}

impl Few {
    /// They and the text must be bytes of UTF-8, since two others fill up empty places.
    pub fn new(bytes: &[u8]) -> Self {
        let eight = |bytes: &[u8]| std::array::from_fn(|at| u8x16::splat(*bytes.get(at).unwrap_or(&0xFF)));
        Self { first: eight(bytes), more: bytes.chunks(8).skip(1).map(eight).collect() }
    }

    /// A bit for each of the first 32 bytes that is one of them.
    #[inline(never)]
    pub fn bits(&self, bytes: &[u8]) -> u32 {
        match bytes.first_chunk() {
            Some(window) if self.more.is_empty() => among(&self.first, window),
            _ => self.bits_in_general(bytes),
        }
    }

    #[inline(never)]
    fn bits_in_general(&self, bytes: &[u8]) -> u32 {
        let (mut window, length) = ([0xFE; 32], bytes.len().min(32));
        window[..length].copy_from_slice(&bytes[..length]);
        self.more.iter().fold(among(&self.first, &window), |all, eight| all | among(eight, &window))
    }
}

#[inline(always)]
fn among(eight: &[u8x16; 8], window: &[u8; 32]) -> u32 {
    bits(window, |Block(bytes)| Block(eight.iter().fold(u8x16::ZERO, |all, &one| all | bytes.simd_eq(one)))) as u32
}

/// Tells which bytes of a block belong to a class.
pub trait Test: Fn(Block) -> Block + Copy {}

impl<T: Fn(Block) -> Block + Copy> Test for T {}

/// Whether any byte passes `test`.
#[inline(always)]
pub fn any(bytes: &[u8], test: impl Test) -> bool {
    match bytes.last_chunk::<STRIDE>() {
        Some(end) => bytes.as_chunks::<STRIDE>().0.iter().any(|chunk| any_in(chunk, test)) || any_in(end, test),
        None => bits_of_short(bytes, test) != 0,
    }
}

/// Sums up all blocks. Some bytes may be seen twice, and blanks fill up a short text.
#[inline(always)]
pub fn fold<T>(bytes: &[u8], start: T, add: impl Fn(T, Block) -> T) -> T {
    let add_all = |sum, chunk: &[u8; STRIDE]| {
        chunk.as_chunks().0.iter().fold(sum, |sum, block| add(sum, Block(u8x16::from_array(*block))))
    };
    let sum = match bytes.last_chunk() {
        Some(end) => add_all(start, end),
        None => add_all(start, &std::array::from_fn(|at| *bytes.get(at).unwrap_or(&b' '))),
    };
    bytes.as_chunks().0.iter().fold(sum, add_all)
}

/// The index of the first byte that passes `test`.
#[inline(always)]
pub fn position(bytes: &[u8], test: impl Test) -> Option<usize> {
    positions(bytes, test).next()
}

/// The index of each byte that passes `test`. It suits bytes that stand too close together for a search each.
#[inline(always)]
pub fn positions(bytes: &[u8], test: impl Test) -> impl Iterator<Item = usize> + Clone {
    let (mut next, mut found) = (0, 0);
    std::iter::from_fn(
        #[inline(always)]
        move || {
            while found == 0 {
                let rest = bytes.get(next..).filter(|rest| !rest.is_empty())?;
                found = rest.first_chunk::<STRIDE>().map_or_else(|| bits_of_short(rest, test), |all| bits(all, test));
                next += STRIDE;
            }
            let bit = found.trailing_zeros() as usize;
            found &= found - 1;
            Some(next - STRIDE + bit)
        },
    )
}

/// A bit for each byte that passes `test`. `N` is 16, 32, 48 or 64.
#[inline(always)]
pub fn bits<const N: usize>(bytes: &[u8; N], test: impl Test) -> u64 {
    let blocks = bytes.as_chunks().0.iter().enumerate();
    blocks
        .fold(0, |all, (at, block)| all | u64::from(test(Block(u8x16::from_array(*block))).0.to_bitmask()) << (16 * at))
}

#[inline(always)]
fn any_in(bytes: &[u8; STRIDE], test: impl Test) -> bool {
    bytes.as_chunks().0.iter().fold(u8x16::ZERO, |all, block| all | test(Block(u8x16::from_array(*block))).0).any()
}

/// The bits for fewer than 64 bytes, from two pieces that may overlap.
#[inline(never)]
fn bits_of_short(bytes: &[u8], test: impl Test) -> u64 {
    match bytes.len() {
        32.. => from_both_ends::<32, 64>(bytes, test),
        16.. => from_both_ends::<16, 32>(bytes, test),
        8.. => from_both_ends::<8, 16>(bytes, test),
        4.. => from_both_ends::<4, 16>(bytes, test),
        2.. => from_both_ends::<2, 16>(bytes, test),
        _ => from_both_ends::<1, 16>(bytes, test),
    }
}

#[inline(always)]
fn from_both_ends<const PIECE: usize, const N: usize>(bytes: &[u8], test: impl Test) -> u64 {
    let (Some(first), Some(last)) = (bytes.first_chunk::<PIECE>(), bytes.last_chunk::<PIECE>()) else { return 0 };
    let mut both = [0; N];
    both[..PIECE].copy_from_slice(first);
    both[PIECE..2 * PIECE].copy_from_slice(last);
    let (found, piece) = (bits(&both, test), (1 << PIECE) - 1);
    found & piece | (found >> PIECE & piece) << (bytes.len() - PIECE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_searches_find_what_a_plain_loop_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let test = |bytes: Block| bytes.at_most(1) | bytes.is(7) | bytes.at_least(254);
        for length in (0..200).cycle().take(4000) {
            let highest = random.u8(2..);
            let bytes: Vec<_> = (0..length).map(|_| random.u8(..=highest)).collect();
            let expected: Vec<_> = (0..length).filter(|&at| matches!(bytes[at], 0..=1 | 7 | 254..)).collect();
            assert_eq!(positions(&bytes, test).collect::<Vec<_>>(), expected);
            let sought = &b"0123456789:;<=>?@ABC"[..random.usize(..20)];
            let text: Vec<_> = (0..length).map(|_| random.u8(b' '..=b'Z')).collect();
            let found = (0..length.min(32)).filter(|&at| sought.contains(&text[at])).map(|at| 1 << at).sum();
            assert_eq!(Few::new(sought).bits(&text), found);
            let sevens = fold(&bytes, Block::of(0), |all, block| all | block.is(7));
            assert_eq!(sevens.any(), bytes.contains(&7));
            assert_eq!((any(&bytes, test), position(&bytes, test)), (!expected.is_empty(), expected.first().copied()));
        }
    }
}
