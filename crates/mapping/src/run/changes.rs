use super::Patterns;
use crate::definition::Miss;
use crate::plan::{Change, Rewrite};

/// Applies `changes` in turn. None if one of them does not fit.
#[inline]
pub(super) fn apply<'v>(
    changes: &'v [Change],
    patterns: &Patterns,
    mut value: &'v str,
    buffers: &'v mut Vec<String>,
) -> Option<&'v str> {
    if buffers.len() < changes.len() {
        buffers.resize(changes.len(), String::new());
    }
    for (change, out) in changes.iter().zip(buffers) {
        value = match change {
            Change::Trim => value.trim(),
            Change::Chars { skip, length } => {
                let rest = Some(&value[length_of_chars(value, *skip)..]).filter(|rest| !rest.is_empty())?;
                length.map_or(rest, |length| &rest[..length_of_chars(rest, length)])
            }
            Change::After(mark) => split_once(value, mark)?.1,
            Change::Before(mark) => split_once(value, mark).map_or(value, |(before, _)| before),
            Change::Lookup(list) => match (list.codes.get(value), &list.miss) {
                (Some(entry), _) => entry,
                (None, Miss::Drop) => return None,
                (None, Miss::Keep) => value,
                (None, Miss::Text(text)) => text,
            },
            Change::Rewrite(rewriting) => {
                out.clear();
                rewrite(rewriting, patterns, value, out)?;
                out
            }
        };
    }
    Some(value)
}

/// How many bytes the first `count` characters take, or all if there are fewer.
#[inline]
fn length_of_chars(value: &str, count: usize) -> usize {
    (0..value.len()).filter(|&at| value.is_char_boundary(at)).nth(count).unwrap_or(value.len())
}

#[inline(never)]
fn rewrite(change: &Rewrite, patterns: &Patterns, value: &str, out: &mut String) -> Option<()> {
    match change {
        Rewrite::Lowercase => out.extend(value.chars().flat_map(char::to_lowercase)),
        Rewrite::Uppercase => out.extend(value.chars().flat_map(char::to_uppercase)),
        Rewrite::Remove(chars) => out.extend(value.chars().filter(|found| !chars.contains(found))),
        Rewrite::Replace(old, new) => {
            let mut rest = value;
            while let Some((before, after)) = split_once(rest, old) {
                out.push_str(before);
                out.push_str(new);
                rest = after;
            }
            out.push_str(rest);
        }
        Rewrite::Pad(length, filler) => {
            out.push_str(value);
            out.extend(std::iter::repeat_n(filler, length.saturating_sub(value.chars().count())));
        }
        Rewrite::Date(layouts) => layouts.rewrite(value, out).then_some(())?,
        Rewrite::Extract(pattern, text) => patterns.with(pattern, |regex, groups| {
            regex.captures_read(groups, value)?;
            text.fill(regex, groups, value, out).then_some(())
        })??,
        Rewrite::Substitute(pattern, text) => patterns.with(pattern, |regex, groups| {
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
#[inline]
fn split_once<'v>(value: &'v str, mark: &str) -> Option<(&'v str, &'v str)> {
    let (bytes, (first, rest)) = (value.as_bytes(), mark.as_bytes().split_first()?);
    let mut at = bytes.iter().position(|byte| byte == first)?;
    if !rest.is_empty() {
        at += value.get(at..)?.find(mark)?;
    }
    Some((&value[..at], &value[at + mark.len()..]))
}
