//! Finds bytes that stand close together. A search for each would cost more than it skips.

const BLOCK: usize = 64;

/// The offsets of the bytes that `is_mark` accepts, which zero must not be among.
#[inline]
pub(crate) fn marks(bytes: &[u8], is_mark: impl Fn(u8) -> bool + Copy) -> impl Iterator<Item = usize> {
    let (mut next, mut found) = (0, 0);
    std::iter::from_fn(move || {
        while found == 0 {
            found = in_block(bytes.get(next..)?, is_mark);
            next += BLOCK;
        }
        let bit = found.trailing_zeros() as usize;
        found &= found - 1;
        Some(next - BLOCK + bit)
    })
}

/// A bit for each of the first 64 bytes. It is written so that the compiler compares many bytes at once.
#[inline(never)]
fn in_block(bytes: &[u8], is_mark: impl Fn(u8) -> bool) -> u64 {
    let mut block = bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes));
    for byte in &mut block {
        *byte = u8::from(is_mark(*byte));
    }
    let mut bits = 0;
    for (index, flags) in block.as_chunks().0.iter().enumerate() {
        // The product has the low bit of each of the eight bytes in its top byte.
        bits |= (u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * index);
    }
    bits
}

#[inline(never)]
fn padded(bytes: &[u8]) -> [u8; BLOCK] {
    let mut block = [0; BLOCK];
    block[..bytes.len()].copy_from_slice(bytes);
    block
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_what_a_plain_loop_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..300 {
            let spread = random.u8(2..200);
            let bytes: Vec<_> = (0..len).map(|_| random.u8(..spread)).collect();
            let expected: Vec<_> = (0..len).filter(|&at| bytes[at] == 1).collect();
            assert_eq!(super::marks(&bytes, |byte| byte == 1).collect::<Vec<_>>(), expected);
        }
    }
}
