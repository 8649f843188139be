use picamarc_record::CodeSet;

use super::flow::{NO, YES};
use super::{Action, Bits, Condition, Flow, Guard};

/// One or more items.
#[derive(Debug)]
pub(crate) struct Program {
    pub guard: Guard,
    pub flow: Flow<Action>,
    /// The codes that an `append` in it may take.
    pub appended: CodeSet,
    /// Whether the flow's end says if it wrote.
    end_tells: bool,
}

impl Program {
    pub fn new(action: Action) -> Self {
        Self::needing(None, action)
    }

    /// For an action that does nothing without a certain fact.
    pub fn needing(fact: Option<Bits>, action: Action) -> Self {
        let (guard, appended) = (action.guard(), action.appended());
        Self { guard, flow: Flow::new(fact.unwrap_or(guard.bits()), action), appended, end_tells: true }
    }

    fn nothing() -> Self {
        Self { guard: Guard::CLOSED, ..Self::needing(Some(Bits::codes(CodeSet::EMPTY)), Action::Pass) }
    }

    /// Runs all of `programs`.
    pub fn sequence(programs: Vec<Self>) -> Self {
        let both = |one: Self, other: Self| Self {
            guard: one.guard.or(other.guard).0,
            flow: one.flow.continued(&[YES, NO], other.flow),
            appended: one.appended.union(other.appended),
            end_tells: false,
        };
        programs.into_iter().reduce(both).unwrap_or_else(Self::nothing).with_shortcut()
    }

    /// Runs `programs` until one of them writes.
    pub fn first(programs: Vec<Self>) -> Self {
        let either = |one: Self, other: Self| {
            let one = if one.end_tells { one } else { Self::new(Action::Group(Box::new(one))) };
            Self {
                guard: one.guard.or(other.guard).0,
                flow: one.flow.continued(&[NO], other.flow),
                appended: one.appended.union(other.appended),
                ..other
            }
        };
        programs.into_iter().reduce(either).unwrap_or_else(Self::nothing).with_shortcut()
    }

    /// Runs only where `condition` holds.
    pub fn only_if(self, condition: Condition) -> Self {
        let guard = condition.guard.and(self.guard).0;
        Self { guard, flow: condition.flow.map(Action::asking).continued(&[YES], self.flow), ..self }
    }

    fn with_shortcut(self) -> Self {
        Self { flow: self.flow.with_shortcut(), ..self }
    }
}
