//! Framing of the formats that have a byte between records.

use std::ops::Range;

use memchr::memchr_iter;

use super::Cuts;
use crate::line::{next_line, trim_start};

pub(super) fn normalized(data: &[u8], ended: bool, cuts: &mut Cuts<'_>) -> usize {
    let mut done = 0;
    while let Some((line, next)) = next_line(data, done, ended) {
        unless_blank(data, line, cuts);
        done = next;
    }
    done
}

pub(super) fn binary(data: &[u8], ended: bool, cuts: &mut Cuts<'_>) -> usize {
    let mut done = 0;
    for end in memchr_iter(0x1D, data).chain(ended.then_some(data.len())) {
        unless_blank(data, done..end, cuts);
        done = data.len().min(end + 1);
    }
    done
}

/// Byte 1D opens a record here, and belongs to it.
pub(super) fn import(data: &[u8], ended: bool, cuts: &mut Cuts<'_>) -> usize {
    let mut done = 0;
    for end in memchr_iter(0x1D, data).chain(ended.then_some(data.len())) {
        let record = &data[done..end];
        let mut lines = record.split(|byte| matches!(byte, b'\n' | b'\r' | 0x1D));
        if lines.any(|line| !matches!(trim_start(line), [] | [b'#', ..])) {
            let line_ends = record.iter().rev().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
            unless_blank(data, done..end - line_ends, cuts);
        }
        done = end;
    }
    done
}

#[inline]
fn unless_blank(data: &[u8], range: Range<usize>, cuts: &mut Cuts<'_>) {
    let record = trim_start(&data[range.clone()]);
    if !matches!(record, [] | [0x1E]) {
        cuts.record(range.end - record.len()..range.end);
    }
}
