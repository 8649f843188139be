/// A constant of the tables, as a range of [`Plan::literals`](super::Plan::literals). One text for all of them keeps
/// them close together in the cache, and lets them be copied like a record's values.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Literal {
    pub start: u32,
    pub end: u32,
}

impl Literal {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}
