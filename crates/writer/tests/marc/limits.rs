//! The limits of ISO 2709, and the division of long notes.

use fastrand::Rng;
use picamarc_writer::MarcFormat;

use crate::readers::read;
use crate::{Field, ISO, SPLIT, data, record, write};

/// A field of exactly so many bytes, with its indicators and terminator, and far fewer characters.
fn sized(tag: u16, bytes: usize) -> Field {
    data(tag, b"  ", &[(b'a', &("ü".repeat((bytes - 5) / 2) + &"x".repeat((bytes - 5) % 2)))])
}

fn split(fields: &[Field]) -> Vec<Field> {
    read(SPLIT, &write(SPLIT, &record(fields)).unwrap().0).1
}

#[test]
fn a_field_holds_9999_bytes() {
    for format in [ISO, SPLIT] {
        let (bytes, warnings) = write(format, &record(&[sized(500, 9999)])).unwrap();
        assert_eq!((read(format, &bytes).1, warnings), (vec![sized(500, 9999)], vec![]));
        let fault = write(format, &record(&[sized(245, 10_000)])).unwrap_err();
        assert_eq!(fault.to_string(), "245: the field has 10000 bytes, and ISO 2709 holds 9999; use --to marcxml");
    }
    assert!(write(ISO, &record(&[sized(500, 10_000)])).unwrap_err().message.ends_with("or --oversize split"));
    assert_eq!(split(&[sized(500, 10_000)]).len(), 2);
}

#[test]
fn a_replacement_counts_towards_the_limit() {
    let mut field = sized(245, 9998);
    field.subfields[0].1.push('\x1b');
    assert_eq!(write(ISO, &record(&[field])).unwrap_err().kind, "field-too-long");
}

#[test]
fn a_record_holds_99999_bytes() {
    let of = |bytes: usize| record(&[vec![sized(500, 9000); 11], vec![sized(500, bytes - 99_170)]].concat());
    for format in [ISO, SPLIT] {
        assert_eq!(write(format, &of(99_999)).unwrap().0.len(), 99_999);
        assert_eq!(write(format, &of(100_000)).unwrap_err().kind, "record-too-long");
    }
    for format in [MarcFormat::Xml, MarcFormat::Json, MarcFormat::Mrk] {
        assert_eq!(read(format, &write(format, &of(150_000)).unwrap().0).1.len(), 12);
    }
}

#[test]
fn a_record_is_either_refused_or_has_a_right_directory() {
    let (mut random, mut written) = (Rng::with_seed(99), 0);
    for _ in 0..120 {
        let (count, longest) = random.choice([(3, 10_400), (20, 9999), (8000, 7)]).unwrap();
        let shortest = if count == 3 { 9000 } else { 5 };
        let fields: Vec<_> =
            (0..random.usize(count / 2..=count)).map(|_| sized(245, random.usize(shortest..=longest))).collect();
        let lengths = || fields.iter().map(|field| field.subfields[0].1.len() + 5);
        let fits =
            lengths().all(|length| length <= 9999) && 26 + 12 * fields.len() + lengths().sum::<usize>() <= 99_999;
        let result = write(ISO, &record(&fields));
        assert_eq!(result.is_ok(), fits);
        if let Ok((bytes, _)) = result {
            assert!(read(ISO, &bytes).1 == fields);
            written += 1;
        }
    }
    assert!((20..110).contains(&written), "{written}");
}

#[test]
fn the_parts_of_a_note_give_the_note_back() {
    let mut random = Rng::with_seed(505);
    let pieces = ["Wort", "ü", "u\u{308}", "𝔄", " ", ". ", " -- ", "\u{98}Der\u{9c} "];
    for _ in 0..80 {
        let alphabet = &pieces[..random.usize(1..=pieces.len())];
        let mut subfields = vec![(b'3', "Band 1".to_owned())];
        for code in (b'a'..b't').take(random.usize(1..6)) {
            let count = random.choice([1, 300, 2500, 4000]).unwrap();
            subfields.push((code, (0..count).map(|_| *random.choice(alphabet).unwrap()).collect()));
        }
        subfields.push((b'5', "XX-1".to_owned()));
        let note = Field { tag: 505, indicators: *b"00", subfields };
        let (before, after) = (sized(245, 20), sized(650, 20));

        let fields = split(&[before.clone(), note.clone(), after.clone()]);
        let [first, parts @ .., last] = &fields[..] else { panic!("fields are missing") };
        assert!((first, last) == (&before, &after));
        let (ends, mut joined) = ((note.subfields.first(), note.subfields.last()), Vec::<(u8, String)>::new());
        for (number, part) in parts.iter().enumerate() {
            assert_eq!((part.tag, &part.indicators), (505, if number == 0 { b"00" } else { b"80" }));
            assert_eq!((part.subfields.first(), part.subfields.last()), ends);
            for (code, value) in &part.subfields[1..part.subfields.len() - 1] {
                assert!(!value.is_empty() && !value.starts_with('\u{308}'));
                assert_eq!(value.matches('\u{98}').count(), value.matches('\u{9c}').count());
                match joined.last_mut().filter(|(open, _)| open == code) {
                    Some((_, text)) => text.push_str(value),
                    None => joined.push((*code, value.clone())),
                }
            }
        }
        assert!(joined == note.subfields[1..note.subfields.len() - 1]);
    }
}

#[test]
fn a_note_is_divided_after_an_entry_and_with_a_warning() {
    let note = data(505, b"0 ", &[(b'a', &"Kapitel eins. Der Anfang -- ".repeat(400))]);
    let (bytes, warnings) = write(SPLIT, &record(&[note])).unwrap();
    assert!(read(SPLIT, &bytes).1[0].subfields[0].1.ends_with("Anfang -- "));
    let warnings: Vec<_> = warnings.iter().map(|warning| (warning.kind, warning.to_string())).collect();
    assert_eq!(
        warnings,
        [("split-field", "505: the note is too long for ISO 2709 and was divided into 2 fields".into())]
    );
}

#[test]
fn only_the_first_parts_of_a_note_and_its_880_are_a_pair() {
    let text = "слово ".repeat(1200);
    let pair =
        [(500, "880-01"), (880, "500-01/Cyrl")].map(|(tag, link)| data(tag, b"  ", &[(b'6', link), (b'a', &text)]));
    let fields = split(&pair);
    let link = |field: &Field| field.subfields.iter().find(|(code, _)| *code == b'6').map(|(_, link)| link.clone());
    let links: Vec<_> =
        fields.iter().map(|field| format!("{} {}", field.tag, link(field).unwrap_or_default())).collect();
    assert_eq!(links, ["500 880-01", "500 ", "880 500-01/Cyrl", "880 500-00/Cyrl"]);
}

#[test]
fn an_address_or_a_title_in_another_script_is_never_divided() {
    let long = "x".repeat(12_000);
    for field in [data(520, b"  ", &[(b'u', &long)]), data(880, b"00", &[(b'6', "245-01"), (b'a', &long)])] {
        assert_eq!(write(SPLIT, &record(&[sized(500, 11_000), field])).unwrap_err().kind, "field-too-long");
    }
}
