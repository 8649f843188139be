//! What tailoring conditions, items and rules has in common.

use picamarc_record::CodeSet;

use super::draft::{Draft, Fork, Ways};
use super::indicators::Goal;
use super::step::{At, Packed, Run, Task};
use crate::plan::{Flow, Guard, Path, TYPE_WORD, YES};
use crate::run::{Scope, View};

/// After so many steps of the tables, the rest is left to the general code. Nested loops could multiply without end.
const MOST_EFFORT: usize = 5_000;

/// Writes one recipe. It reads `field` for its outline only, or, if that is the record, for its type.
pub(super) struct Tailor<'t, 'p> {
    pub view: &'t View<'t>,
    pub field: &'t Scope,
    pub draft: Draft<'p>,
    pub effort: usize,
    pub goal: Goal,
}

/// The ways that lead to a step or an end of a flow.
struct Arrival {
    step: u32,
    wrote: bool,
    ways: Ways,
}

/// What a walk through a flow tells apart at its end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Telling {
    Answer,
    Wrote,
    Nothing,
}

impl<'t, 'p> Tailor<'t, 'p> {
    pub fn new(view: &'t View<'t>, field: &'t Scope) -> Self {
        Self { view, field, draft: Draft::new(), effort: 0, goal: Goal::Subfields }
    }

    pub fn is_spent(&self) -> bool {
        self.effort > MOST_EFFORT
    }

    pub fn at(&self, slot: u32) -> At {
        (slot - self.field.start) as At
    }

    pub fn run(&self, scope: &Scope) -> Run {
        Run { start: self.at(scope.start), end: self.at(scope.end), limit: self.at(scope.limit) }
    }

    /// The fields, parts or subfields at `path`, if the outline decides them.
    pub fn scopes(&mut self, path: &Path, scope: &Scope) -> Option<Vec<Scope>> {
        let mut scopes = Vec::new();
        if path.guard().admits(scope.codes) {
            path.follows_outline().then_some(())?;
            self.view.index.aside(|| self.view.each_scope(path, scope, |found| scopes.push(*found)))?;
        }
        self.effort += scopes.len();
        Some(scopes)
    }

    /// Takes every way through `flow` that the scope's codes allow.
    ///
    /// `perform` is told whether its outcome matters, and says whether its yes means that it wrote.
    pub fn walk<T>(
        &mut self,
        flow: &'p Flow<T>,
        scope: &Scope,
        from: Ways,
        telling: Telling,
        mut perform: impl FnMut(&mut Self, &'p T, Ways, bool) -> (Fork, bool),
    ) -> Fork {
        let (codes, mut waiting) = (Guard::word(scope.codes), Vec::<Arrival>::new());
        let arrive = |waiting: &mut Vec<Arrival>, mut step: u32, wrote: bool, ways: Ways| {
            if ways.is_empty() {
                return;
            }
            while let Some(unmet) =
                flow.0.get(step as usize).filter(|at| at.needs.word == 0 && at.needs.mask & codes == 0)
            {
                step = unmet.if_no;
            }
            // The earliest step stands last.
            match waiting.binary_search_by(|other| (step, wrote).cmp(&(other.step, other.wrote))) {
                Ok(at) => waiting[at].ways = std::mem::take(&mut waiting[at].ways) + ways,
                Err(at) => waiting.insert(at, Arrival { step, wrote, ways }),
            }
        };
        arrive(&mut waiting, 0, false, from);
        let (tracks, mut result) = (telling == Telling::Wrote, Fork::default());
        while let Some(Arrival { step, wrote, ways }) = waiting.pop() {
            let Some(step) = flow.0.get(step as usize) else {
                let is_yes = if telling == Telling::Answer { step == YES } else { wrote };
                result = if is_yes { Fork { yes: result.yes + ways, ..result } } else { result.or_no(ways) };
                continue;
            };
            self.effort += 1;
            let met = match step.needs.word {
                0 => Fork::settled(true, ways),
                word if usize::from(word) == TYPE_WORD && self.field.name().is_none() => {
                    Fork::settled(self.view.facts[TYPE_WORD] & step.needs.mask != 0, ways)
                }
                word => self.draft.branch(ways, Task::Fact(word, Packed(step.needs.mask))),
            };
            if met.yes.is_empty() {
                arrive(&mut waiting, step.if_no, wrote, met.no);
                continue;
            }
            let (fork, writes) = perform(self, &step.task, met.yes, step.if_yes != step.if_no || (tracks && !wrote));
            arrive(&mut waiting, step.if_yes, wrote || (tracks && writes), fork.yes);
            arrive(&mut waiting, step.if_no, wrote, fork.no + met.no);
        }
        result
    }

    /// Tries one candidate after the other until one succeeds.
    pub fn until_yes<T>(
        &mut self,
        candidates: &[T],
        from: Ways,
        mut attempt: impl FnMut(&mut Self, &T, Ways) -> Fork,
    ) -> Fork {
        candidates.iter().fold(Fork::settled(false, from), |so_far, candidate| {
            let next = attempt(self, candidate, so_far.no);
            Fork { yes: so_far.yes + next.yes, ..next }
        })
    }

    /// Works on all scopes, and succeeds if one does. Unless it `tells`, the outcome means nothing.
    pub fn in_turn(
        &mut self,
        scopes: &[Scope],
        from: Ways,
        tells: bool,
        mut work: impl FnMut(&mut Self, &Scope, Ways, bool) -> Fork,
    ) -> Fork {
        scopes.iter().fold(Fork::settled(false, from), |so_far, scope| {
            let again = work(self, scope, so_far.yes, false).either();
            let first = work(self, scope, so_far.no, tells);
            if tells { Fork { yes: again + first.yes, ..first } } else { Fork::settled(false, again + first.either()) }
        })
    }

    /// The subfields of the scope that have one of the codes.
    pub fn subfields(&self, codes: CodeSet, scope: &Scope) -> Vec<Scope> {
        self.view.slots_with(codes, scope).map(|slot| self.view.subfield_scope(scope, slot)).collect()
    }

    /// For a visit: the ways on which the path names the field, and what the path names in it.
    pub fn enter(&mut self, path: &'p Path) -> (Fork, Vec<Scope>) {
        let scopes = path.codes.map_or_else(|| vec![*self.field], |codes| self.subfields(codes, self.field));
        let is_named = path.title_fields().is_some_and(|fields| fields.has_occurrence(self.field.occurrence));
        let named = Fork::settled(is_named, Ways::start());
        (self.allows(path.filter.as_deref(), self.field, named.yes).or_no(named.no), scopes)
    }
}
