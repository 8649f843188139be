//! Blanks in a line of PICA3, where typing and pasting change them and marks depend on them.

use picamarc_record::Finding;

use crate::error::quote;
use crate::line::{Kind, trim_text_start};

const NO_BREAK: char = '\u{A0}';

/// Whether [`tidy`] must look for no-break spaces in the lines of this text.
pub(crate) fn may_have_no_break_space(text: &str) -> bool {
    memchr::memchr(0xA0, text.as_bytes()).is_some()
}

/// The line with exactly one blank between tag and text, and with the blanks that a web page made no-break spaces.
#[inline]
pub(crate) fn tidy<'a>(line: &'a str, suspect: bool, scratch: &'a mut String, warnings: &mut Vec<Finding>) -> &'a str {
    if !suspect && matches!(line.as_bytes(), [_, _, _, _, b' ', b'!'..=b'~', ..]) {
        return line;
    }
    let Some((tag, text)) = line.split_once([' ', '\t', NO_BREAK]) else { return line };
    let text = trim_text_start(text);
    scratch.clear();
    scratch.extend([tag, " "]);
    if is_pasted(text) {
        scratch.extend(text.chars().map(|character| if character == NO_BREAK { ' ' } else { character }));
        return scratch;
    } else if hides_mark(text) {
        let message = format!(
            "a no-break space stands beside a sign in {}, so the sign is text; for a mark, type ordinary blanks",
            quote(text)
        );
        warnings.push(Finding::warning("no-break-space", message).in_field(tag));
    }
    scratch.push_str(text);
    scratch
}

/// Whether a line that is written as PICA3 reaches the reader of PICA3 as it is, and without a warning.
pub(crate) fn arrives_unchanged(line: &str) -> bool {
    let text = line.get(5..).unwrap_or_default();
    Kind::of(line.as_bytes()) == Kind::Pica3
        && trim_text_start(text).len() == text.len()
        && !(may_have_no_break_space(text) && (is_pasted(text) || hides_mark(text)))
}

/// One no-break space may be meant. Several, and no blank, are not.
fn is_pasted(text: &str) -> bool {
    !text.contains(' ') && text.matches(NO_BREAK).nth(1).is_some()
}

fn hides_mark(text: &str) -> bool {
    let is_sign = |character| matches!(character, ':' | ';' | '/' | '=' | '+');
    text.match_indices(NO_BREAK)
        .any(|(at, space)| text[..at].ends_with(is_sign) || text[at + space.len()..].starts_with(is_sign))
}
