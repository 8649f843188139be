//! Files that released versions wrote must stay readable. Never replace a fixture: add one for each new version.

mod support;

use std::io::Read;
use std::path::Path;

use picamarc_store::{Index, Indexes};
use support::{fetch, night, pica, tags};

fn unpack(fixture: &[u8], path: &Path) {
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(fixture).read_to_end(&mut bytes).unwrap();
    std::fs::write(path, bytes).unwrap();
}

const SERIES: &str = "021A $aSchriften zur Küstenkunde$d\n036F/01 $9990000117$l7";

#[test]
fn an_index_of_version_1_is_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    unpack(include_bytes!("fixtures/index-1.gz"), file.path());
    assert!(Index::is_at(file.path()).unwrap());
    assert!(Index::open(file.path(), &tags("028A")).is_err());
    let indexes = Indexes::from_iter([Index::open(file.path(), &tags("021A 036F")).unwrap()]);
    assert_eq!(fetch(&indexes, "990000109"), Some(pica(SERIES)));
    assert_eq!(fetch(&indexes, "299"), Some(pica("021A $aHeft 299")));
    assert_eq!(fetch(&indexes, "300"), None);
}

/// The state had 1 to 4 as A, 5 as gone and the nameless trailer. Then a run that changed 4 did not finish.
#[test]
fn a_state_of_version_1_is_continued() {
    let folder = tempfile::tempdir().unwrap();
    unpack(include_bytes!("fixtures/state-1-delivered.gz"), &folder.path().join("delivered"));
    unpack(include_bytes!("fixtures/state-1-pending.gz"), &folder.path().join("pending"));
    let input = [("1", "A"), ("2", "B"), ("4", "A"), ("5", "gone"), ("6", "A"), ("", "trailer")];
    assert_eq!(night(folder.path(), &input), "c x2, c x4, n x6, d x3");
}
