use std::cell::RefCell;

use regex::{CaptureLocations, Regex};

use crate::plan::Pattern;

/// A worker's own copies of the regular expressions, so that workers share no search state.
#[derive(Debug, Default)]
pub(crate) struct Patterns(RefCell<Vec<Option<(Regex, CaptureLocations)>>>);

impl Patterns {
    pub(super) fn with<T>(
        &self,
        pattern: &Pattern,
        search: impl FnOnce(&Regex, &mut CaptureLocations) -> T,
    ) -> Option<T> {
        let mut copies = self.0.borrow_mut();
        if copies.len() <= pattern.id {
            copies.resize(pattern.id + 1, None);
        }
        let (regex, groups) = match &mut copies[pattern.id] {
            Some(copy) => copy,
            empty => {
                let regex = pattern.regex().ok()?;
                empty.insert((regex.clone(), regex.capture_locations()))
            }
        };
        Some(search(regex, groups))
    }
}
