use crate::PicaRecord;

/// A failure to read linked records, which ends the run.
pub type LinkError = Box<dyn std::error::Error + Send + Sync>;

/// The records that links point to. Each worker has its own.
pub trait LinkSource {
    /// Refills `record` with the record that has this id, and says whether there is one.
    fn fetch(&mut self, id: &str, record: &mut PicaRecord) -> Result<bool, LinkError>;
}
