use std::mem::swap;

use super::Patterns;
use crate::definition::Miss;
use crate::plan::Change;

/// Applies `changes` in turn and leaves the result in `out`. False if one of them does not fit.
pub(super) fn apply(
    changes: &[Change],
    patterns: &Patterns,
    value: &str,
    out: &mut String,
    spare: &mut String,
) -> bool {
    changes.iter().enumerate().all(|(number, change)| {
        swap(out, spare);
        out.clear();
        apply_one(change, patterns, if number == 0 { value } else { spare }, out).is_some()
    })
}

fn apply_one(change: &Change, patterns: &Patterns, value: &str, out: &mut String) -> Option<()> {
    match change {
        Change::Lowercase => out.extend(value.chars().flat_map(char::to_lowercase)),
        Change::Uppercase => out.extend(value.chars().flat_map(char::to_uppercase)),
        Change::Trim => out.push_str(value.trim()),
        Change::Chars { skip, length } => {
            let rest = &value[value.char_indices().nth(*skip)?.0..];
            let end = length.and_then(|length| rest.char_indices().nth(length)).map_or(rest.len(), |(end, _)| end);
            out.push_str(&rest[..end]);
        }
        Change::After(mark) => out.push_str(split_once(value, mark)?.1),
        Change::Before(mark) => out.push_str(split_once(value, mark).map_or(value, |(before, _)| before)),
        Change::Remove(chars) => out.extend(value.chars().filter(|found| !chars.contains(found))),
        Change::Replace(old, new) => {
            let mut rest = value;
            while let Some((before, after)) = split_once(rest, old) {
                out.push_str(before);
                out.push_str(new);
                rest = after;
            }
            out.push_str(rest);
        }
        Change::Pad(length, filler) => {
            out.push_str(value);
            out.extend(std::iter::repeat_n(filler, length.saturating_sub(value.chars().count())));
        }
        Change::Date(layouts) => layouts.rewrite(value, out).then_some(())?,
        Change::Lookup(list) => out.push_str(match (list.codes.get(value), &list.miss) {
            (Some(entry), _) => entry,
            (None, Miss::Drop) => return None,
            (None, Miss::Keep) => value,
            (None, Miss::Text(text)) => text,
        }),
        Change::Extract(pattern, text) => patterns.with(pattern, |regex, groups| {
            regex.captures_read(groups, value)?;
            text.fill(regex, groups, value, out).then_some(())
        })??,
        Change::Substitute(pattern, text) => patterns.with(pattern, |regex, groups| {
            let mut done = 0;
            for found in regex.find_iter(value) {
                regex.captures_read_at(groups, value, found.start());
                out.push_str(&value[done..found.start()]);
                text.fill(regex, groups, value, out);
                done = found.end();
            }
            out.push_str(&value[done..]);
        })?,
    }
    Some(())
}

/// For short marks in short values, which is quicker than setting up a substring search.
pub(super) fn split_once<'v>(value: &'v str, mark: &str) -> Option<(&'v str, &'v str)> {
    let (bytes, first) = (value.as_bytes(), *mark.as_bytes().first()?);
    let at = (0..bytes.len()).find(|&at| bytes[at] == first && bytes[at..].starts_with(mark.as_bytes()))?;
    Some((&value[..at], &value[at + mark.len()..]))
}
