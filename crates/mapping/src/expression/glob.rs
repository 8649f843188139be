use std::ops::RangeInclusive;

#[derive(Clone, Debug)]
enum Token {
    AnyRun,
    One { ranges: Vec<RangeInclusive<char>>, negated: bool },
}

impl Token {
    fn accepts(&self, found: char) -> bool {
        match self {
            Self::AnyRun => true,
            Self::One { ranges, negated } => ranges.iter().any(|range| range.contains(&found)) != *negated,
        }
    }

    fn ascii_members(&self) -> Option<u128> {
        let Self::One { ranges, negated } = self else { return None };
        let codes = ranges.iter().flat_map(|range| u32::from(*range.start())..=u32::from(*range.end()).min(127));
        let members = codes.fold(0, |members, code| members | 1u128 << code);
        Some(if *negated { !members } else { members })
    }
}

/// A text with wildcards: `?` is one character, `*` any run, `[a-c]` one of a set, `[!a-c]` one outside it.
#[derive(Clone, Debug)]
pub(crate) struct Glob {
    tokens: Vec<Token>,
    /// For each token before the first `*`, the ASCII characters that fit. This settles most comparisons.
    head: Vec<u128>,
}

impl Glob {
    /// None if a bracket is not closed.
    pub fn new(pattern: &str) -> Option<Self> {
        let mut tokens = Vec::new();
        let mut chars = pattern.chars();
        while let Some(next) = chars.next() {
            tokens.push(match next {
                '*' => Token::AnyRun,
                '?' => Token::One { ranges: Vec::new(), negated: true },
                '[' => {
                    let (set, rest) = chars.as_str().split_once(']')?;
                    chars = rest.chars();
                    let members = set.strip_prefix('!').filter(|members| !members.is_empty());
                    Token::One { ranges: ranges(members.unwrap_or(set)), negated: members.is_some() }
                }
                other => Token::One { ranges: vec![other..=other], negated: false },
            });
        }
        let head = tokens.iter().map_while(Token::ascii_members).collect();
        Some(Self { tokens, head })
    }

    #[inline]
    pub fn matches(&self, text: &str) -> bool {
        if text.len() < self.head.len() {
            return false;
        }
        for (members, byte) in self.head.iter().zip(text.bytes()) {
            if !byte.is_ascii() {
                return matches(&self.tokens, text);
            }
            if members >> byte & 1 == 0 {
                return false;
            }
        }
        match &self.tokens[self.head.len()..] {
            [] => text.len() == self.head.len(),
            [_] => true,
            rest => matches(rest, &text[self.head.len()..]),
        }
    }
}

fn ranges(set: &str) -> Vec<RangeInclusive<char>> {
    let chars: Vec<char> = set.chars().collect();
    let (mut rest, mut ranges) = (chars.as_slice(), Vec::new());
    loop {
        rest = match rest {
            [low, '-', high, rest @ ..] => {
                ranges.push(*low..=*high);
                rest
            }
            [one, rest @ ..] => {
                ranges.push(*one..=*one);
                rest
            }
            [] => return ranges,
        };
    }
}

fn matches(mut tokens: &[Token], text: &str) -> bool {
    let mut chars = text.chars();
    // Only the last `*` ever needs to take more, which keeps the time at tokens times characters.
    let mut retry = None;
    loop {
        match tokens {
            [Token::AnyRun, rest @ ..] => {
                tokens = rest;
                retry = Some((rest, chars.clone()));
                continue;
            }
            [token, rest @ ..] if chars.next().is_some_and(|found| token.accepts(found)) => {
                tokens = rest;
                continue;
            }
            [] if chars.as_str().is_empty() => return true,
            _ => {}
        }
        let Some((rest, from)) = &mut retry else { return false };
        if from.next().is_none() {
            return false;
        }
        (tokens, chars) = (rest, from.clone());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_agree_with_regular_expressions() {
        let pieces =
            [("a", "a"), ("ü", "ü"), ("?", "."), ("*", ".*"), ("[a-b]", "[a-b]"), ("[!a]", "[^a]"), ("[*]", r"\*")];
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let (glob, regex): (String, String) = (0..random.usize(0..5)).map(|_| pieces[random.usize(..7)]).unzip();
            let (compiled, regex) = (Glob::new(&glob).unwrap(), regex::Regex::new(&format!("^{regex}$")).unwrap());
            for _ in 0..40 {
                let text: String = (0..random.usize(0..5)).map(|_| ['a', 'b', 'ü', '*'][random.usize(..4)]).collect();
                assert_eq!(compiled.matches(&text), regex.is_match(&text), "{glob} on {text}");
            }
        }
    }

    #[test]
    fn an_open_bracket_is_refused() {
        assert!(Glob::new("T[pn*").is_none());
    }
}
