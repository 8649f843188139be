//! The tables that ship with the program.

use crate::support::Scratch;

const PROFILES: [&str; 2] = ["dnb", "k10plus"];

/// Read from disk, the tables also have their regular expressions checked.
#[test]
fn every_rule_link_and_check_has_an_example_that_passes() {
    let scratch = Scratch::new().with("mappings");
    for profile in PROFILES {
        let ran = scratch.run(&format!("mapping test --strict --profile mappings/{profile}"));
        assert_eq!(ran.status, Some(0), "{profile}:\n{}{}", ran.text(), ran.stderr);
        assert!(ran.lines("examples: 0 passed").is_empty());
    }
}

#[test]
fn the_field_references_are_those_of_the_tables() {
    let scratch = Scratch::new().with("docs");
    for profile in PROFILES {
        let fresh = scratch.run(&format!("mapping show --profile {profile}")).exits(0);
        let page = format!("docs/fields-{profile}.md");
        assert!(scratch.read(&page) == fresh.stdout, "{page} is stale; run `make fields`");
    }
}

#[test]
fn the_samples_break_no_rule() {
    let scratch = Scratch::new().with("samples");
    scratch.run("check --strict samples/books.pica3 samples/serials.pp samples/theses.picaxml").exits(0);
    scratch.run("check --strict samples/k10plus.pica3 --profile k10plus").exits(0).says("1 passed");
}

#[test]
fn what_describes_a_linked_record_is_not_checked() {
    let record =
        "002@ $0Aa\n003@ $0999000012\n021A $aEbbe\n036F $x11$9999000020$gAdvz$YDie @ Hefte$pKiel$pHusum$T1$l1\n";
    Scratch::new().pipe("check --strict", record).exits(0).says("1 passed");
}

#[test]
fn an_access_method_is_no_script_prefix() {
    let record = "002@ $0Oa\n003@ $0999000012\n009Q $THTTP$uhttps://example.org/\n";
    Scratch::new().pipe("check --strict", record).exits(0).says("1 passed");
}
