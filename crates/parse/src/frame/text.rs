//! Framing of PICA Plain, PICA3 and WinIBW downloads: empty lines and header lines separate records.

use std::ops::Range;

use super::Cuts;
use crate::line::{Kind, next_line, skip_numbered_lines, trim_start};

/// The record whose end is being sought.
struct Open {
    range: Range<usize>,
    from_winibw: bool,
    has_fields: bool,
    after_blank: bool,
}

pub(super) fn cut(data: &[u8], ended: bool, cuts: &mut Cuts<'_>) -> usize {
    let mut open: Option<Open> = None;
    let mut at = 0;
    loop {
        // Most lines are fields in the middle of a record.
        if let Some(Open { has_fields: true, after_blank: false, .. }) = open
            && data.get(at).is_some_and(u8::is_ascii_digit)
        {
            at = skip_numbered_lines(data, at);
        }
        let Some((range, next)) = next_line(data, at, ended) else { break };
        at = next;
        let line = &data[range.clone()];
        if let (Some(record @ Open { has_fields: true, after_blank: false, .. }), [b'0'..=b'9', ..]) = (&mut open, line)
        {
            record.range.end = range.end;
            continue;
        }
        let kind = Kind::of(line);
        if let Some(record) = open.take_if(|record| record.ends_before(kind, line)) {
            cuts.record(record.range);
        }
        if kind == Kind::Blank {
            open.iter_mut().for_each(|record| record.after_blank = true);
            continue;
        }
        if kind == Kind::Comment && open.as_ref().is_none_or(|record| record.after_blank) {
            continue;
        }
        let from_winibw = matches!(kind, Kind::Set | Kind::Dates | Kind::Florin);
        let record =
            open.get_or_insert(Open { range: range.clone(), from_winibw, has_fields: false, after_blank: false });
        record.range.end = range.end;
        record.has_fields |= kind.is_field();
        record.after_blank = false;
    }
    match open {
        Some(record) if ended => cuts.record(record.range),
        Some(record) => return record.range.start,
        None => {}
    }
    at
}

impl Open {
    fn ends_before(&self, kind: Kind, line: &[u8]) -> bool {
        match kind {
            Kind::Set => true,
            Kind::Comment => false,
            Kind::Dates => self.has_fields,
            Kind::Blank => !self.from_winibw,
            _ => self.after_blank && self.has_fields && !opens_holdings(kind, trim_start(line)),
        }
    }
}

/// WinIBW may set holdings off by an empty line. In doubt a new record begins, which is noticed for its missing id.
fn opens_holdings(kind: Kind, line: &[u8]) -> bool {
    match kind {
        Kind::Library => true,
        Kind::Plain | Kind::Florin => !line.starts_with(b"0"),
        Kind::Pica3 => line.first().is_some_and(|&first| first >= b'7'),
        _ => false,
    }
}
