//! PICA JSON.

use picamarc_parse::Format;

use crate::{PLAIN, read, refused};

pub const LINES: &str = r#"[["003@",null,"0","1"],["021A",null,"a","Bücher für 5 $","h","A & B"],["209A","01","a","X 1","6",""]]
[["003@",null,"0","2"],["021A",null,"a","Straße"]]
"#;

pub fn array() -> String {
    format!("[{}]", LINES.trim_end().replace('\n', ","))
}

#[test]
fn every_known_layout_gives_the_same_records() {
    let objects: Vec<_> = LINES.lines().map(|line| format!(r#"{{"_id":"]\"","record":{line},"n":[1]}}"#)).collect();
    for input in [
        LINES.into(),
        LINES.replace('\n', "\r\n\r\n"),
        LINES.replace('\n', ""),
        LINES.replace("null", "\"\"").replace("\"01\"", "\"/01\"").replace('ü', "\\u00fc"),
        LINES.replace("\"01\"", "1").replace("null", "null,\"_\",\"\"").replace("\"]]", "\",\" \"]]"),
        LINES.replace('[', "[\n  ").replace(']', "\n]"),
        array(),
        array().replace('[', "[\n  ").replace(']', "\n]"),
        format!("[\n{}\n]\n[]", LINES.trim_end().replace('\n', ",\n")),
        objects.join("\n"),
        format!("[{}]", objects.join(", ")),
    ] {
        let outcome = read(&input);
        assert_eq!((outcome.format, &*outcome.plain()), (Format::PicaJson, PLAIN), "{input}");
    }
}

#[test]
fn brackets_in_a_value_are_text() {
    assert_eq!(read("[[\"021A\",null,\"a\",\"[[x]]\\\\\"]]\n".repeat(2)).plain(), "021A $a[[x]]\\\n\n".repeat(2));
}

#[test]
fn a_damaged_line_is_rejected_alone_and_kept_as_it_was() {
    for (line, kind) in [
        (r#"[["021A",null,"a","Cut"#, "bad-json"),
        (r#"[["021A",null,"a","Cut"]"#, "bad-json"),
        (r#"[["021A",null,"a",5]]"#, "bad-json"),
        (r#"[["021A","a","X"]]"#, "bad-json"),
        (r#"[["021A",null,"a","\ud800"]]"#, "bad-json"),
        (r#"[["21A",null,"a","X"]]"#, "bad-tag"),
        (r#"[["021A",null]]"#, "bad-subfield"),
        (r#"[["021A",null,"ab","X"]]"#, "bad-subfield"),
        (r#"[["021A",null,"a","X","-"]]"#, "bad-subfield"),
        (r#"[["003@",null,"0","3"]],["021A",null,"a","X"]]"#, "bad-json"),
        (r#"{"id":"1"}"#, "empty-record"),
        ("no record", "bad-json"),
    ] {
        let outcome = read(format!("{LINES}{line}\n{LINES}"));
        assert_eq!(outcome.plain(), format!("{PLAIN}<{kind}>\n{PLAIN}"), "{line}");
        assert_eq!(outcome.rejects, format!("{line}\n").as_bytes());
    }
}

#[test]
fn a_cut_array_ends_the_run() {
    let array = array();
    (3..array.len()).for_each(|len| refused(&array.as_bytes()[..len], "cut off"));
}
