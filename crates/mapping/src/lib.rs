//! Loads and applies the mapping tables of picamarc.
