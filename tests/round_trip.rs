//! Each PICA serialization reads back what was written, for seeded random records.

use fastrand::Rng;
use picamarc_parse::{Batch, Format, Options, Parser, Reader};
use picamarc_record::{PicaRecord, Syntax, Tag};
use picamarc_writer::PicaFormat;

/// What a serialization might take for its own syntax, or an editor for white space.
const PIECES: &[&str] = &[
    "Wolke",
    "7",
    " ",
    "  ",
    "\t",
    "$",
    "$$",
    "$a",
    "ƒ",
    "ƒa",
    "&",
    "&amp;",
    "<",
    ">",
    "</record>",
    "<!--",
    "]]>",
    "\"",
    "'",
    "\\",
    "[[",
    "]]",
    "{",
    ",",
    "#",
    "SET:",
    "021A ",
    "ü",
    "u\u{308}",
    "ß",
    "中",
    "𝄞",
    "\u{85}",
    "\u{98}",
    "\u{9C}",
    "\u{A0}",
    "\u{2028}",
    "\u{FEFF}",
    "\u{FFFD}",
];
const CODES: &[u8] = b"abhzAXZ0689";

fn record(random: &mut Rng, tags: &[Tag], controls: &[&str]) -> PicaRecord {
    let mut record = PicaRecord::new();
    record.start_field(Tag::parse(b"003@").unwrap(), 0);
    record.push_subfield(b'0', &random.u32(..).to_string());
    for _ in 0..random.usize(..8) {
        let occurrence = [0, 0, random.u16(1..100), random.u16(100..1000)][random.usize(..4)];
        record.start_field(*random.choice(tags).unwrap(), occurrence);
        for _ in 0..random.usize(1..5) {
            record.push_subfield(*random.choice(CODES).unwrap(), "");
            for _ in 0..random.usize(..5) {
                let index = random.usize(..PIECES.len() + controls.len());
                record.extend_value(PIECES.iter().chain(controls).nth(index).unwrap());
            }
        }
    }
    record
}

fn read(file: &[u8]) -> (Format, Vec<PicaRecord>) {
    let syntax = Syntax::default();
    let (mut parser, mut batch, mut records) = (Parser::new(&syntax), Batch::new(), Vec::new());
    let mut reader = Reader::open(file, Options::default()).unwrap();
    while reader.fill(&mut batch).unwrap() {
        assert_eq!(batch.notes(), []);
        for frame in batch.frames() {
            let (mut record, mut warnings) = (PicaRecord::new(), Vec::new());
            let result = parser.parse(&batch, frame, &mut record, &mut warnings);
            assert_eq!((result, warnings), (Ok(()), vec![]), "{}", batch.bytes(frame).escape_ascii());
            records.push(record);
        }
    }
    (reader.format(), records)
}

/// `controls` are the control characters that the format can hold.
fn reads_back(writer: PicaFormat, format: Format, controls: &[&str]) {
    let tags: Vec<_> = Tag::all().filter(|tag| !matches!(&tag.bytes(), b"002@" | b"003@")).collect();
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        // One file is longer than several batches.
        let count = if seed == 0 { 3000 } else { random.usize(1..4) };
        let records: Vec<_> = (0..count).map(|_| record(&mut random, &tags, controls)).collect();
        let mut file = Vec::new();
        writer.begin(&mut file);
        records.iter().for_each(|record| writer.write(record, &mut file, &mut Vec::new()).unwrap());
        writer.end(&mut file);

        let (detected, again) = read(&file);
        assert_eq!((detected, again.len()), (format, count), "seed {seed}");
        for (written, read) in records.iter().zip(&again) {
            assert!(written == read, "seed {seed}:\n{:?}\n{:?}", written.to_string(), read.to_string());
        }
    }
}

#[test]
fn plain() {
    reads_back(PicaFormat::Plain, Format::Plain, &["\x0C", "\x1A"]);
}

#[test]
fn normalized() {
    reads_back(PicaFormat::Normalized, Format::Normalized, &["\x0C", "\x1A"]);
}

#[test]
fn binary() {
    reads_back(PicaFormat::Binary, Format::Binary, &["\x0C", "\x1A"]);
}

#[test]
fn import() {
    reads_back(PicaFormat::Import, Format::Import, &["\x0C", "\x1A"]);
}

#[test]
fn pica_xml() {
    reads_back(PicaFormat::Xml, Format::PicaXml, &["\n", "\r", "\r\n"]);
}

#[test]
fn pica_json() {
    reads_back(PicaFormat::Json, Format::PicaJson, &["\n", "\r", "\0", "\x1D", "\x1E", "\x1F"]);
}
