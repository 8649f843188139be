//! Reads PICA3 and every PICA+ serialization for picamarc.
