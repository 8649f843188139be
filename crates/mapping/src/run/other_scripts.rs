//! Makes the 880 for each other script of a field.

use picamarc_record::MarcRecord;

use super::Made;
use super::fields::Maker;
use crate::marc21::SCRIPT_TAG;
use crate::plan::Rule;

impl Maker<'_, '_> {
    /// Runs the rule again with each other script's fields standing in.
    #[cold]
    pub(super) fn make_other_scripts(&mut self, rule: &Rule, round: u32, out: &mut MarcRecord) {
        let (index, regular) = (self.view.index, out.len() - 1);
        let used = self.work.used_by(&self.so_far.made[regular]);
        let Some(paired) = used.iter().find_map(|&slot| index.scripts.paired_field(slot)) else { return };
        self.view.is_regular_script = false;
        for (script, (facts, fields)) in (1..).zip(&index.stand_ins) {
            let Some(form) = index.scripts.form(paired, script) else { break };
            (self.view.facts, self.view.fields) = (facts, fields);
            let field = self.view.field_scope(self.view.source);
            let mut other = Some(*field);
            if let Some(path) = &rule.each {
                let mut rounds = 0..;
                other = None;
                self.view.any_scope(path, field, |found| {
                    other = Some(*found).filter(|_| rounds.next() == Some(round));
                    other.is_some()
                });
            }
            if !other.is_some_and(|other| self.fill(rule, SCRIPT_TAG, &other, out)) {
                continue;
            }
            if out.field(out.len() - 1).subfields == out.field(regular).subfields {
                out.pop_field();
            } else {
                self.so_far.made[regular].script_source = paired;
                self.so_far.made.push(Made { script_source: form, ..self.origin(rule, round) });
            }
            self.use_script_codes([paired, form]);
        }
        (self.view.facts, self.view.fields, self.view.is_regular_script) = (&index.facts, &index.fields, true);
    }

    fn use_script_codes(&mut self, fields: [u32; 2]) {
        let Some(script) = &self.view.environment.plan.settings.script else { return };
        let slots = fields.into_iter().flat_map(|field| self.view.index.fields[field as usize].slots());
        slots.filter(|&slot| script.codes().contains(self.view.code(slot))).for_each(|slot| self.work.note_use(slot));
    }
}
