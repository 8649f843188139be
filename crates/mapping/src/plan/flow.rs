//! The form that conditions and items share: a flat list of steps, in which all nesting has become jumps.

use picamarc_record::CodeSet;

use super::guard::ALWAYS;

/// The jumps that end a flow.
pub(crate) const YES: u32 = u32::MAX;
pub(super) const NO: u32 = u32::MAX - 1;

/// Some bits of the scope's codes or of the record's facts, one of which must be set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed)]
pub(crate) struct Bits {
    pub mask: u64,
    /// 0 for the codes, else a word of the facts.
    pub word: u8,
}

impl Bits {
    pub const OPEN: Self = Self { mask: ALWAYS, word: 0 };

    pub fn codes(codes: CodeSet) -> Self {
        Self { mask: codes.bits(), word: 0 }
    }

    pub fn or(self, other: Self) -> Option<Self> {
        (self.word == other.word).then_some(Self { mask: self.mask | other.mask, ..self })
    }
}

/// What a step does once its bits are found.
pub(crate) trait Task {
    /// The task that does nothing and succeeds.
    const PASS: Self;

    fn is_pass(&self) -> bool;
}

#[derive(Clone, Debug)]
pub(crate) struct Step<T> {
    pub needs: Bits,
    pub task: T,
    pub if_yes: u32,
    pub if_no: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Flow<T>(pub Vec<Step<T>>);

impl<T: Task> Flow<T> {
    pub fn new(needs: Bits, task: T) -> Self {
        Self(vec![Step { needs, task, if_yes: YES, if_no: NO }])
    }

    pub fn map<U>(self, change: impl Fn(T) -> U) -> Flow<U> {
        let change = |Step { needs, task, if_yes, if_no }| Step { needs, task: change(task), if_yes, if_no };
        Flow(self.0.into_iter().map(change).collect())
    }

    pub fn negated(mut self) -> Self {
        self.redirect(|target| match target {
            YES => NO,
            NO => YES,
            step => step,
        });
        self
    }

    /// Goes on with `other` where this one would take one of the `ends`.
    pub fn continued(mut self, ends: &[u32], mut other: Self) -> Self {
        self.absorb(ends, &mut other);
        let start = self.0.len() as u32;
        self.redirect(|target| if ends.contains(&target) { start } else { target });
        other.redirect(|target| if target < NO { target + start } else { target });
        self.0.append(&mut other.0);
        self
    }

    /// Makes a single test of bits part of the first step of `other`, where that gives the same result.
    fn absorb(&mut self, ends: &[u32], other: &mut Self) {
        let ([test], [first, ..], &[end]) = (self.0.as_slice(), other.0.as_mut_slice(), ends) else { return };
        let needs = if !test.task.is_pass() {
            None
        } else if test.if_no == end && first.task.is_pass() && first.if_yes == test.if_yes {
            test.needs.or(first.needs)
        } else if test.if_yes == end && first.needs == Bits::OPEN && first.if_no == test.if_no {
            Some(test.needs)
        } else {
            None
        };
        if let Some(needs) = needs {
            first.needs = needs;
            self.0.clear();
        }
    }

    /// Puts one test in front of several steps that it lets pass over at once.
    pub fn with_shortcut(self) -> Self {
        const WORTHWHILE: usize = 3;
        let unmet = || std::iter::successors(self.0.first(), |step| self.0.get(step.if_no as usize));
        let nothing = self.0.first().map(|first| Bits { mask: 0, ..first.needs });
        let any = unmet().try_fold(nothing, |any, step| any?.or(step.needs).map(Some)).flatten();
        match any.filter(|any| any.word != 0 || any.mask & ALWAYS == 0) {
            Some(any) if unmet().count() >= WORTHWHILE && unmet().last().is_some_and(|last| last.if_no == NO) => {
                Self::new(any, T::PASS).continued(&[YES], self)
            }
            _ => self,
        }
    }

    fn redirect(&mut self, to: impl Fn(u32) -> u32) {
        for step in &mut self.0 {
            (step.if_yes, step.if_no) = (to(step.if_yes), to(step.if_no));
        }
    }
}
