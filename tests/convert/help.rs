//! Help, completions and the manual page.

use crate::support::Scratch;

/// The names under `Commands:` in the help.
fn commands() -> Vec<String> {
    let help = Scratch::new().run("--help").exits(0);
    let list = help.text().lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = list.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect();
    assert!(names.contains(&"convert".to_owned()));
    names
}

#[test]
fn every_command_has_examples_a_section_in_the_man_page_and_completions() {
    let scratch = Scratch::new();
    let page = scratch.run("man").exits(0).prints(".TH picamarc 1").prints(r"\-\-rejects").prints("Exit status");
    let scripts = ["bash", "zsh", "fish"].map(|shell| scratch.run(&format!("completions {shell}")).exits(0));
    for command in commands() {
        scratch.run(&format!("{command} --help")).exits(0).prints("Examples:\n");
        assert!(page.text().contains(&format!(".SH \"PICAMARC {}\"", command.to_uppercase())), "{command}");
        assert!(scripts.iter().all(|script| script.text().contains(&command)), "{command}");
    }
}

#[test]
fn the_manual_names_every_option_of_convert() {
    let manual = include_str!("../../docs/command-line.md");
    let help = Scratch::new().run("convert -h").exits(0).prints("--to");
    for option in help.text().split([' ', '\n', ',']).filter(|word| word.starts_with("--")) {
        assert!(manual.contains(&format!("`{option}")), "{option}");
    }
}

#[cfg(unix)]
#[test]
fn bash_completes_a_format() {
    let script = r#"eval "$(picamarc completions bash)"; COMP_WORDS=(picamarc convert --to iso); COMP_CWORD=3
        _picamarc picamarc iso --to; echo "${COMPREPLY[@]}""#;
    assert_eq!(Scratch::new().shell(script).exits(0).text(), "iso2709\n");
}
