//! What items, paths and conditions do.

mod support;

use support::convert;

/// The 500 that these items make from one 037A.
fn note(items: &str, plain: &str) -> Vec<String> {
    let shared = r#"
        [part.name]
        from = "$7 = 'Tp*'"
        until = "$7Y"
        [list.roles]
        codes = { "Übers." = "trl" }
        members = "aut"
    "#;
    convert(&format!("{shared}\n[rule.note]\nfrom = '037A/*'\nto = '500 ##'\nsubfields = [{items}]"), plain)
}

#[test]
fn append_takes_only_the_run_that_follows() {
    let items = r#"{ to = "a", from = "a", append = { b = " / ", n = " […]" } }"#;
    assert_eq!(note(items, "037A $aA$nN$bB$xX$bC"), ["500 ## $aA [N] / B", "unmapped 037A$x", "unmapped 037A$b"]);
}

#[test]
fn in_order_keeps_the_source_order_and_joins() {
    let items = r#"{ in_order = [
        { to = "a", from = "a" },
        { to = "last", from = "e", join = " / " },
        { to = "b", from = "f", join = " = ", opening = "= " },
        { to = "b", from = "d", join = " : " },
        { to = "n", text = "[...]", when = "$O and not previous$N" },
        { to = "n", from = "N" },
        { to = "p", from = "O", append = { d = " : " } },
    ] }"#;
    assert_eq!(note(items, "037A $aA$eE$fF$eG$dD$OP$dQ$N2$OR"), ["500 ## $aA / E$b= F / G : D$n[...]$pP : Q$n2$pR"]);
}

#[test]
fn parts_tell_equal_codes_apart() {
    let items = r#"{ within = "name", copy = "ag" }, { to = "7", from = "g", take = "first" }"#;
    assert_eq!(note(items, "037A $gAd$7Tp1$aName$gPlace$YTitle")[0], "500 ## $aName$gPlace$7Ad");
}

#[test]
fn a_template_without_its_value_uses_nothing() {
    let items = r#"{ to = "a", first = [{ text = "({$b}){$c}" }, { from = "a" }] }"#;
    assert_eq!(note(items, "037A $aA$bB"), ["500 ## $aA", "unmapped 037A$b"]);
    assert_eq!(note(items, "037A $bB$cC"), ["500 ## $a(B)C"]);
}

#[test]
fn a_miss_in_a_list_stays_unmapped() {
    let items = r#"{ to = "4", from = "B", lookup = "roles", distinct = true }"#;
    assert_eq!(note(items, "037A $BU\u{308}bers.$Baut$Baut$Bxyz"), ["500 ## $4trl$4aut", "unmapped 037A$B"]);
}

#[test]
fn changes_run_in_order() {
    let changed = |change: &str, value: &str| {
        let items = format!(r#"{{ to = "a", first = [{{ from = "a", change = {change} }}, {{ from = "b" }}] }}"#);
        note(&items, &format!("037A $a{value}$bnothing"))[0].replace("500 ## $a", "")
    };
    assert_eq!(changed(r#"[{ after = ":" }, { date = ["DD-MM-YY", "YYMMDD"] }]"#, "1200:08-02-89"), "890208");
    assert_eq!(changed(r#"[{ chars = "2-3" }, "uppercase", { pad = [4, "|"] }]"#, "aüöx"), "ÜÖ||");
    assert_eq!(changed(r#"[{ before = "*" }, { remove = "- " }, { replace = ["x", "X"] }]"#, "3-0 x*y"), "30X");
    assert_eq!(changed(r#"{ extract = ['(\d+)\.(?<rest>.+)', "{rest} {1}"] }"#, "2.Aufl"), "Aufl 2");
    assert_eq!(changed(r#"{ substitute = ['(\d)', "<{1}>"] }"#, "a1b2"), "a<1>b<2>");
    assert_eq!(changed(r#"{ after = ":" }"#, "none"), "nothing");
    assert_eq!(changed(r#"{ chars = "9" }"#, "short"), "nothing");
}

#[test]
fn values_are_taken_split_and_composed() {
    assert_eq!(note(r#"{ to = "a", from = "a", take = "last" }"#, "037A $a1$a2"), ["500 ## $a2", "unmapped 037A$a"]);
    assert_eq!(note(r#"{ to = "a", from = "a", take = "rest" }"#, "037A $a1$a2$a3")[0], "500 ## $a2$a3");
    assert_eq!(note(r#"{ to = "a", from = "a", split = ";" }"#, "037A $a1 ; 2;"), ["500 ## $a1$a2"]);
    let enclosed = r#"{ to = "t", prefix = "<", suffix = ">", value = [{ from = "$fn", join = ", " }] }"#;
    assert_eq!(note(enclosed, "037A $n1$f1900"), ["500 ## $t<1, 1900>"]);
    let numbered = r#"{ each = "$a", to = "a", text = "{occurrence}.{count} {$a} {field$b}" }"#;
    assert_eq!(note(numbered, "037A/03 $bB$aX$aY"), ["500 ## $a03.1 X B$a03.2 Y B"]);
}

#[test]
fn conditions_hold_or_not() {
    let plain = "002@ $0Abvz\n036E/01 $aX\n209A/01 $x00$aS\n037A/01 $aX$aü$0978-3-00-000000-3";
    let holds = |condition: &str| {
        let items = format!(r#"{{ copy = "0" }}, {{ to = "z", text = "yes", when = "{condition}" }}"#);
        note(&items, plain)[0].ends_with("$zyes")
    };
    for condition in [
        "036E/= and not 036E",
        "002@$0 = 'X', '?[bd]?z'",
        "$a = 036E/*$a",
        "repeated $a and not repeated $0",
        "$0 is isbn",
        "$a ~ '^ü$'",
        "209A[$x = '00']$a = 'S'",
        "$q or ($a and not holdings)",
        "03?? and occurrence = '01'",
    ] {
        assert!(holds(condition), "{condition}");
        assert!(!holds(&format!("not ({condition})")), "{condition}");
    }
    assert!(!holds("$a in roles"));
}

#[test]
fn filing_marks_count_only_where_they_fit() {
    let marked = |title: &str| {
        let items = r#"{ to = "a", from = "a", non_sort = "mark" }, { to = "b", from = "a", non_sort = "strip" }"#;
        note(items, &format!("037A $a{title}"))[0].replace("500 ## ", "")
    };
    assert_eq!(marked("Die @Welt {der Tiere"), "$a⟦Die⟧ Welt ⟦der⟧ Tiere$bDie Welt der Tiere");
    assert_eq!(marked("L'@eau"), "$a⟦L'⟧eau$bL'eau");
    assert_eq!(marked("@Eins"), "$aEins$bEins");
    assert_eq!(marked("\u{98}Die\u{9c} @Welt"), "$a⟦Die⟧ Welt$bDie Welt");
    for text in ["post@example.org", "Art @ work", "Die Menge {a, b}"] {
        assert_eq!(marked(text), format!("$a{text}$b{text}"));
    }
}

#[test]
fn a_field_knows_its_repetition_and_the_one_that_follows() {
    let table = r#"
        [rule.chain]
        from = "041A/*"
        to = "689 ##"
        subfields = [{ copy = "a" }, { to = "n", from = "repetition" }, { to = "f", from = "following$a" }]
    "#;
    let record = "041A $aA\n041A/01 $aB\n044A $aX\n041A/01 $aC";
    assert_eq!(convert(table, record)[..3], ["689 ## $aA$n1$fB", "689 ## $aB$n1$fC", "689 ## $aC$n2"]);
}

#[test]
fn namesakes_can_be_counted_and_looked_into() {
    let table = r#"
        [rule.chain]
        from = "044K"
        to = "689 ##"
        subfields = [
          { to = "t", from = "tag" },
          { to = "n", sum = [{ text = "10" }, { each = "earlier", text = "1" }, { from = "n" }] },
          { to = "l", from = "later$a" },
          { copy = "a" },
        ]
    "#;
    let fields = convert(table, "044K $aA$n5\n044K/01 $aX\n044K $aB$nfive\n044K $aC");
    assert_eq!(fields[..3], ["689 ## $t044K$n15$lB$lC$aA", "689 ## $t044K$lC$aB", "689 ## $t044K$n12$aC"]);
}
