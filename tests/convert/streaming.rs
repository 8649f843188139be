//! Order, determinism and bounded memory.

use std::io::{Read, Write};

use crate::support::{Scratch, gunzip, normalized, title, titles};

/// Many batches of records, among them rejected ones, skipped ones and some with warnings.
fn mixed_records() -> String {
    let mut random = fastrand::Rng::with_seed(7);
    let record = |id| match random.u8(..100) {
        0 => title(id, "Kaputt\n037A ohne Unterfeld"),
        1 => format!("002@ $0Tp1\n003@ $0{id}\n\n"),
        2 => title(id, &format!("Fremd\n09{}Z $ax", random.u8(..10))),
        3 => title(id, &format!("Reihe\n036F $9{}", random.u16(..))),
        _ => title(id, &"Wort ".repeat(random.usize(1..80))).replace(" \n", "\n"),
    };
    (1..=8000).map(record).collect()
}

#[test]
fn every_file_and_message_is_the_same_for_any_thread_count_from_a_file_or_a_pipe() {
    let scratch = Scratch::new();
    scratch.write("in", mixed_records());
    let results = [(1, "< in"), (2, "< in"), (7, "< <(cat in)")].map(|(threads, input)| {
        let files = "-o out.mrk.gz --rejects bad --report r.json";
        let ran = scratch.shell(&format!("picamarc convert --profile \"$TINY\" {files} --threads {threads} {input}"));
        (ran.exits(3).stderr, ["out.mrk.gz", "bad", "r.json"].map(|name| scratch.read(name)))
    });
    assert!(results[0] == results[1] && results[0] == results[2]);

    let output = String::from_utf8(gunzip(&scratch.read("out.mrk.gz"))).unwrap();
    let ids: Vec<u64> = output.lines().filter_map(|line| line.strip_prefix("=001  ")?.parse().ok()).collect();
    let report = scratch.json("r.json");
    let [read, written, rejected, skipped] =
        ["read", "written", "rejected", "skipped"].map(|key| report["records"][key].as_u64().unwrap());
    assert!(ids.is_sorted_by(|a, b| a < b) && rejected > 0 && skipped > 0);
    assert_eq!((read, written + rejected + skipped, ids.len() as u64), (8000, 8000, written));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = Scratch::new();
    for args in ["convert --threads 1", "convert --threads 3 -o /dev/stdout"] {
        let mut child = scratch.tiny_command(args).spawn().unwrap();
        let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let endless = std::thread::spawn(move || while stdin.write_all(titles(100).as_bytes()).is_ok() {});
        stdout.read_exact(&mut [0; 100]).unwrap();
        drop(stdout);
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), ended.stderr), (Some(0), vec![]));
        endless.join().unwrap();
    }
}

/// What has gone in and not yet come out is what memory holds.
#[test]
fn a_slow_reader_holds_the_input_back() {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    let scratch = Scratch::new();
    let mut child = scratch.tiny_command("convert --to normalized --threads 4").spawn().unwrap();
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (record, sent) = (normalized(&title(1, &"x".repeat(4000))), &AtomicUsize::new(0));
    let (mut received, mut most_held) = (0, 0);
    std::thread::scope(|scope| {
        scope.spawn(move || {
            for _ in 0..6000 {
                sent.fetch_add(record.len(), SeqCst);
                stdin.write_all(record.as_bytes()).unwrap();
            }
        });
        let mut buffer = [0; 32 << 10];
        while let count @ 1.. = stdout.read(&mut buffer).unwrap() {
            received += count;
            most_held = most_held.max(sent.load(SeqCst) - received);
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
    });
    assert!(child.wait().unwrap().success());
    assert_eq!(received, sent.load(SeqCst));
    assert!(most_held < 6 << 20, "{most_held} bytes were held");
}

#[test]
fn a_record_of_50_000_fields_goes_through_every_reader_and_the_built_in_profiles() {
    let notes: String = (0..50_000).map(|number| format!("\n037A $aNotiz {number}")).collect();
    let (scratch, record) = (Scratch::new(), title(1, &format!("Lang{notes}")));
    for format in ["pica3", "normalized", "picaxml", "picajson"] {
        let written = scratch.tiny_pipe(&format!("convert --to {format}"), &record).exits(0).stdout;
        assert!(scratch.tiny_pipe("convert --to plain", written).exits(0).text() == record, "{format}");
    }
    for profile in ["dnb", "k10plus"] {
        let ran = scratch.pipe(&format!("convert --to mrk --profile {profile}"), &record).exits(0);
        assert_eq!(ran.lines("=500").len(), 50_000, "{profile}");
    }
}
