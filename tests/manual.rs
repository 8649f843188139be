//! Runs the `console` blocks of README.md and docs/.
//!
//! A page is one bash session in a scratch folder that has samples/ and mappings/. A line that begins with `$ ` is a
//! command; it goes on after a final backslash, and through a here-document. The lines after it are what it prints on
//! both streams, and `…` stands for any text. A command may fail only where the page shows some of its output.
#![cfg(unix)]

mod support;

use std::fs;
use std::path::Path;

use support::{ROOT, Scratch};

const SKIP: char = '…';
/// Follows each command's output, with its exit status.
const END: &str = "end-of-command:";

#[derive(Debug, PartialEq)]
struct Step {
    line: usize,
    command: String,
    expected: String,
}

fn steps(page: &str) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    let mut lines = (1..).zip(page.lines());
    while let Some((start, fence)) = lines.find(|(_, line)| line.trim() == "```console") {
        let indent = &fence[..fence.len() - fence.trim_start().len()];
        let block = lines.by_ref().map(|(number, line)| (number, line.strip_prefix(indent).unwrap_or(line)));
        let mut block = block.take_while(|(_, line)| line.trim_end() != "```");
        while let Some((number, line)) = block.next() {
            if let Some(first) = line.strip_prefix("$ ") {
                let command = whole_command(first, block.by_ref().map(|(_, line)| line));
                steps.push(Step { line: number, command, expected: String::new() });
            } else {
                let step = steps.last_mut().filter(|step| step.line > start);
                step.unwrap_or_else(|| panic!("line {number}: output without a command")).expected +=
                    &format!("{line}\n");
            }
        }
    }
    steps
}

fn whole_command<'a>(first: &'a str, mut rest: impl Iterator<Item = &'a str>) -> String {
    let mut lines = vec![first];
    while lines[lines.len() - 1].ends_with('\\') {
        lines.push(rest.next().expect("a line after the backslash"));
    }
    let after_arrows = lines.iter().find_map(|line| line.split_once("<<")).map(|(_, after)| after);
    if let Some(word) =
        after_arrows.filter(|after| !after.starts_with('<')).and_then(|after| after.split_whitespace().next())
    {
        while lines[lines.len() - 1] != word.trim_matches(['\'', '"']) {
            lines.push(rest.next().expect("the end of the here-document"));
        }
    }
    lines.join("\n")
}

/// Without what a reader cannot see: blanks at line ends, final empty lines and the non-sort controls.
fn as_seen(text: &str) -> String {
    let lines: Vec<_> = text.trim_end().lines().map(|line| line.trim_end().replace(['\u{98}', '\u{9c}'], "")).collect();
    lines.join("\n")
}

fn fits(expected: &str, found: &str) -> bool {
    let Some((head, pattern)) = expected.split_once(SKIP) else { return expected == found };
    let (middle, tail) = pattern.rsplit_once(SKIP).unwrap_or(("", pattern));
    let between = found.strip_prefix(head).and_then(|rest| rest.strip_suffix(tail));
    between.is_some_and(|text| middle.split(SKIP).try_fold(text, |rest, part| Some(rest.split_once(part)?.1)).is_some())
}

/// What is wrong with the commands of a page.
fn faults(page: &str) -> Vec<String> {
    let steps = steps(page);
    if steps.is_empty() {
        return Vec::new();
    }
    // The subshell puts the status back, for `echo $?`.
    let commands =
        steps.iter().map(|step| format!("{}\nstatus=$?; echo \"{END}$status\"; (exit $status)\n", step.command));
    let script = format!("exec 2>&1\nunset COLUMNS CLICOLOR_FORCE\n{}", commands.collect::<String>());
    let output = Scratch::new().with("samples").with("mappings").shell(&script).stdout;
    let output = String::from_utf8_lossy(&output);

    let (mut rest, mut faults) = (&*output, Vec::new());
    for Step { line, command, expected } in steps {
        let (found, after) = rest.split_once(END).unwrap_or((rest, "none\n"));
        let (status, next) = after.split_once('\n').unwrap();
        let (expected, found) = (as_seen(&expected), as_seen(found));
        let may_fail = expected.contains(|letter: char| letter != SKIP && !letter.is_whitespace());
        if !fits(&expected, &found) || (status != "0" && !may_fail) {
            faults.push(format!(
                "{line}: $ {command}\n--- expected\n{expected}\n--- found (status {status})\n{found:.4000}\n"
            ));
        }
        rest = next;
    }
    faults
}

#[test]
fn the_commands_in_the_manual_print_what_it_says() {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths =
        docs.chain([Path::new(ROOT).join("README.md")]).filter(|path| path.extension().is_some_and(|e| e == "md"));
    let pages: Vec<_> =
        paths.filter(|path| path.exists()).map(|path| (fs::read_to_string(&path).unwrap(), path)).collect();
    assert!(pages.iter().any(|(page, _)| !steps(page).is_empty()));

    let mut report = String::new();
    for (page, path) in &pages {
        report.extend(faults(page).iter().map(|fault| format!("{}:{fault}\n", path.display())));
    }
    assert!(report.is_empty(), "\n{report}");
}

#[test]
fn a_page_can_make_files_and_show_a_status() {
    let page = "```console\n$ cat > f <<'EOF'\n$ one\n\ntwo\nEOF\n```\n```sh\n$ never\n```\n  ```console\n  $ cat \\\n    f\n  $ echo $?\n  0\n  ```";
    let found = faults(page);
    assert_eq!(found, ["12: $ cat \\\n  f\n--- expected\n\n--- found (status 0)\n$ one\n\ntwo\n"]);
}

#[test]
fn wrong_output_and_unseen_failures_are_faults() {
    let count = |block: &str| faults(&format!("```console\n{block}\n```")).len();
    assert_eq!(count("$ seq 9\n1\n…\n5\n…\n$ echo a b c >&2; false\na … c\n$ echo $?\n1"), 0);
    for block in ["$ seq 9\n…\n5\n…\n3\n…", "$ seq 2\n1", "$ echo a\na…a", "$ false", "$ ls lost\n…", "$ exit"]
    {
        assert_eq!(count(block), 1, "{block}");
    }
}
