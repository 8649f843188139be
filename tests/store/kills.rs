//! Many nights of a changing catalogue, on most of which the export is killed.

use std::collections::BTreeMap;
use std::io::Write;
use std::time::Duration;

use fastrand::Rng;

use crate::support::{Scratch, title};

/// MARCMaker text by its 001, without the status.
type Catalogue = BTreeMap<String, String>;

fn apply(mrk: &str, catalogue: &mut Catalogue) {
    for record in mrk.split_terminator("\n\n") {
        let id = record.lines().nth(1).unwrap().to_owned();
        match &record[11..12] {
            "d" => catalogue.remove(&id),
            _ => catalogue.insert(id, record[12..].to_owned()),
        };
    }
}

/// Each record is drawn afresh from a few versions, so that many return to what they were before a killed run.
fn dump(random: &mut Rng) -> String {
    let record = |id: usize| {
        let text = format!("Fassung {}\n036F $9{}", random.u8(..6) / 5, 1 + id % 7);
        title(id, &text).repeat(random.choice([0, 1, 1, 1, 1, 1, 1, 2]).unwrap())
    };
    (1..=200).map(record).collect()
}

/// Kills an export while it reads, as soon as one of its files shows, or a moment after its input has ended.
fn export_and_kill(scratch: &Scratch, command: &str, dump: &str, random: &mut Rng) {
    let mut child = scratch.tiny_command(command).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let point = random.usize(..6);
    let length = if point == 0 { random.usize(..dump.len()) } else { dump.len() };
    stdin.write_all(&dump.as_bytes()[..length]).unwrap();
    let _still_open = (point == 0).then_some(stdin);
    match point {
        0 | 1 => std::thread::sleep(Duration::from_micros(random.u64(..60_000))),
        _ => {
            let sign = scratch.path(["state/partial", "state/pending", "out.mrk", "out.mrk"][point - 2]);
            while !sign.exists() && child.try_wait().unwrap().is_none() {
                std::thread::yield_now();
            }
        }
    }
    child.kill().unwrap();
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success() || !ended.stderr.starts_with(b"error"), "{}", ended.stderr.escape_ascii());
}

#[test]
fn a_consumer_always_ends_with_the_full_conversion() {
    let (scratch, mut random, mut consumer) = (Scratch::new(), Rng::with_seed(5), Catalogue::new());
    let command = "export --state state -o out.mrk --links dump.pp --max-deleted 100 --quiet";
    for night in 1..=60 {
        let dump = dump(&mut random);
        scratch.write("dump.pp", &dump);
        if night % 3 == 0 {
            scratch.tiny_pipe(command, &dump).exits(0);
        } else {
            export_and_kill(&scratch, command, &dump, &mut random);
        }
        // The consumer takes any output that it finds, whether or not the run lived to record it.
        if night % 3 == 0 || scratch.path("out.mrk").exists() {
            apply(&scratch.text("out.mrk"), &mut consumer);
            std::fs::remove_file(scratch.path("out.mrk")).unwrap();
            let mut expected = Catalogue::new();
            apply(scratch.tiny("convert dump.pp --links dump.pp --to mrk").exits(0).text(), &mut expected);
            assert_eq!(consumer, expected, "night {night}");
        }
    }
}
