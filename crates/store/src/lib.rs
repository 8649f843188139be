//! The link index and the export state of picamarc.
//!
//! Both are a table by record id: a redb database that is written once, in the order of its ids, and then sealed
//! with a format version and a checksum for each page. No file is ever changed in place.
//!
//! ```
//! use picamarc_record::{LinkSource, PicaRecord, Tag};
//! use picamarc_store::{IndexBuilder, IndexEntries, Indexes, Links};
//!
//! let mut series = PicaRecord::new();
//! series.start_field(Tag::parse(b"021A").unwrap(), 0);
//! series.push_subfield(b'a', "Wetterhefte");
//!
//! let mut entries = IndexEntries::default();
//! entries.push("990000011", Default::default(), &series);
//! let mut builder = IndexBuilder::new(&std::env::temp_dir(), &["021A".to_owned()]);
//! builder.add(0, &entries)?;
//! let indexes = Indexes::from_iter([builder.finish(|_duplicate| ())?.into_temporary()?]);
//!
//! let mut found = PicaRecord::new();
//! assert!(Links::new(&indexes).fetch("990000011", &mut found)?);
//! assert_eq!(found, series);
//! # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
//! ```

mod bytes;
mod error;
mod index;
mod seal;
mod sort;
mod state;
mod table;

pub use error::Error;
pub use index::{BuiltIndex, Index, IndexBuilder, IndexEntries, Indexes, Links};
pub use sort::{Duplicate, Place};
pub use state::{Change, Comparison, Coverage, Outcome, Prepared, Sighting, State, Successor, Tracker};
