//! The link index and the export state of picamarc.
