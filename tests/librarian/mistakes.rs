//! The slips that people make in a table.

use crate::with_table;

/// Each is the last line of a rule, with a part of the remedy.
const IN_A_RULE: [(&str, &str); 24] = [
    ("from = \"4201\"", "write its PICA+ tag, `037A`"),
    ("from = \"037a\"", "ends in a capital: `037A`"),
    ("from = 037A", "in quotes: \"037A\""),
    ("from = 4201", "in quotes: \"4201\""),
    ("from = „037A“", "straight ones"),
    ("from = \"037A", "close the quotes"),
    ("source = \"037A\"", "goes in `from`"),
    ("enabled = false", "`off = true`"),
    ("once = True", "true or false"),
    ("once = \"J\"", "true or false"),
    ("copy = \"b\"", "already has this key"),
    ("needs = [\"a\", \"b\"]", "as in \"abc\""),
    ("subfields = { to = \"a\", from = \"a\" }", "square brackets"),
    ("subfields = [{ to = \"a\" from = \"a\" }]", "comma between the keys"),
    ("subfields = [{ to: \"a\" }]", "key = \"value\""),
    ("when = \"0500 = 'Aa'\"", "`002@`"),
    ("when = \"$a == 'x'\"", "single `=`"),
    ("when = \"$a != 'x'\"", "put `not` before"),
    ("when = \"$a UND $b\"", "in small letters"),
    ("when = \"021A $a\"", "without a blank"),
    ("when = \"$a = \"x\"\"", "single quotes"),
    ("when = \"$a ~ '\\d'\"", "backslash twice"),
    ("example = \"4201 Gut\"", "pica3 = "),
    ("// note", "begins with #"),
];

/// Each is a whole table, whose first line is wrong.
const IN_A_TABLE: [(&str, &str); 9] = [
    ("to = \"500 ##\"", "begin the entry with a header"),
    ("[rules.x]", "did you mean `rule`?"),
    ("[rule x]", "with a dot"),
    ("[[rule.x]]\nto = '500 ##'", "single brackets: [rule.x]"),
    ("[rule.notes]\noff = true", "did you mean `note`?"),
    ("[rule.4201]\noff = true", "`picamarc mapping show 4201`"),
    ("[check.x]\nfrom = '037A'", "`message`"),
    ("[check.x]\nmessage = 'x'", "add `from` or `require`"),
    ("[check.x]\nmessage = 'x'\nrequire = \"marc = '245'\"", "not `marc`"),
];

#[track_caller]
fn assert_advice(table: &[u8], line: usize, excerpt: &str, remedy: &str) {
    let ran = with_table(table).run("mapping test --profile own.toml").exits(1);
    let ran = ran.says(&format!("own.toml:{line}: ")).says(&format!("  | {excerpt}\n"));
    assert!(ran.stderr.split_once("help: ").is_some_and(|(_, help)| help.contains(remedy)), "{}", ran.stderr);
}

#[test]
fn each_slip_gets_its_place_and_a_remedy() {
    for (line, remedy) in IN_A_RULE {
        assert_advice(format!("[rule.x]\nto = '590 ##'\ncopy = 'a'\n{line}\n").as_bytes(), 6, line, remedy);
    }
    for (table, remedy) in IN_A_TABLE {
        assert_advice(table.as_bytes(), 3, table.lines().next().unwrap(), remedy);
    }
    assert_advice(b"[rule.note]\nto = '590 ##'", 4, "to = '590 ##'", "add `like`");
    assert_advice(b"[rule.x]\nlabel = 'B\xfccher'", 4, "label = 'B\u{fffd}cher'", "UTF-8");
}
