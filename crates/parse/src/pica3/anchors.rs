//! Finds the places in a line where a mark may stand.

use picamarc_record::syntax::Layout;

use crate::stored::Stored;

const WINDOW: usize = u32::BITS as usize;

/// A window on the line, with a bit for each anchor in it that is still to come.
#[derive(Clone, Copy)]
pub(super) struct Anchors {
    start: usize,
    found: u32,
}

impl Anchors {
    /// The first window that has an anchor, or else the last.
    #[inline(always)]
    pub fn first(layout: &Layout, line: Stored<'_>) -> Self {
        if layout.cues().is_empty() { Self { start: line.text.len(), found: 0 } } else { Self::from(layout, line, 0) }
    }

    #[inline(always)]
    fn from(layout: &Layout, line: Stored<'_>, mut start: usize) -> Self {
        loop {
            let (found, left) = (layout.anchors().bits(&line.onward[start..]), line.text.len() - start);
            let found = found & ((1u64 << left.min(WINDOW)) - 1) as u32;
            if found != 0 || left <= WINDOW {
                return Self { start, found };
            }
            start += WINDOW;
        }
    }

    /// For those of a whole line, whether it has none.
    #[inline(always)]
    pub fn is_none(self) -> bool {
        self.found == 0
    }

    #[inline(always)]
    pub fn next(&mut self, layout: &Layout, line: Stored<'_>) -> Option<usize> {
        if self.found == 0 && self.start + WINDOW < line.text.len() {
            *self = Self::from(layout, line, self.start + WINDOW);
        }
        let at = (self.found != 0).then(|| self.start + self.found.trailing_zeros() as usize)?;
        self.found &= self.found - 1;
        Some(at)
    }
}
