//! The layout of each format, byte for byte.

use picamarc_writer::MarcFormat;

use crate::{ISO, control, data, record, write};

fn sample(format: MarcFormat) -> String {
    let record = record(&[control(8, "a b"), data(245, b"1 ", &[(b'a', "Süß & \"5 $\""), (b'D', "x")])]);
    String::from_utf8(write(format, &record).unwrap().0).unwrap()
}

#[test]
fn marcxml() {
    let expected = r#"<?xml version="1.0" encoding="UTF-8"?>
<collection xmlns="http://www.loc.gov/MARC21/slim">
<record>
 <leader>00000nam a2200000   4500</leader>
 <controlfield tag="008">a b</controlfield>
 <datafield tag="245" ind1="1" ind2=" "><subfield code="a">Süß &amp; "5 $"</subfield><subfield code="D">x</subfield></datafield>
</record>
</collection>
"#;
    assert_eq!(sample(MarcFormat::Xml), expected);
}

#[test]
fn iso2709() {
    let expected = "00075nam a2200049   4500008000400000245002100004\x1ea b\x1e1 \x1faSüß & \"5 $\"\x1fDx\x1e\x1d";
    assert_eq!(sample(ISO), expected);
}

#[test]
fn marc_in_json() {
    let expected = concat!(
        r#"{"leader":"00000nam a2200000   4500","fields":[{"008":"a b"},"#,
        r#"{"245":{"ind1":"1","ind2":" ","subfields":[{"a":"Süß & \"5 $\""},{"D":"x"}]}}]}"#,
        "\n"
    );
    assert_eq!(sample(MarcFormat::Json), expected);
}

#[test]
fn marcmaker() {
    let expected = "=LDR  00000nam a2200000   4500\n=008  a\\b\n=245  1\\$aSüß & \"5 {dollar}\"$Dx\n\n";
    assert_eq!(sample(MarcFormat::Mrk), expected);
}
