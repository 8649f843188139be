//! Reads PICA3 and every PICA+ serialization for picamarc.

mod pica3;

pub use pica3::ReadBack;
