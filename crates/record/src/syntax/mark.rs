use std::fmt;

const TEXT: char = '…';

/// The characters around a subfield's text. It displays as in the tables, with `…` for the text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    /// What stands before the text, if anything.
    pub open: String,
    /// What stands after it, if anything.
    pub close: String,
}

impl Mark {
    /// Reads `" : "`, `"…*"`, `"#…#"` or `"…"`. Without `…`, the mark stands before the text.
    pub fn parse(written: &str) -> Self {
        let (open, close) = written.split_once(TEXT).unwrap_or((written, ""));
        Self { open: open.into(), close: close.into() }
    }

    /// `$` and the code.
    pub fn of_code(code: u8) -> Self {
        Self { open: ['$', char::from(code)].iter().collect(), close: String::new() }
    }

    /// Whether it is `$` and a letter or digit.
    pub fn is_code(&self) -> bool {
        matches!(self.open.as_bytes(), [b'$', code] if code.is_ascii_alphanumeric()) && self.close.is_empty()
    }

    /// Whether the text stands alone.
    pub fn is_bare(&self) -> bool {
        self.open.is_empty() && self.close.is_empty()
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.close.as_str() {
            "" if !self.open.is_empty() => f.write_str(&self.open),
            close => write!(f, "{}{TEXT}{close}", self.open),
        }
    }
}
