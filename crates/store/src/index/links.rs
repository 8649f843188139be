//! Looks linked records up in several indexes.

use std::fmt;

use picamarc_record::{LinkError, LinkSource, PicaRecord};

use super::cache::Cache;
use super::{Index, record};

/// The indexes of a run, which threads share. The last one that has a record supplies it.
#[derive(Default)]
pub struct Indexes {
    indexes: Vec<Index>,
    /// An empty value stands for a record that no index has.
    cache: Option<Cache>,
}

impl Indexes {
    /// Adds an index, which takes precedence over those before it.
    pub fn push(&mut self, index: Index) {
        self.indexes.push(index);
        self.cache = Some(Cache::new());
    }

    /// Whether there is no index.
    pub fn is_empty(&self) -> bool {
        self.indexes.is_empty()
    }
}

impl FromIterator<Index> for Indexes {
    fn from_iter<I: IntoIterator<Item = Index>>(indexes: I) -> Self {
        let indexes = Vec::from_iter(indexes);
        Self { cache: (!indexes.is_empty()).then(Cache::new), indexes }
    }
}

impl fmt::Debug for Indexes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.indexes.fmt(f)
    }
}

/// One thread's access to the indexes.
#[derive(Debug)]
pub struct Links<'a>(&'a Indexes);

impl<'a> Links<'a> {
    /// Looks records up in these indexes.
    pub fn new(indexes: &'a Indexes) -> Self {
        Self(indexes)
    }
}

impl LinkSource for Links<'_> {
    fn fetch(&mut self, id: &str, record: &mut PicaRecord) -> Result<bool, LinkError> {
        let (Indexes { indexes, cache: Some(cache) }, id) = (self.0, id.as_bytes()) else { return Ok(false) };
        if let Some(found) = cache.get(id, |value| record::decode(value, record).is_some()) {
            return Ok(found);
        }
        for Index(table) in indexes.iter().rev() {
            if let Some(value) = table.get(id)? {
                record::decode(value.value(), record).ok_or_else(|| table.malformed())?;
                cache.put(id, value.value());
                return Ok(true);
            }
        }
        cache.put(id, &[]);
        Ok(false)
    }
}
