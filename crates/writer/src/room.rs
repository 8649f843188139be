//! Writes behind the end of a buffer without clearing that memory first.

use std::mem::MaybeUninit;

/// The free part of a buffer. It only shrinks by bytes that were written, so all before it is initialized.
pub(crate) struct Room<'a>(&'a mut [MaybeUninit<u8>]);

impl Room<'_> {
    /// Appends what `write` puts in a room of at least `size` bytes, unless it gives none back.
    #[inline(always)]
    #[expect(unsafe_code, reason = "a conversion to MARCXML takes 1.4% longer with Vec::resize")]
    pub fn fill(out: &mut Vec<u8>, size: usize, write: impl FnOnce(Room<'_>) -> Option<Room<'_>>) -> bool {
        out.reserve(size);
        let Some(left) = write(Room(out.spare_capacity_mut())).map(|room| room.0.len()) else { return false };
        // SAFETY: Its lifetime makes the room that came back the rest of the one given, and all before it is written.
        unsafe { out.set_len(out.capacity() - left) };
        true
    }

    /// One check for several writes.
    #[inline(always)]
    pub fn expect(&self, size: usize) {
        let _ = &self.0[..size];
    }

    #[inline(always)]
    pub fn put(self, bytes: &[u8]) -> Self {
        self.put_amended(bytes, |_| {})
    }

    /// Lets `amend` change the copy.
    #[inline(always)]
    pub fn put_amended(self, bytes: &[u8], amend: impl FnOnce(&mut [u8])) -> Self {
        let (copy, rest) = self.0.split_at_mut(bytes.len());
        amend(copy.write_copy_of_slice(bytes));
        Self(rest)
    }

    /// Keeps just the block's first bytes. Copying all of it is quicker.
    #[inline(always)]
    pub fn put_start<const N: usize>(self, block: &[u8; N], length: usize) -> Self {
        self.0[..N].write_copy_of_slice(block);
        Self(&mut self.0[length.min(N)..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_was_written_is_appended() {
        let mut out = b"<".to_vec();
        assert!(!Room::fill(&mut out, 20, |room| Some(room.put(b"lost")).filter(|_| false)));
        assert!(Room::fill(&mut out, 20, |room| {
            Some(room.put_start(b"abcd", 2).put_amended(b"-.-", |copy| copy[1] = b'x').put_start(b"ef", 9).put(b">"))
        }));
        assert_eq!(out, b"<ab-x-ef>");
    }
}
