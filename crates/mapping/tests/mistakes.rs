//! A mistake in a table gets its file, its line, an excerpt and a remedy.

mod support;

use support::load;

#[test]
fn the_message_shows_the_place() {
    let error = load("[rule.x]\nfrom = '037A'\nto = '500 ##'\nsubfields = [{ to = 'a', form = 'a' }]").unwrap_err();
    assert_eq!(
        error.to_string(),
        "mappings/test/table.toml:4: unknown key `form`
  | subfields = [{ to = 'a', form = 'a' }]
  |                          ^^^^
  help: did you mean `from`?"
    );
}

#[test]
fn each_kind_of_mistake_is_named() {
    let rule = |keys: &str| format!("rule.x = {{ from = '037A', {keys} }}");
    let item = |keys: &str| rule(&format!("to = '500 ##', subfields = [{{ {keys} }}]"));
    let cases = [
        (rule("to = '5 ##', copy = 'a'"), "`5` is no MARC tag"),
        (rule("to = '500', copy = 'a'"), "500 needs two indicators"),
        (rule("to = '500 ü#', copy = 'a'"), "500 needs two indicators"),
        (rule("to = '880 ##', copy = 'a'"), "name the regular field"),
        (rule("to = '008', base = 'short'"), "has 40 characters, not 5"),
        (rule("to = '007', base = 'tu', positions = [{ at = '02', text = 'x' }]"), "no positions in a field of 2"),
        (rule("to = '001', copy = 'a'"), "do not fit this field"),
        (rule("copy = 'a'"), "the rule has no MARC field"),
        (rule("like = 'y'"), "no earlier rule named `y`"),
        ("rule.x = { from = '4190', to = '500 ##', copy = 'a' }".into(), "with PICA+ tags"),
        (item("from = 'a'"), "does not say where its value goes"),
        (item("to = 'a', from = 'a', text = 'b'"), "exactly one of"),
        (item("to = '$a', from = 'a'"), "`$a` is not a subfield code"),
        (item("to = 'a', from = 'ab'"), "`ab` names no value"),
        (item("to = 'a', from = '021A'"), "names no subfield"),
        (item("to = 'a', text = '{$a'"), "a brace has no partner"),
        (item("copy = 'a', when = '$a = x'"), "no condition or part named `x`"),
        (item("copy = 'a', when = '$a und $b'"), "cannot be read from `und $b`"),
        (item("copy = 'a', lookup = 'role'") + "\nlist.roles = {}", "did you mean `roles`?"),
        (item("copy = 'a', change = 'lowercas'"), "did you mean `lowercase`?"),
        (item("use = 'b'") + "\nblock.b = [{ use = 'b' }]", "`b` refers to itself"),
        ("condition.a = 'not a'".into(), "`a` refers to itself"),
        ("condition.own = '$a'".into(), "the name `own` is taken"),
        ("ignore.x = { from = '001U' }".into(), "a `reason`"),
        ("ignore.x = { from = '001U', each = '021A$a', reason = 'r' }".into(), "this path leaves the field"),
        (item("copy = 'a', change = { date = ['YYYY', 'YYYY-----------------------------'] }"), "32"),
        ("[rule.x\n".into(), "table.toml:1:"),
    ];
    for (table, expected) in cases {
        let message = load(&table).expect_err(&table).to_string();
        assert!(message.contains(expected) && message.contains("help: "), "{table}\n{message}");
    }
}
