use std::sync::OnceLock;

use regex::{CaptureLocations, Regex};

/// A regular expression. Those of the built-in tables are compiled on first use, to keep the start quick.
#[derive(Debug)]
pub(crate) struct Pattern {
    /// Its place among a worker's copies.
    pub id: usize,
    source: String,
    compiled: OnceLock<Result<Regex, regex::Error>>,
}

impl Pattern {
    pub fn new(id: usize, source: String) -> Self {
        Self { id, source, compiled: OnceLock::new() }
    }

    pub fn regex(&self) -> Result<&Regex, &regex::Error> {
        self.compiled.get_or_init(|| Regex::new(&self.source)).as_ref()
    }
}

#[derive(Debug)]
enum Piece {
    Text(Box<str>),
    Group(Box<str>, OnceLock<Option<usize>>),
}

/// A text with groups of a pattern in it.
#[derive(Debug, Default)]
pub(crate) struct GroupText(Vec<Piece>);

impl GroupText {
    pub fn push_text(&mut self, text: &str) {
        self.0.push(Piece::Text(text.into()));
    }

    pub fn push_group(&mut self, name: &str) {
        self.0.push(Piece::Group(name.into(), OnceLock::new()));
    }

    pub fn group_index(regex: &Regex, name: &str) -> Option<usize> {
        let numbered = name.parse().ok().filter(|&number| number < regex.captures_len());
        numbered.or_else(|| regex.capture_names().position(|group| group == Some(name)))
    }

    /// Appends the text. Returns false if it has groups and all of them are empty.
    pub fn fill(&self, regex: &Regex, groups: &CaptureLocations, subject: &str, out: &mut String) -> bool {
        let (mut has_groups, mut filled) = (false, false);
        for piece in &self.0 {
            match piece {
                Piece::Text(text) => out.push_str(text),
                Piece::Group(name, index) => {
                    let index = index.get_or_init(|| Self::group_index(regex, name));
                    let (start, end) = index.and_then(|index| groups.get(index)).unwrap_or_default();
                    out.push_str(&subject[start..end]);
                    (has_groups, filled) = (true, filled || start < end);
                }
            }
        }
        filled || !has_groups
    }
}
