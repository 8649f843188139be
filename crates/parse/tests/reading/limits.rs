//! Huge and deep input.

use std::io::{Read, repeat};

use picamarc_parse::{MAX_DEPTH, Options};
use picamarc_record::Syntax;

use crate::support::read_with;
use crate::{read, refused};

#[test]
fn a_record_without_end_is_refused_at_the_limit() {
    for start in
        ["021A $a", "021A \x1Fa", "\x1D\n\x1E021A \x1Fa", "<record>", "<collection><!--", "[[\"021A\",null,\"a\",\""]
    {
        let endless = start.as_bytes().chain(repeat(b'x'));
        let error = read_with(endless, Options::default(), &Syntax::default()).unwrap_err();
        assert!(error.to_string().contains("within 16 MiB"), "{start:?}: {error}");
    }
}

#[test]
fn deep_nesting_is_refused() {
    refused("<a>".repeat(MAX_DEPTH + 1), "at most 64 nested");
    refused("[".repeat(MAX_DEPTH + 2), "at most 64 nested");
    let deep = format!("<record>{}{}</record>", "<a>".repeat(MAX_DEPTH), "</a>".repeat(MAX_DEPTH));
    assert_eq!(read(deep).plain(), "<too-deep>\n");
}

#[test]
fn a_record_of_50000_fields_is_read() {
    for (start, field, end) in [
        ("", "037A $aX\n", ""),
        ("", "037A \x1FaX\x1E", "\n"),
        ("\x1D\n", "\x1E037A \x1FaX\n", ""),
        ("<record>", "<datafield tag=\"037A\"><subfield code=\"a\">X</subfield></datafield>", "</record>"),
        ("[", "[\"037A\",null,\"a\",\"X\"],", "]"),
    ] {
        let input = format!("{start}{}{end}", field.repeat(50_000).trim_end_matches(','));
        let outcome = read_with(input.as_bytes(), Options::default(), &Syntax::default()).unwrap();
        assert_eq!(outcome.plain(), "037A $aX\n".repeat(50_000) + "\n", "{field:?}");
    }
}

#[test]
fn warnings_cannot_fill_the_memory() {
    let input = format!("003@ $01\n{}", "9999 X\n".repeat(100_002));
    let outcome = read_with(input.as_bytes(), Options::default(), &Syntax::default()).unwrap();
    assert_eq!((&*outcome.plain(), outcome.warned()), ("<bad-line>\n", vec!["unknown-tag"]));
}
