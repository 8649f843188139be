//! Faults that users have reported in other PICA and MARC tools, one test each.

mod support;

use support::{Ran, Scratch, TINY, normalized, title, titles};

/// Converts with the small profile and these additions to it.
fn convert_with(table: &str, args: &str, input: &str) -> Ran {
    let scratch = Scratch::new();
    scratch.write("tiny.toml", std::fs::read(TINY).unwrap());
    scratch.write("own.toml", format!("[profile]\nextends = 'tiny.toml'\n{table}"));
    scratch.pipe(&format!("convert --profile own.toml {args}"), input)
}

fn convert(args: &str, input: impl AsRef<[u8]>) -> Ran {
    Scratch::new().tiny_pipe(&format!("convert {args}"), input)
}

fn with_notes(id: usize, count: usize, note: &str) -> String {
    title(id, &format!("Titel{}", format!("\n037A $a{note}").repeat(count)))
}

/// Each record's fields, as tag and content with `$`. It trusts only the lengths and offsets, and checks them all.
fn read_iso2709(ran: &Ran) -> Vec<Vec<String>> {
    let (mut rest, mut records) = (ran.text(), Vec::new());
    let number = |digits: &str| digits.parse::<usize>().unwrap();
    while !rest.is_empty() {
        let record;
        (record, rest) = rest.split_at(number(&rest[..5]));
        let (head, data) = record.split_at(number(&record[12..17]));
        let directory = head[24..].strip_suffix('\x1e').unwrap();
        let (mut fields, mut end) = (Vec::new(), 0);
        for entry in (0..directory.len()).step_by(12).map(|at| &directory[at..at + 12]) {
            assert_eq!(number(&entry[7..]), end);
            let content = &data[end..][..number(&entry[3..7])];
            end += content.len();
            fields.push(format!("{} {}", &entry[..3], content.strip_suffix('\x1e').unwrap().replace('\x1f', "$")));
        }
        assert_eq!(&data[end..], "\x1d");
        records.push(fields);
    }
    records
}

#[test]
fn a_record_over_99_999_bytes_is_rejected_by_id_and_fits_marcxml() {
    let input = with_notes(42, 20, &"x".repeat(5000));
    let ran = convert("--to iso2709", &input).exits(3).says("(id 42)").says("use --to marcxml");
    assert_eq!(ran.text(), "");
    assert_eq!(convert("", &input).exits(0).text().matches("tag=\"500\"").count(), 20);
}

#[test]
fn a_record_is_written_only_if_every_offset_fits() {
    let padded = |id, padding: usize| with_notes(id, 10, &"x".repeat(9900)).replace("Titel", &"T".repeat(padding));
    let room = 99_999 - convert("--to iso2709", padded(1, 1)).exits(0).stdout.len();
    let ran = convert("--to iso2709 --oversize split", padded(1, 1 + room) + &padded(2, 2 + room) + &title(3, "Kurz"));
    let ids: Vec<_> = read_iso2709(&ran).into_iter().map(|fields| fields[0].clone()).collect();
    assert_eq!(ids, ["001 1", "001 3"]);
    assert!(ran.exits(3).text().starts_with("99999"));
}

#[test]
fn the_9_999_bytes_of_a_field_include_indicators_and_terminator() {
    let fitting = "ü".repeat(4997);
    let ran = convert("--to iso2709", with_notes(1, 1, &fitting) + &with_notes(2, 1, &format!("{fitting}x")));
    assert_eq!(read_iso2709(&ran.exits(3).says("(id 2): 500: the field has 10000 bytes")).len(), 1);
}

#[test]
fn a_long_note_can_be_split_without_loss_and_stays_whole_in_marcxml() {
    let note = "目次".repeat(5000);
    let records = read_iso2709(&convert("--to iso2709 --oversize split", with_notes(1, 1, &note)).exits(0).says("500"));
    let parts: Vec<_> = records[0].iter().filter_map(|field| field.strip_prefix("500   $a")).collect();
    assert_eq!((parts.len(), parts.concat()), (4, note.clone()));
    convert("--oversize split", with_notes(1, 1, &note)).exits(0).prints(&note);
}

#[test]
fn the_leader_says_utf_8_whatever_the_tables_say() {
    let ran = convert_with("[rule.leader]\nto = 'LDR'\nbase = '00000cas  2200000   4500'", "--to iso2709", &titles(1));
    assert_eq!(&ran.exits(0).text()[5..10], "cas a");
}

#[test]
fn a_short_tag_is_refused_when_the_tables_load() {
    let ran = convert_with("[rule.short]\nfrom = '037A'\nto = '5 ##'\ncopy = 'a'", "", &titles(1));
    assert_eq!(ran.exits(1).says("own.toml:5").text(), "");
}

#[test]
fn an_indicator_from_the_data_is_one_ascii_byte() {
    let table = "[rule.note]\nfrom = '037A'\nto = '500 ##'\nind1 = [{ from = 'i' }]\ncopy = 'a'";
    let ran = convert_with(table, "--to iso2709", &title(1, "T\n037A $i1$aA\n037A $iü$aB\n037A $i12$aC"));
    assert_eq!(read_iso2709(&ran.exits(0).says("indicator"))[0][2..], ["500 1 $aA", "500   $aB", "500   $aC"]);
}

#[test]
fn no_data_field_is_written_without_subfields() {
    let ran = convert("--to iso2709", title(1, "T\n037A $xFremd\n037A $a")).exits(0);
    assert_eq!(read_iso2709(&ran), [["001 1", "245 00$aT"]]);
}

#[test]
fn a_short_leader_is_refused() {
    convert_with("[rule.leader]\nto = 'LDR'\nbase = '00000nam'", "", &titles(1)).exits(1).says("24 characters, not 8");
}

#[test]
fn characters_that_xml_forbids_are_replaced_and_reported() {
    let ran = convert("", normalized(&title(1, "a\x01b\u{ffff}c"))).exits(0).says("245: MARC cannot hold U+0001");
    assert!(!ran.prints(">a\u{fffd}b\u{fffd}c<").text().contains("&#"));
}

#[test]
fn uppercase_codes_are_kept_and_a_profile_can_remap_them() {
    let input = title(1, "T\n037A $Dgroß$dklein");
    let rule = |subfields| format!("[rule.note]\nfrom = '037A'\nto = '689 00'\nsubfields = [{subfields}]");
    let kept = rule("{ copy = 'Dd' }");
    convert_with(&kept, "--to marcjson", &input).exits(0).prints(r#"[{"D":"groß"},{"d":"klein"}]"#);
    assert_eq!(read_iso2709(&convert_with(&kept, "--to iso2709", &input))[0][2], "689 00$Dgroß$dklein");
    convert_with(&rule("{ to = '9', from = 'D' }, { copy = 'd' }"), "--to mrk", &input).prints("00$9groß$dklein");
}

#[test]
fn lengths_are_counted_after_unicode_normalization() {
    for (form, given, written) in [("nfc", "u\u{308}", "ü"), ("nfd", "ü", "u\u{308}")] {
        let ran = convert(&format!("--to iso2709 --unicode {form}"), title(1, given)).exits(0);
        assert_eq!(read_iso2709(&ran)[0][1], format!("245 00$a{written}"));
    }
    convert("--to iso2709 --unicode nfd", with_notes(1, 1, &"ü".repeat(4000))).exits(3);
}

#[test]
fn tables_and_data_are_compared_in_one_normal_form() {
    for (in_table, in_data) in [("ü", "u\u{308}"), ("u\u{308}", "ü")] {
        let table = format!("[rule.note]\nfrom = '037A'\nwhen = \"$a = '{in_table}'\"\nto = '590 ##'\ncopy = 'a'");
        for form in ["nfc", "nfd", "keep"] {
            convert_with(&table, &format!("--to mrk --unicode {form}"), &with_notes(1, 1, in_data)).prints("=590");
        }
    }
}

#[test]
fn the_marking_of_non_sort_text_can_be_chosen() {
    for (style, expected) in
        [("controls", "00$a\u{98}Die\u{9c} Welt"), ("indicator", "04$aDie Welt"), ("strip", "00$aDie Welt")]
    {
        let ran = convert(&format!("--to iso2709 --non-sort {style}"), title(1, "Die @Welt")).exits(0);
        assert_eq!(read_iso2709(&ran)[0][1], format!("245 {expected}"));
    }
}

#[test]
fn no_filing_mark_is_left_in_the_text() {
    for style in ["indicator", "strip"] {
        let ran = convert(&format!("--to mrk --non-sort {style}"), title(1, "Die @Post {an a@example.org")).exits(0);
        ran.prints("$aDie Post an a@example.org\n");
    }
}

/// The names of a record's elements in MARCXML, each with its tag.
fn outline(ran: &Ran) -> Vec<&str> {
    ran.lines(" <").into_iter().filter_map(|line| line[2..].split('>').next()?.split(" ind1").next()).collect()
}

#[test]
fn the_leader_comes_first_even_from_the_last_rule() {
    let ran = convert_with("[rule.leader]\nto = 'LDR'\nbase = '00000nas a2200000   4500'", "", &titles(1)).exits(0);
    assert_eq!(outline(&ran), ["leader", "controlfield tag=\"001\"", "datafield tag=\"245\""]);
}

#[test]
fn control_fields_precede_data_fields_in_any_order_of_rules_and_input() {
    let table = "[rule.late]\nfrom = '099Z'\nto = '003'\nvalue = [{ from = 'a' }]";
    let ran = convert_with(table, "", "037A $aN\n021A $aT\n099Z $aDE-0\n003@ $01\n").exits(0);
    let tags: Vec<_> = outline(&ran).into_iter().filter_map(|element| element.split('"').nth(1)).collect();
    assert_eq!(tags, ["001", "003", "245", "500"]);
}

#[test]
fn length_and_base_address_are_computed_for_iso_2709_and_zero_in_marcxml() {
    convert("--to iso2709", title(1, "T")).prints("00058nam a2200049   4500");
    convert("", title(1, "T")).prints("<leader>00000nam a2200000   4500</leader>");
}

#[test]
fn every_format_encodes_text_once() {
    for format in ["marcxml", "iso2709", "marcjson", "mrk"] {
        convert(&format!("--to {format}"), title(1, "Größe Ã¤ 東京 𝄞")).exits(0).prints("Größe Ã¤ 東京 𝄞");
    }
}

#[test]
fn an_undefined_code_in_the_leader_rejects_the_record() {
    let table = "[rule.leader]\nto = 'LDR'\npositions = [{ at = '05', from = '037A$a' }]";
    let ran = convert_with(table, "--to mrk", &(with_notes(1, 1, "c") + &with_notes(2, 1, "x")));
    assert_eq!(
        ran.exits(3).says("(id 2): LDR: ").says("position 05").lines("=LDR"),
        ["=LDR  00000cam a2200000   4500"]
    );
}

/// Copies go into the bibliographic record, so there is no holdings 008 of 32 characters.
#[test]
fn field_008_has_40_characters() {
    let table = format!("[rule.fixed]\nto = '008'\nbase = '{}'", "|".repeat(32));
    convert_with(&table, "", &titles(1)).exits(1).says("40 characters, not 32");
    for profile in ["dnb", "k10plus"] {
        let ran = Scratch::new().pipe(&format!("convert --to iso2709 --holdings --profile {profile}"), titles(1));
        let lengths: Vec<_> =
            read_iso2709(&ran)[0].iter().filter_map(|field| Some(field.strip_prefix("008 ")?.len())).collect();
        assert_eq!(lengths, [40], "{profile}");
    }
}

#[test]
fn a_record_without_an_id_does_not_end_the_run() {
    let input = titles(1) + "002@ $0Aa\n021A $aOhne Nummer\n\n" + &title(3, "Danach");
    convert("", &input).exits(0).says("warning: <stdin>:5: record 2: 003@").says("3 written").prints("Danach");
    convert("--strict", &input).exits(3).says("2 written, 1 rejected").prints("Danach");
}

#[test]
fn unicode_line_breaks_and_byte_85_are_text() {
    let plain = title(1, "a\u{85}b\u{2028}Å\u{85}");
    for input in [plain.clone(), normalized(&plain)] {
        assert_eq!(convert("--to plain", input).exits(0).text(), plain);
    }
}

#[test]
fn a_dollar_sign_survives_every_serialization() {
    let plain = title(1, "$$5 oder 5 US$$$dmehr $$$$");
    for format in ["pica3", "plain", "normalized", "binary", "import", "picaxml", "picajson"] {
        let written = convert(&format!("--to {format}"), &plain).exits(0).stdout;
        assert_eq!(convert("--to plain", written).exits(0).text(), plain, "{format}");
    }
}

#[test]
fn occurrence_00_is_none_in_data_and_tables() {
    convert("--to mrk", title(1, "T\n037A/00 $aNotiz")).exits(0).prints("=500");
    convert_with("[rule.note]\nfrom = '037A/00'\nto = '590 ##'\ncopy = 'a'", "--to mrk", &with_notes(1, 1, "N"))
        .prints("=590");
}

#[test]
fn a_download_is_detected_and_a_wrong_format_names_the_option() {
    let download = "SET: S1 [1] TTL: 1   PPN: 1   SEITE1 .\r\n\r\n002@ ƒ0Aa\r\n003@ ƒ01\r\n021A ƒaTitel\r\n";
    assert_eq!(convert("--to plain", download).exits(0).text(), title(1, "Titel"));
    let refused = convert("--from normalized", download).says("expected").says("found").says("--from");
    assert_ne!(refused.status, Some(0));
}

#[test]
fn pica_xml_and_ppxml_are_read_inside_an_sru_response() {
    let pica = r#"<record xmlns="info:srw/schema/5/picaXML-v1.0">
        <datafield tag="003@"><subfield code="0">1</subfield></datafield></record>"#;
    let ppxml = r#"<p:record xmlns:p="http://www.oclcpica.org/xmlns/ppxml-1.0"><p:global opacflag="" status="">
        <p:tag id="003@" occ=""><p:subf id="0">1</p:subf></p:tag></p:global></p:record>"#;
    for record in [pica, ppxml] {
        let response = format!(
            "<searchRetrieveResponse xmlns=\"http://www.loc.gov/zing/srw/\"><records><record>\
             <recordData>{record}</recordData></record></records></searchRetrieveResponse>"
        );
        assert_eq!(convert("--to plain", response).exits(0).text(), "003@ $01\n\n");
    }
}

#[test]
fn every_serialization_converts_to_marc_directly() {
    let expected = convert("", titles(2)).exits(0).stdout;
    for format in ["pica3", "plain", "normalized", "binary", "import", "picaxml", "picajson"] {
        let written = convert(&format!("--to {format}"), titles(2)).exits(0).stdout;
        assert!(convert(&format!("--from {format}"), written).exits(0).stdout == expected, "{format}");
    }
}

#[test]
fn invalid_records_are_counted_and_saved_in_the_same_pass() {
    let (scratch, bad) = (Scratch::new(), title(2, "Titel\n037A kaputt"));
    scratch.tiny_pipe("convert --rejects bad", titles(1) + &bad + &bad).exits(3).says("3 read, 1 written, 2 rejected");
    assert_eq!(scratch.text("bad"), bad.repeat(2));
}

#[test]
fn line_ends_are_not_data() {
    for input in [titles(2), normalized(&titles(2))] {
        assert_eq!(convert("--to plain", input.replace('\n', "\r\n")).exits(0).text(), titles(2));
    }
}

#[test]
fn occurrences_have_up_to_three_digits() {
    let ran = convert("--to plain", "003@ $01\n203@/001 $0a\n203@/999 $0b\n").exits(0);
    assert_eq!(ran.text(), "003@ $01\n203@/01 $0a\n203@/999 $0b\n\n");
}

#[test]
fn an_empty_subfield_stays_in_pica_and_is_left_out_of_marc() {
    assert_eq!(convert("--to plain", title(1, "T$d")).exits(0).text(), title(1, "T$d"));
    convert("--to mrk", title(1, "T$d")).exits(0).prints("=245  00$aT\n").says(" 0 unmapped");
}
