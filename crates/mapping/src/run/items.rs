//! Runs items, which write into the open field of a MARC record.

use picamarc_record::MarcRecord;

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
            at = step.if_no;
            if !view.has(step.needs, codes) {
                continue;
            }
            let mut noting = |has_written: bool| {
                wrote |= has_written;
                has_written
            };
            let succeeds = match &step.task {
                Action::Pass => true,
                Action::Like(codes, globs) => view.is_like(scope, *codes, globs),
                Action::Probe(probe) => view.probe(probe, scope),
                Action::Copy(copying) => noting(self.copy(view, copying, scope, out)),
                Action::Constant(code, text) => noting(push_constant(*code, text, out)),
                Action::PlaceOne(at, byte) => noting(self.place(*at, &[*byte])),
                Action::Place(start, text) => noting(self.place(*start, text)),
                Action::WriteHere(write) => noting(self.write_here(view, write, scope, out)),
                Action::Write(write) => noting(self.write(view, write, scope, out)),
                Action::Uses(path) => self.mark_used(view, path, scope),
                Action::Group(program) => noting(self.run(view, program, scope, out)),
                Action::InOrder(program) => noting(self.run_in_order(view, program, scope, out)),
                Action::Each(each) => noting(self.run_each(view, each, scope, out)),
            };
            if succeeds {
                at = step.if_yes;
            }
        }
        wrote
    }

    #[inline(always)]
    fn copy(&mut self, view: &View<'_>, copying: &Copying, scope: &Scope, out: &mut MarcRecord) -> bool {
        match view.only_slot(copying.codes, scope) {
            Some(slot) => self.copy_one(view, copying, slot, out),
            None => self.copy_all(view, copying, scope, out),
        }
    }

    #[inline(never)]
    fn copy_all(&mut self, view: &View<'_>, copying: &Copying, scope: &Scope, out: &mut MarcRecord) -> bool {
        view.slots_with(copying.codes, scope).fold(false, |wrote, slot| self.copy_one(view, copying, slot, out) | wrote)
    }

    #[inline(never)]
    fn copy_one(&mut self, view: &View<'_>, copying: &Copying, slot: u32, out: &mut MarcRecord) -> bool {
        let (code, value) = (copying.to.unwrap_or(view.code(slot)), view.value(slot));
        if is_void(value) {
            return false;
        }
        view.index.charge(value.len());
        self.take(slot);
        non_sort::push(code, value, copying.filing, &view.filing_marks, out);
        true
    }

    #[inline(always)]
    fn place(&mut self, start: u32, text: &[u8]) -> bool {
        self.fixed[start as usize..][..text.len()].copy_from_slice(text);
        true
    }

    #[inline(never)]
    fn mark_used(&mut self, view: &View<'_>, path: &Path, scope: &Scope) -> bool {
        !path.is_property()
            && view.any_scope(path, scope, |subfield| {
                self.used.push(subfield.start);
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
fn push_constant(code: u8, text: &str, out: &mut MarcRecord) -> bool {
    out.push_subfield(code, text);
    true
}
