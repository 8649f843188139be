//! How a catalogue writes its fields in PICA3.

/// The PICA3 form of every field of a catalogue. The default knows no field.
#[derive(Clone, Debug, Default)]
pub struct Syntax {}
