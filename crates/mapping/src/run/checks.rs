//! Applies the cataloguing rules to a record.

use std::fmt::Write as _;

use picamarc_record::syntax::{FieldSyntax, Pica3Tag};
use picamarc_record::{CodeSet, FieldName, Severity, Syntax, Tag};
use rustc_hash::FxHashMap;

use super::selection::{Candidate, SeenFields};
use super::{NONE, Scope, View};
use crate::plan::{Check, Wording};

/// How many characters of a value a message quotes.
const LONGEST_QUOTE: usize = 100;

/// A place where a record breaks a cataloguing rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breach<'p> {
    /// The name of the `[check]` entry.
    pub check: &'p str,
    /// Its weight.
    pub severity: Severity,
    /// The field concerned, unless it is the record as a whole.
    pub field: Option<FieldName>,
    /// That field's PICA3 tag, if it has one.
    pub pica3: Option<Pica3Tag>,
    /// How many lines below the record's first line the field stands.
    pub line: u32,
    /// What is wrong and what helps. It may quote record text unescaped.
    pub message: String,
}

/// The checks that may concern each tag, and the memory for one record.
#[derive(Debug, Default)]
pub(crate) struct Inspection {
    by_tag: FxHashMap<Tag, Vec<usize>>,
    seen: SeenFields,
}

impl Inspection {
    pub fn run<'p>(&mut self, mut view: View<'_>, checks: &'p [Check], syntax: &Syntax, out: &mut Vec<Breach<'p>>) {
        for check in checks.iter().filter(|check| check.from.is_empty()) {
            Inspector { view: &view, syntax, check, out }.examine(&Scope::RECORD, None);
        }
        self.seen.clear();
        for (at, field) in (0u32..).zip(view.record.fields()) {
            view.source = at;
            let candidate = Candidate::new(&view, syntax, at, &mut self.seen);
            let names_tag = |&number: &usize| checks[number].from.iter().any(|(from, _)| from.has_tag(field.tag()));
            let concerned =
                self.by_tag.entry(field.tag()).or_insert_with(|| (0..checks.len()).filter(names_tag).collect());
            for check in concerned.iter().map(|&number| &checks[number]) {
                let named = check.from.iter().filter(|(from, _)| from.matches(field.name())).map(|&(_, codes)| codes);
                // None stands for the whole field, which covers any subfields that are named beside it.
                if let Some(codes) = named.reduce(|all, more| Some(all?.union(more?))) {
                    Inspector { view: &view, syntax, check, out }.examine_field(&candidate, codes);
                }
            }
        }
    }
}

/// One check at work.
struct Inspector<'r, 'a, 'p> {
    view: &'r View<'a>,
    syntax: &'r Syntax,
    check: &'p Check,
    out: &'r mut Vec<Breach<'p>>,
}

impl Inspector<'_, '_, '_> {
    fn examine_field(&mut self, candidate: &Candidate<'_>, codes: Option<CodeSet>) {
        let (view, definition) = (self.view, candidate.definition());
        let field = view.field_scope(view.source);
        match (self.check.select, codes) {
            (Some(select), _) => {
                candidate.visit(view, select, codes.unwrap_or(CodeSet::ALL), |scope| self.examine(scope, definition));
            }
            (None, Some(codes)) if field.codes.intersects(codes) => {
                let slots = field.slots().filter(|&slot| codes.contains(view.code(slot)));
                slots.for_each(|slot| self.examine(&view.subfield_scope(field, slot), definition));
            }
            (None, Some(_)) => {}
            (None, None) => self.examine(field, definition),
        }
    }

    fn examine(&mut self, scope: &Scope, definition: Option<&FieldSyntax>) {
        let (view, check) = (self.view, self.check);
        let Some(path) = &check.each else { return self.judge(scope, definition) };
        let mut count = 0;
        view.any_scope(path, scope, |found| {
            count += 1;
            view.count.set(count);
            self.judge(found, definition.filter(|_| found.field == scope.field));
            view.count.set(1);
            false
        });
    }

    fn judge(&mut self, scope: &Scope, definition: Option<&FieldSyntax>) {
        let (view, check) = (self.view, self.check);
        let is_met = || check.require.as_ref().is_some_and(|required| view.holds(required, scope));
        // Once the record's steps are spent, conditions fail whatever the record holds.
        if !view.allows(check.when.as_ref(), scope) || is_met() || view.index.is_exhausted() {
            return;
        }
        let field = (scope.field != NONE).then(|| view.record.field(scope.field as usize));
        let definition = definition.or_else(|| match field {
            Some(field) => self.syntax.of_field(field),
            None => self.syntax.by_name(check.about?).first(),
        });
        self.out.push(Breach {
            check: &check.name,
            severity: check.severity,
            field: field.map(|field| field.name()).or(check.about),
            pica3: definition.map(|definition| definition.pica3),
            line: field.map_or(0, |field| field.line()),
            message: self.message(scope),
        });
    }

    fn message(&self, scope: &Scope) -> String {
        let (view, check) = (self.view, self.check);
        let mut message = String::new();
        for piece in &check.message {
            match piece {
                Wording::Text(text) => message.push_str(text),
                Wording::Value(path) => {
                    view.any_value(path, scope, |value, _| {
                        quote(value, &mut message);
                        true
                    });
                }
            }
        }
        if scope.slots().len() == 1 && check.is_about_subfields() {
            let _ = write!(message, " (found ${} \"", char::from(view.code(scope.start)));
            quote(view.value(scope.start), &mut message);
            message.push_str("\")");
        }
        message
    }
}

fn quote(value: &str, out: &mut String) {
    let mut letters = value.chars();
    out.extend(letters.by_ref().take(LONGEST_QUOTE));
    out.extend(letters.next().map(|_| '…'));
}
