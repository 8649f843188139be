//! Rejected records are kept as they were, and convert once they are mended.

use crate::support::{Scratch, gzip, normalized, title};

/// The second record has a tag that `--strict` rejects, and that `mend` makes known.
fn three_records() -> String {
    title(1, "Gut") + &title(2, "Übel\n099Z $aNotiz") + &title(3, "Auch gut")
}

fn mend(bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let at = bytes.windows(from.len()).position(|part| part == from).unwrap();
    [&bytes[..at], to, &bytes[at + from.len()..]].concat()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn the_rejects_of_every_format_can_be_mended_and_converted() {
    let scratch = Scratch::new();
    for format in ["pica3", "plain", "normalized", "binary", "import", "picaxml", "picajson"] {
        let input = scratch.tiny_pipe(&format!("convert --to {format}"), three_records()).exits(0).stdout;
        scratch.tiny_pipe("convert --strict --rejects bad", gzip(input)).exits(3).says("rejects: bad\n");
        let again = scratch.tiny_pipe("convert --strict --to mrk", mend(&scratch.read("bad"), b"099Z", b"037A"));
        let again = again.exits(0).says("1 read, 1 written").prints("$aÜbel\n");
        assert_eq!(again.lines("=500"), [r"=500  \\$aNotiz"], "{format}");
    }
}

#[test]
fn line_ends_blanks_encodings_and_bad_bytes_stay_as_they_were() {
    let scratch = Scratch::new();
    let (good, bad) = ("0100 1\r\n0500 Aa\r\n4000 Gut\r\n\r\n", "0100\t2  \r\n0500 Aa\r\n9999 Übel\r\n\r\n");
    let latin = |text: &str| text.chars().map(|letter| letter as u8).collect::<Vec<_>>();
    let bad_byte = mend(normalized(&title(2, "x")).as_bytes(), b"x", b"\xff");
    let umlauts = normalized(&title(1, "Äpfel für Übersee"));
    for (input, expected) in [
        ([good, bad, good].concat().into_bytes(), bad.as_bytes().to_vec()),
        (latin(&[good, bad].concat()), latin(bad)),
        (utf16(&["\u{feff}", good, bad].concat()), utf16(&["\u{feff}", bad].concat())),
        ([umlauts.as_bytes(), &bad_byte, umlauts.as_bytes()].concat(), bad_byte),
    ] {
        scratch.tiny_pipe("convert --strict --rejects bad", input).exits(3).says(" 1 rejected");
        assert_eq!(scratch.read("bad").escape_ascii().to_string(), expected.escape_ascii().to_string());
    }
}

#[test]
fn formats_that_cannot_share_a_file_get_numbered_ones() {
    let scratch = Scratch::new();
    let bad = title(2, "Übel\n099Z $aNotiz");
    scratch.write("a", three_records());
    scratch.write("b", normalized(&three_records()));
    scratch.tiny("convert a b a --strict --rejects bad.txt").exits(3).says("rejects: bad.txt, bad.2.txt\n");
    assert_eq!((scratch.text("bad.txt"), scratch.text("bad.2.txt")), (bad.repeat(2), normalized(&bad)));

    scratch.tiny("convert a bad.2.txt --strict --rejects bad.txt").exits(1).says("is the same file as the input");
    assert_eq!(scratch.text("bad.2.txt"), normalized(&bad));
}
