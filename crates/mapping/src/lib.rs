//! Loads and applies the mapping tables of picamarc.

mod definition;
mod load;

pub use definition::{Basis, NonSort};
pub use load::{BuiltInTables, TableError};
