//! What rules do, and what the engine adds to them.

mod support;

use picamarc_mapping::{MapError, Mapper, NonSort, Options, Outcome};
use picamarc_record::{MarcRecord, UnicodeForm};
use support::{convert, convert_with, profile, record};

const TITLE: &str = r#"
[rule.title]
from = "021A"
to = "245 00"
ind1 = [{ when = "marc = '1??'", text = "1" }]
non_sort = "mark"
subfields = [{ copy = "a" }, { each = "021C", to = "p", from = "a" }]

[rule.author]
from = "028A"
to = "100 1#"
copy = "a"
"#;

#[test]
fn a_rule_can_depend_on_the_output_and_marc_has_one_main_entry() {
    assert_eq!(convert(TITLE, "021A $aT"), ["245 00 $aT"]);
    assert_eq!(convert(TITLE, "021A $aT\n028A $aA\n028A $aB"), ["100 1# $aA", "245 10 $aT", "unmapped 028A$a"]);
}

#[test]
fn other_scripts_stand_in_for_the_880() {
    let plain =
        "021A $T01$UHebr$aא\n021A $T01$ULatn$aA\n021C $aB\n028A $T01$ULatn$aN\n028A $T01$UCyrl$aН\n028A $T01$UGrek$aΝ";
    assert_eq!(
        convert(TITLE, plain),
        [
            "100 1# $6880-01/Latn$aN",
            "245 10 $6880-02/Latn$aA$pB",
            "880 1# $6100-01/Cyrl$aН",
            "880 1# $6100-01/Grek$aΝ",
            "880 10 $6245-02/Hebr/r$aא$pB",
        ]
    );
    assert_eq!(convert(TITLE, "021A $T01$UCyrl$aН")[0], "245 00 $aН");
}

#[test]
fn non_sort_text_has_three_forms() {
    let title = |non_sort, unicode, text: &str| {
        let options = Options { non_sort: Some(non_sort), unicode, holdings: false };
        convert_with(options, TITLE, &format!("021A $a{text}")).remove(0)
    };
    assert_eq!(title(NonSort::Controls, UnicodeForm::Nfc, "Die @Tu\u{308}r"), "245 00 $a⟦Die⟧ Tür");
    assert_eq!(title(NonSort::Indicator, UnicodeForm::Keep, "Die @Tu\u{308}r"), "245 04 $aDie Tu\u{308}r");
    assert_eq!(title(NonSort::Indicator, UnicodeForm::Nfd, "Hē @zōē"), "245 04 $aHe\u{304} zo\u{304}e\u{304}");
    assert_eq!(title(NonSort::Indicator, UnicodeForm::Nfc, "Ein langer Vorlauf @X"), "245 00 $aEin langer Vorlauf X");
    assert_eq!(title(NonSort::Strip, UnicodeForm::Nfc, "Die @Tür"), "245 00 $aDie Tür");
}

#[test]
fn constants_match_in_any_unicode_form() {
    let table = "[rule.x]\nfrom = '037A'\nwhen = \"$a = 'Bu\u{308}cher'\"\nto = '500 ##'\ncopy = 'a'";
    for unicode in [UnicodeForm::Nfc, UnicodeForm::Nfd, UnicodeForm::Keep] {
        for text in ["Bücher", "Bu\u{308}cher"] {
            let lines = convert_with(Options { unicode, ..Options::default() }, table, &format!("037A $a{text}"));
            assert_eq!(lines, [format!("500 ## $a{}", unicode.apply(text))]);
        }
    }
}

#[test]
fn ties_are_numbered_and_never_orphaned() {
    let table = r#"
        [rule.provenance]
        from = "044K"
        tied = "p"
        to = "883 ##"
        subfields = [{ to = "8", tie = "p" }, { to = "a", from = "H" }]
        [rule.subject]
        from = "044K"
        to = "650 #7"
        needs = "a"
        subfields = [{ to = "8", tie = "p", when = "$H" }, { copy = "a" }]
    "#;
    assert_eq!(
        convert(table, "044K $Hlost\n044K $aA\n044K $aB$Hkept"),
        ["650 #7 $aA", "650 #7 $81\\p$aB", "883 ## $81\\p$akept", "unmapped 044K$H"]
    );
}

#[test]
fn order_is_tag_then_rank_then_source() {
    let table = r#"
        [rule]
        b = { from = "037B", to = "500 ##", copy = "a", distinct = true }
        a = { from = "037A", each = "$a", to = "500 ##", copy = "a" }
        early = { from = "046L", to = "500 ##", copy = "a", rank = -1, once = true }
        id = { from = "003@", to = "001", value = [{ from = "0" }] }
        constant = { from = "037A", to = "599 ##", subfields = [{ to = "a", from = "z" }, { to = "2", text = "x" }] }
    "#;
    assert_eq!(
        convert(table, "037A $a1$a2\n037B $a3\n037B $a2\n046L $a0\n046L $a9\n003@ $0id"),
        ["001 id", "500 ## $a0", "500 ## $a1", "500 ## $a2", "500 ## $a3", "unmapped 046L$a"]
    );
}

#[test]
fn a_value_that_does_not_fit_its_positions_is_not_cut() {
    let table = r#"rule.x = { to = "007", base = "||||||", positions = [{ at = "01-04", from = "011@$a" }] }"#;
    assert_eq!(convert(table, "011@ $a19"), ["007 |19|||"]);
    assert_eq!(convert(table, "011@ $a19999"), ["007 ||||||", "unmapped 011@$a"]);
    assert_eq!(convert(table, "011@ $aü"), ["007 ||||||", "unmapped 011@$a"]);
}

#[test]
fn each_copy_stays_with_its_library() {
    let table = r#"
        rule.id = { to = "003", value = [{ text = "X" }] }
        [rule.copy]
        per = "copy"
        to = "924 0#"
        subfields = [{ to = "a", from = "203@$0" }, { to = "b", from = "101@$a" }, { to = "g", from = "209A$a" }]
    "#;
    let plain =
        "101@ $a1\n203@/01 $0A\n203@/02 $0B\n209A/01 $aa\n209A/02 $ab\n101@ $a2\n203@/01 $0C\n203@/01 $0D\n209A/01 $ad";
    assert_eq!(
        convert_with(Options { holdings: true, ..Options::default() }, table, plain),
        ["003 X", "924 0# $aA$b1$ga", "924 0# $aB$b1$gb", "924 0# $aC$b2", "924 0# $aD$gd"]
    );
    assert_eq!(convert(table, plain), ["003 X"]);
}

#[test]
fn only_what_an_entry_names_is_ignored() {
    let table = format!("{TITLE}\n[ignore.x]\nfrom = ['021A$qS', '00??']\nwhen = 'not $z'\nreason = 'r'");
    assert_eq!(convert(&table, "001U $0u\n021A $aT$qQ$hH$x"), ["245 00 $aT", "unmapped 021A$h"]);
    assert_eq!(convert(&table, "021A $aT$qQ$zZ"), ["245 00 $aT", "unmapped 021A$q", "unmapped 021A$z"]);
}

fn outcome(table: &str, plain: &str) -> Result<(Outcome, Vec<&'static str>), &'static str> {
    let (profile, mut findings) = (profile(table), Vec::new());
    match Mapper::new(&profile, Options::default()).map(&mut record(plain), &mut MarcRecord::new(), None, &mut findings)
    {
        Ok(outcome) => Ok((outcome, findings.iter().map(|finding| finding.kind).collect())),
        Err(MapError::Rejected(finding)) => Err(finding.kind),
        Err(other) => panic!("{other}"),
    }
}

#[test]
fn doubtful_records_get_findings() {
    assert_eq!(outcome(TITLE, "002@ $0Tp1"), Ok((Outcome::Skipped, vec![])));
    assert_eq!(outcome(TITLE, "021A $aT\n099Z $aX"), Ok((Outcome::Mapped, vec!["missing-id", "unknown-tag"])));
    assert_eq!(outcome(TITLE, "099Z $aX"), Err("no-fields"));
    let leader = format!("{TITLE}\n[rule.leader]\nto = 'LDR'\npositions = [{{ at = '05', from = '021A$a' }}]");
    assert_eq!(outcome(&leader, "021A $ax"), Err("bad-leader"));
    let indicator = "rule.x = { from = '003@', to = '500 ##', copy = '0', ind1 = [{ from = '0' }] }";
    assert_eq!(outcome(indicator, "003@ $0ü"), Ok((Outcome::Mapped, vec!["bad-indicator"])));
    assert_eq!(convert(indicator, "003@ $0ü"), ["500 ## $0ü"]);
}

#[test]
fn work_is_bounded_by_the_size_of_the_record() {
    let table = "rule.x = { from = '037A', when = 'not 037A[$z]', to = '500 ##', copy = 'a' }";
    assert_eq!(outcome(table, &"037A $aX\n".repeat(100)), Ok((Outcome::Mapped, vec!["missing-id"])));
    assert_eq!(outcome(table, &"037A $aX\n".repeat(2000)), Err("too-complex"));
}

#[test]
fn rules_with_the_same_each_take_turns() {
    let table = r#"
        [rule.start]
        from = "031N"
        each = "$d"
        to = "363 00"
        copy = "d"

        [rule.end]
        like = "start"
        to = "363 10"

        [rule.whole]
        from = "031N"
        to = "363 ##"
        copy = "d"
    "#;
    assert_eq!(
        convert(table, "031N $d1$d2"),
        ["363 00 $d1", "363 10 $d1", "363 00 $d2", "363 10 $d2", "363 ## $d1$d2"]
    );
}
