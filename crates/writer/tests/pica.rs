//! The layout of each PICA+ format, and what it refuses.

use picamarc_record::{Finding, PicaRecord, Tag};
use picamarc_writer::PicaFormat::{self, Binary, Import, Json, Normalized, Plain, Xml};

/// An id, and a copy's field with this value and an empty one.
fn record(value: &str) -> PicaRecord {
    let mut record = PicaRecord::new();
    record.start_field(Tag::parse(b"003@").unwrap(), 0);
    record.push_subfield(b'0', "1");
    record.start_field(Tag::parse(b"209A").unwrap(), 7);
    record.push_subfield(b'B', "");
    record.push_subfield(b'a', value);
    record
}

fn write(format: PicaFormat, record: &PicaRecord) -> Result<(String, Vec<Finding>), Finding> {
    let (mut out, mut warnings) = (Vec::new(), Vec::new());
    format.write(record, &mut out, &mut warnings).inspect_err(|_| assert!(out.is_empty() && warnings.is_empty()))?;
    Ok((String::from_utf8(out).unwrap(), warnings))
}

#[test]
fn each_format_has_its_layout() {
    let xml = concat!(
        "<record>\n <datafield tag=\"003@\"><subfield code=\"0\">1</subfield></datafield>\n",
        " <datafield tag=\"209A\" occurrence=\"07\"><subfield code=\"B\"></subfield>",
        "<subfield code=\"a\">ü $&amp;&lt;\"</subfield></datafield>\n</record>\n"
    );
    let cases = [
        (Plain, "003@ $01\n209A/07 $B$aü $$&<\"\n\n"),
        (Normalized, "003@ \x1f01\x1e209A/07 \x1fB\x1faü $&<\"\x1e\n"),
        (Binary, "003@ \x1f01\x1e209A/07 \x1fB\x1faü $&<\"\x1e\x1d"),
        (Import, "\x1d\n\x1e003@ \x1f01\n\x1e209A/07 \x1fB\x1faü $&<\"\n"),
        (Xml, xml),
        (Json, "[[\"003@\",null,\"0\",\"1\"],[\"209A\",\"07\",\"B\",\"\",\"a\",\"ü $&<\\\"\"]]\n"),
    ];
    for (format, expected) in cases {
        assert_eq!(write(format, &record("ü $&<\"")).unwrap(), (expected.to_owned(), vec![]));
    }
}

#[test]
fn a_character_that_a_format_cannot_hold_rejects_the_record() {
    let lines = [Plain, Normalized, Binary, Import];
    let cases = [
        ("\n", true, false),
        ("\x1f", true, true),
        ("\0", true, true),
        ("\x1b", false, true),
        ("\u{ffff}", false, true),
    ];
    for (value, unfit_in_lines, unfit_in_xml) in cases {
        let record = record(&format!("a{value}b"));
        let verdicts =
            lines.map(|format| (format, unfit_in_lines)).into_iter().chain([(Xml, unfit_in_xml), (Json, false)]);
        for (format, unfit) in verdicts {
            let fault = write(format, &record).err().map(|fault| (fault.kind, fault.field.unwrap()));
            assert_eq!(fault, unfit.then(|| ("unwritable-character", "209A/07".to_owned())), "{format:?} {value:?}");
        }
        let json: serde_json::Value = serde_json::from_str(&write(Json, &record).unwrap().0).unwrap();
        assert_eq!(json[1][5], format!("a{value}b"));
    }
}

#[test]
fn a_blank_at_the_end_of_a_plain_line_is_protected() {
    let (text, warnings) = write(Plain, &record("a ")).unwrap();
    assert!(text.ends_with("$aa \x1e\n\n"));
    assert_eq!(warnings.iter().map(|warning| warning.kind).collect::<Vec<_>>(), ["trailing-blank"]);
}

#[test]
fn an_empty_record_or_field_is_refused() {
    let mut empty_field = record("a");
    empty_field.start_field(Tag::parse(b"021A").unwrap(), 0);
    for format in [Plain, Normalized, Binary, Import, Xml, Json] {
        for record in [&PicaRecord::new(), &empty_field] {
            assert_eq!(write(format, record).unwrap_err().kind, "invalid-pica");
        }
    }
}
