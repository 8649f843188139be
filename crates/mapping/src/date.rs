/// Two-digit years from here up are in the twentieth century, as in POSIX. The clock plays no part.
const FIRST_YEAR_OF_1900S: [u8; 2] = *b"69";

const UNITS: &[u8] = b"YMDhmsf";

#[derive(Debug)]
enum Output {
    Literal(u8),
    /// The byte at this position of the input.
    Digit(usize),
    /// The century of the two-digit year at this position.
    Century(usize),
}

/// Rewrites a date from one layout to another. `Y M D h m s f` each stand for a digit.
#[derive(Debug)]
pub(crate) struct DateLayouts {
    /// For each position the lowest byte that may stand there, and how far above it the highest is.
    input: Box<[(u8, u8)]>,
    output: Vec<Output>,
}

impl DateLayouts {
    /// None if a layout is not ASCII, or the output needs digits that the input lacks.
    pub fn new(input: &str, output: &str) -> Option<Self> {
        let layout = (input.is_ascii() && output.is_ascii()).then_some(input.as_bytes())?;
        let mut steps = Vec::new();
        for run in output.as_bytes().chunk_by(|left, right| left == right) {
            if !UNITS.contains(&run[0]) {
                steps.extend(run.iter().copied().map(Output::Literal));
                continue;
            }
            let start = layout.iter().position(|&unit| unit == run[0])?;
            let length = layout[start..].iter().take_while(|&&unit| unit == run[0]).count();
            let digits = match (run[0], length, run.len()) {
                (b'Y', 2, 4) => {
                    steps.push(Output::Century(start));
                    start..start + 2
                }
                (b'Y', 4, 2) => start + 2..start + 4,
                (_, has, wanted) if wanted <= has => start..start + wanted,
                _ => return None,
            };
            steps.extend(digits.map(Output::Digit));
        }
        let input = layout.iter().map(|&unit| if UNITS.contains(&unit) { (b'0', 9) } else { (unit, 0) }).collect();
        Some(Self { input, output: steps })
    }

    /// Appends the rewritten start of `text`, or returns false if it does not have the input layout.
    pub fn rewrite(&self, text: &str, out: &mut String) -> bool {
        let text = text.as_bytes();
        if text.len() < self.input.len()
            || !self.input.iter().zip(text).all(|(&(lowest, span), byte)| byte.wrapping_sub(lowest) <= span)
        {
            return false;
        }
        out.reserve(2 * self.output.len());
        for step in &self.output {
            match *step {
                Output::Literal(byte) => out.push(ascii(byte)),
                Output::Digit(at) => out.push(ascii(text[at])),
                Output::Century(at) => {
                    out.push_str(if [text[at], text[at + 1]] >= FIRST_YEAR_OF_1900S { "19" } else { "20" })
                }
            }
        }
        true
    }
}

/// The mask tells the compiler that the character takes one byte.
#[inline]
fn ascii(byte: u8) -> char {
    char::from(byte & 0x7F)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewrite(input: &str, output: &str, text: &str) -> Option<String> {
        let mut out = String::new();
        DateLayouts::new(input, output)?.rewrite(text, &mut out).then_some(out)
    }

    #[test]
    fn dates_change_their_layout() {
        assert_eq!(rewrite("DD-MM-YY", "YYYYMMDD", "08-02-89").as_deref(), Some("19890208"));
        assert_eq!(rewrite("DD-MM-YY", "YYYYMMDD", "08-02-26").as_deref(), Some("20260208"));
        assert_eq!(rewrite("YYYY-MM-DD", "YYMMDD", "2026-02-08").as_deref(), Some("260208"));
        assert_eq!(rewrite("hh:mm:ss.f", "hhmmss.f", "01:13:55.700").as_deref(), Some("011355.7"));
        assert_eq!(rewrite("DD-MM-YY", "YYMMDD", "8-2-89"), None);
        assert_eq!(rewrite("DD-MM", "YYMMDD", "08-02"), None);
    }
}
