use std::borrow::Cow;

use picamarc_record::UnicodeForm;

use super::{Scope, View};
use crate::plan::{Condition, Test};

impl View<'_> {
    #[inline]
    pub fn holds(&self, condition: &Condition, scope: Scope) -> bool {
        match condition {
            Condition::Has(codes) => scope.codes.intersects(*codes),
            Condition::Cached(number, _) if let Some(verdict) = self.index.verdicts[*number].get() => verdict,
            _ => self.evaluate(condition, scope),
        }
    }

    #[inline]
    pub fn allows(&self, condition: Option<&Condition>, scope: Scope) -> bool {
        condition.is_none_or(|condition| self.holds(condition, scope))
    }

    fn evaluate(&self, condition: &Condition, scope: Scope) -> bool {
        match condition {
            Condition::Has(codes) => scope.codes.intersects(*codes),
            Condition::Exists(path) => self.any_scope(path, scope, |_| true),
            Condition::Repeated(path) => {
                let mut seen = false;
                self.any_scope(path, scope, |_| std::mem::replace(&mut seen, true))
            }
            Condition::Test(path, test) => {
                self.any_value(path, scope, |value, _| self.passes(&self.comparable(value), test, scope))
            }
            Condition::Wrote(tags) => self.written.intersects(tags),
            Condition::Holdings => self.environment.holdings,
            Condition::Not(inner) => !self.holds(inner, scope),
            Condition::All(all) => all.iter().all(|one| self.holds(one, scope)),
            Condition::Any(any) => any.iter().any(|one| self.holds(one, scope)),
            Condition::Shared(inner) => self.index.spend(1) && self.holds(inner, scope),
            Condition::Cached(number, inner) => {
                let verdict = self.holds(inner, scope);
                if self.script == 0 {
                    self.index.verdicts[*number].set(Some(verdict));
                }
                verdict
            }
        }
    }

    #[inline]
    fn passes(&self, value: &str, test: &Test, scope: Scope) -> bool {
        match test {
            Test::Like(globs) => globs.iter().any(|glob| glob.matches(value)),
            Test::SameAs(path) => self.any_value(path, scope, |other, _| self.comparable(other) == value),
            Test::Matches(pattern) => {
                self.environment.patterns.with(pattern, |regex, _| regex.is_match(value)).unwrap_or(false)
            }
            Test::In(list) => list.codes.contains_key(value),
            Test::Is(scheme) => scheme.accepts(value),
        }
    }

    /// The value in the normal form of the tables' constants.
    #[inline]
    pub(super) fn comparable<'v>(&self, value: &'v str) -> Cow<'v, str> {
        if self.environment.composed || !UnicodeForm::Nfc.may_change(value) {
            Cow::Borrowed(value)
        } else {
            Cow::Owned(UnicodeForm::Nfc.apply(value))
        }
    }
}
