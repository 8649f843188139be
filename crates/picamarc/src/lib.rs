//! Converts PICA3 and PICA+ to MARC 21.
