//! The library does what the command does.

use picamarc::{Converter, Error, NonSort, Severity, Target, UnicodeForm};

use crate::support::{Scratch, TINY, gzip, title, titles};

#[test]
fn a_converter_gives_the_bytes_and_the_account_of_the_command() {
    let input = titles(3000) + &title(1, "Der @Fluß\n099Z $ax\n036F $9123") + &title(2, "Titel\n037A kaputt");
    let converter = Converter::new(TINY).unwrap().non_sort(NonSort::Indicator).unicode(UnicodeForm::Nfd);
    let (mut output, mut messages) = (Vec::new(), Vec::new());
    let note = |message: picamarc::Message<'_>| {
        messages.push((message.finding().severity, message.position().record, message.id().map(str::to_owned)));
    };
    let summary = converter.convert(&gzip(&input)[..], &mut output, note).unwrap();

    assert!(output == Scratch::new().tiny_pipe("convert --non-sort indicator --unicode nfd", input).exits(3).stdout);
    assert_eq!((summary.records.read, summary.records.written, summary.records.rejected), (3002, 3001, 1));
    assert_eq!((summary.unresolved_links, summary.unmapped_subfields, summary.likely_profile), (1, 1, None));
    let warning = (Severity::Warning, 3001, Some("1".into()));
    assert_eq!(messages, [warning.clone(), warning, (Severity::Error, 3002, Some("2".into()))]);
}

#[test]
fn failures_are_typed() {
    assert!(matches!(Converter::new("no-such-profile"), Err(Error::Tables(_))));
    let converter = Converter::new(TINY).unwrap().to(Target::Plain);
    assert!(matches!(converter.convert(&b"%PDF-1.4"[..], Vec::new(), |_| {}), Err(Error::Read { .. })));
    assert!(matches!(converter.convert(titles(9).as_bytes(), &mut [0; 10][..], |_| {}), Err(Error::Write { .. })));
}
