use picamarc_record::CodeSet;

use super::flow::{NO, YES};
use super::{Action, Bits, Condition, Flow, Guard};

/// One or more items.
#[derive(Debug)]
pub(crate) struct Program {
    pub guard: Guard,
    pub flow: Flow<Action>,
    /// Whether the flow's end says if it wrote.
    end_tells: bool,
}

impl Program {
    pub fn new(action: Action) -> Self {
        let guard = action.guard();
        Self { guard, flow: Flow::new(guard.bits(), action), end_tells: true }
    }

    /// For an action that does nothing without a certain fact.
    pub fn needing(fact: Option<Bits>, action: Action) -> Self {
        match fact {
            Some(fact) => Self { guard: action.guard(), flow: Flow::new(fact, action), end_tells: true },
            None => Self::new(action),
        }
    }

    fn nothing() -> Self {
        Self { guard: Guard::CLOSED, flow: Flow::new(Bits::codes(CodeSet::EMPTY), Action::Pass), end_tells: true }
    }

    /// Runs all of `programs`.
    pub fn sequence(programs: Vec<Self>) -> Self {
        let both = |one: Self, other: Self| Self {
            guard: one.guard.or(other.guard).0,
            flow: one.flow.continued(&[YES, NO], other.flow),
            end_tells: false,
        };
        programs.into_iter().reduce(both).unwrap_or_else(Self::nothing).with_shortcut()
    }

    /// Runs `programs` until one of them writes.
    pub fn first(programs: Vec<Self>) -> Self {
        let either = |one: Self, other: Self| {
            let one = if one.end_tells { one } else { Self::new(Action::Group(Box::new(one))) };
            Self { guard: one.guard.or(other.guard).0, flow: one.flow.continued(&[NO], other.flow), ..other }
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
