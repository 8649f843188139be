//! Searches for a class of bytes. The tests run on blocks of a fixed size, which compile to vector instructions.

/// Whether any byte passes `test`, which should have no branch.
#[inline(always)]
pub fn any(bytes: &[u8], test: impl Fn(u8) -> bool + Copy) -> bool {
    match bytes.len() {
        0..4 => bytes.iter().any(|&byte| test(byte)),
        4..8 => at_either_end::<4>(bytes, test),
        8..16 => at_either_end::<8>(bytes, test),
        16..=32 => at_either_end::<16>(bytes, test),
        _ => {
            let blocks = bytes.as_chunks::<32>().0;
            blocks.iter().any(|block| in_block(block, test))
                || bytes.last_chunk::<32>().is_some_and(|end| in_block(end, test))
        }
    }
}

/// The index of the first byte that passes `test`.
#[inline(always)]
pub fn position(bytes: &[u8], test: impl Fn(u8) -> bool + Copy) -> Option<usize> {
    let start = 32 * bytes.as_chunks::<32>().0.iter().take_while(|block| !in_block(block, test)).count();
    let start = start + 8 * bytes[start..].as_chunks::<8>().0.iter().take_while(|block| !in_block(block, test)).count();
    Some(start + bytes[start..].iter().position(|&byte| test(byte))?)
}

#[inline(always)]
fn in_block<const N: usize>(block: &[u8; N], test: impl Fn(u8) -> bool) -> bool {
    block.iter().fold(false, |found, &byte| found | test(byte))
}

#[inline(always)]
fn at_either_end<const N: usize>(bytes: &[u8], test: impl Fn(u8) -> bool + Copy) -> bool {
    let ends = bytes.first_chunk::<N>().zip(bytes.last_chunk::<N>());
    ends.is_some_and(|(first, last)| in_block(first, test) | in_block(last, test))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_byte_is_found_at_every_place_of_every_length() {
        let test = |byte| byte == b'x';
        for length in 0..140 {
            let mut bytes = vec![b'.'; length];
            assert_eq!((any(&bytes, test), position(&bytes, test)), (false, None));
            for at in 0..length {
                bytes[at] = b'x';
                assert_eq!((any(&bytes, test), position(&bytes, test)), (true, Some(at)), "{at} of {length}");
                bytes[at] = b'.';
            }
        }
    }
}
