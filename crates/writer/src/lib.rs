//! Writes MARC 21 and PICA records for picamarc.
