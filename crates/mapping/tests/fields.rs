//! The `[field]` tables: what they compile to, and their mistakes.

mod support;

use support::{load, profile};

fn targets(table: &str) -> Vec<String> {
    profile(table).syntax().fields().iter().map(|field| format!("{} {field}", field.pica3)).collect()
}

#[test]
fn a_range_counts_on_the_occurrence_or_the_counter() {
    let table = "field.4170-4174 = { pica = '036E', step = 2, text = 'a' }
                 field.7108-7110 = { pica = '209A $x08', text = 'a' }";
    let expected = ["4170 036E", "4172 036E/02", "4174 036E/04", "7108 209A $x08", "7109 209A $x09", "7110 209A $x10"];
    assert_eq!(targets(table), expected);
}

#[test]
fn the_entry_with_fewer_tags_wins() {
    let table = "field.5101 = { pica = '044K', text = 'a' }
                 field.5100-5102 = { pica = '041A', text = 'a' }";
    assert_eq!(targets(table), ["5100 041A", "5102 041A/02", "5101 044K"]);
}

#[test]
fn like_takes_the_subfields_whole_or_not_at_all() {
    let profile = profile(
        "subfield_set.more.subfields = [{ code = 'c d' }]
         field.4201 = { pica = '037A', repeatable = true, text = 'a', subfields = [{ use = 'more' }] }
         field.4202 = { like = '4201', pica = '037B' }
         field.4203 = { like = '4201', pica = '037C', text = 'b' }",
    );
    let entry = |tag| &profile.syntax().by_pica3(tag).unwrap().entry;
    let codes = |tag| entry(tag).layout.subfields().iter().map(|one| char::from(one.code)).collect::<String>();
    assert_eq!([codes("4202"), codes("4203")], ["acd", "b"]);
    assert!(entry("4203").repeatable);
}

#[test]
fn each_mistake_gets_its_line_and_a_remedy() {
    let field = |keys: &str| format!("field.4201 = {{ {keys} }}");
    let subfield = |keys: &str| field(&format!("pica = '037A', text = 'a', subfields = [{{ {keys} }}]"));
    let key = |keys: &str| field(&format!("pica = '036F', text = 'x', sort_key = {{ {keys} }}"));
    let cases = [
        ("field.037a = { pica = '037A', text = 'a' }".into(), "is no PICA3 tag"),
        ("field.4209-4201 = { pica = '037A', text = 'a' }".into(), "is no PICA3 tag or range"),
        ("field.4201-4203 = { pica = '037A', text = 'a', step = 0 }".into(), "the step is 0"),
        ("field.4201-4203 = { pica = '037A/998', text = 'a' }".into(), "run past 999"),
        (field("text = 'a'"), "has no `pica` key"),
        (field("pica = '4201', text = 'a'"), "`4201` is no PICA+ field"),
        (field("pica = '209A $x', text = 'a'"), "is no PICA+ field"),
        (field("pica = '209A/01', text = 'a'"), "is the copy's number"),
        (field("pica = '037A', text = 'a', starts_copy = true"), "needs a copy's tag"),
        (field("pica = '037A'"), "has no subfields"),
        (field("pica = '037A', text = '$a'"), "`$a` is no subfield code"),
        (field("pica = '037A', txt = 'a'"), "did you mean `text`"),
        (field("pica = '037B', text = 'a'"), "both stand for 037B"),
        (subfield("code = 'a'"), "$a is listed twice"),
        (subfield("label = 'x'"), "has no code"),
        (subfield("code = 'b', mark = '#...#'"), "the single character …"),
        (subfield("code = 'b', mark = '…#…'"), "is no mark"),
        (subfield("code = 'b', repeat_mark = '…'"), "cannot be told apart"),
        (subfield("code = 'b c', mark = '$b'"), "two subfields have the mark $b"),
        (subfield("code = 'b', after = 'z'"), "the field has no $z"),
        (subfield("code = 'b', stored_before = 'z'"), "the field has no $z"),
        (subfield("code = 'b', except = ['x']"), "needs a mark on both sides"),
        (subfield("code = 'b', made_of = '01'"), "is for a subfield without a mark"),
        (subfield("code = 'b', mark = '(…)', value = 'x'"), "takes no text"),
        (subfield("code = '9', display = '8'"), "a link needs a mark on both sides"),
        (subfield("use = 'none'"), "no subfield set named `none`"),
        (subfield("use = 'loop', code = 'b'"), "goes with no other key"),
        ("subfield_set.a.subfields = [{ use = 'a' }]\n".to_owned() + &subfield("use = 'a'"), "in a circle"),
        (key("code = 'x', from = 'x', words = 'none'"), "no sort key table named `none`"),
        (key("code = 'y', from = 'x', words = 'words'"), "the field has no $y"),
        (key("code = 'x', from = 'l', words = 'words'"), "the field has no $l"),
        ("pica3 = { script_codes = 'T U', script_end = '' }".into(), "is empty"),
    ];
    for (table, expected) in cases {
        let table = format!("sort_key.words = {{}}\nfield.4202 = {{ pica = '037B', text = 'a' }}\n{table}");
        let message = load(&table).map(drop).expect_err(&table).to_string();
        let is_placed = message.starts_with("mappings/test/table.toml:3: ");
        assert!(is_placed && message.contains(expected) && message.contains("help: "), "{table}\n{message}");
    }
}
