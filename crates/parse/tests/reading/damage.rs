//! Randomly damaged files neither panic nor depend on how their bytes arrive.

use picamarc_parse::{Format, Options};
use picamarc_record::Syntax;

use crate::support::read_both_ways;
use crate::{NORMALIZED, PLAIN, delimited, json, text, xml};

#[test]
fn damage_is_survived() {
    let (sru, binary) = (xml::sru(&xml::sru_records()), NORMALIZED.replace('\n', "\x1D"));
    let files = [
        PLAIN,
        NORMALIZED,
        &binary,
        delimited::IMPORT,
        text::DOWNLOAD,
        json::LINES,
        &json::array(),
        &sru,
        &xml::ppxml(),
    ];
    let marks = b"\n\r\x1D\x1E\x1F \t$<>/!?&;\"\\[]{},#\xC3\xEF\0";
    let mut random = fastrand::Rng::with_seed(4);
    let (mut sound, mut rejected) = (0, 0);
    for _ in 0..3000 {
        let mut input = random.choice(files).unwrap().as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..=input.len());
            let end = input.len().min(at + random.usize(..6));
            let from = random.usize(..=at);
            let new = match random.u8(..3) {
                0 => Vec::new(),
                1 => vec![*random.choice(marks).unwrap()],
                _ => input[from..at.min(from + 30)].to_vec(),
            };
            input.splice(at..end, new);
        }
        let format = random.choice(Format::ALL).copied().filter(|_| random.u8(..4) == 0);
        if let Ok(outcome) = read_both_ways(&input, random.usize(1..40), Options::new(format, None), &Syntax::default())
        {
            sound += outcome.records.iter().flatten().count();
            rejected += outcome.records.iter().filter(|result| result.is_err()).count();
        }
    }
    assert!(sound > 500 && rejected > 500, "{sound} sound, {rejected} rejected");
}
