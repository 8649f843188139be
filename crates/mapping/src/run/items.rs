//! Runs items, which write into the open field of a MARC record.

use picamarc_record::{Excerpt, MarcRecord};

use super::non_sort::{self, is_void};
use super::{Scope, View, Work};
use crate::plan::{Action, Copying, Each, Guard, Path, Program};

// Each action is a function of its own: inlined, all of them would be prepared for at every call.
impl Work {
    /// Says whether the items wrote anything.
    #[inline(never)]
    pub(super) fn run(&mut self, view: &View<'_>, program: &Program, scope: &Scope, out: &mut MarcRecord) -> bool {
        let (steps, codes) = (program.flow.0.as_slice(), Guard::word(scope.codes));
        let (mut at, mut wrote) = (0, false);
        while let Some(step) = steps.get(at as usize) {
            let succeeds = view.has(step.needs, codes) && self.act(view, &step.task, scope, out);
            wrote |= succeeds && step.task.writes();
            at = if succeeds { step.if_yes } else { step.if_no };
        }
        wrote
    }

    #[inline(never)]
    pub(super) fn act(&mut self, view: &View<'_>, action: &Action, scope: &Scope, out: &mut MarcRecord) -> bool {
        match action {
            Action::Pass => true,
            Action::Like(codes, globs) => view.is_like(scope, *codes, globs),
            Action::Probe(probe) => view.probe(probe, scope),
            Action::Copy(copying) => self.copy(view, copying, scope, out),
            Action::Constant(code, text) => push_constant(*code, view.literal(*text), out),
            Action::Place(start, text) => self.place(*start, view.literal(*text)),
            Action::Write(write) => self.write(view, write, scope, out),
            Action::Uses(path) => self.mark_used(view, path, scope),
            Action::Group(program) => self.run(view, program, scope, out),
            Action::InOrder(program) => self.run_in_order(view, program, scope, out),
            Action::Each(each) => self.run_each(view, each, scope, out),
        }
    }

    #[inline(never)]
    fn copy(&mut self, view: &View<'_>, copying: &Copying, scope: &Scope, out: &mut MarcRecord) -> bool {
        let mut wrote = false;
        for slot in view.slots_with(copying.codes, scope).filter(|&slot| !is_void(view.excerpt(slot).as_bytes())) {
            let (code, value) = (copying.to.unwrap_or(view.code(slot)), view.excerpt(slot));
            view.index.charge(value.len());
            self.take(slot);
            non_sort::push(code, value, copying.filing, &view.filing_marks, out);
            wrote = true;
        }
        wrote
    }

    #[inline(never)]
    pub(super) fn place(&mut self, start: u16, text: Excerpt<'_>) -> bool {
        match text.as_bytes() {
            &[only] => self.fixed[usize::from(start)] = only,
            text => self.fixed[start.into()..][..text.len()].copy_from_slice(text),
        }
        true
    }

    #[inline(never)]
    fn mark_used(&mut self, view: &View<'_>, path: &Path, scope: &Scope) -> bool {
        !path.is_property()
            && view.any_scope(path, scope, |subfield| {
                self.note_use(subfield.start);
                false
            })
    }

    #[inline(never)]
    fn run_in_order(&mut self, view: &View<'_>, program: &Program, scope: &Scope, out: &mut MarcRecord) -> bool {
        let (mut slot, mut wrote) = (scope.start, false);
        while slot < scope.end {
            let subfield = view.subfield_scope(scope, slot);
            slot += 1;
            if program.guard.admits(subfield.codes) {
                self.appended_until = 0;
                wrote |= self.run(view, program, &subfield, out);
                if (slot..=scope.limit).contains(&self.appended_until) {
                    slot = self.appended_until;
                }
            }
        }
        wrote
    }

    #[inline(never)]
    fn run_each(&mut self, view: &View<'_>, each: &Each, scope: &Scope, out: &mut MarcRecord) -> bool {
        let (outer_count, mut count, mut wrote) = (view.count.get(), 0, false);
        view.any_scope(
            &each.path,
            scope,
            #[inline(always)]
            |found| {
                view.count.set(if each.first_only { outer_count } else { count + 1 });
                let chosen = view.allows(each.when.as_ref(), found);
                if chosen {
                    count += 1;
                    wrote |= each.program.guard.admits(found.codes) && self.run(view, &each.program, found, out);
                }
                view.count.set(outer_count);
                chosen && each.first_only
            },
        );
        wrote
    }
}

#[inline(never)]
fn push_constant(code: u8, text: Excerpt<'_>, out: &mut MarcRecord) -> bool {
    out.push_excerpt(code, text);
    true
}
