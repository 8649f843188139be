use crate::PicaRecord;

/// A failure to read linked records, which ends the run.
pub type LinkError = Box<dyn std::error::Error + Send + Sync>;

/// The records that links point to. Each worker has its own.
pub trait LinkSource {
    /// Refills `record` with the record that has this id, and says whether there is one.
    fn fetch(&mut self, id: &str, record: &mut PicaRecord) -> Result<bool, LinkError>;

    /// May keep what was worked out from linked records, for any worker with the same profile.
    fn remember(&mut self, _key: &[u8], _result: &PicaRecord) {}

    /// Refills `result` with what was remembered under this key, and says whether it is still known.
    fn recall(&mut self, _key: &[u8], _result: &mut PicaRecord) -> bool {
        false
    }
}
