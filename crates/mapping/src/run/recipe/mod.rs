//! Rules tailored to a field's outline.
//!
//! Most of what a rule asks is answered by the outline: which codes a field has, where they stand, where a part ends.
//! A recipe is what remains once those questions are settled: a short list of steps that name their subfields by
//! position. What the outline cannot settle stays as it is, as a step that calls the general code.
//!
//! Recipes take each value to have text, so a field with a void one is left to the general code.
//!
//! A recipe gives the same result as the general code, and never takes more of a record's steps.

mod conditions;
mod draft;
mod follow;
mod indicators;
mod items;
mod parts;
mod rules;
mod step;
mod tailor;
mod values;

use std::cell::{Cell, OnceCell};
use std::fmt;

use rustc_hash::FxHashMap;

use self::step::Step;
use self::tailor::Tailor;
use super::made::NO_RECIPE;
use super::outline::HUGE;
use super::outlines::renumber;
use super::prefetch::prefetch;
use super::{Index, Scope, View};
use crate::plan::{Plan, Rule, TYPE_WORD};

/// A record with more is left to the general code.
const MOST_FIELDS: usize = 2048;
const MOST_TYPES: usize = 256;
/// Tailoring costs as much as many runs of the general code, so a rare outline is not worth it.
pub(super) const PATIENCE: u16 = 8;

pub(super) struct Recipe<'p>(Box<[Step<'p>]>);

/// The recipes for the rules of a field.
pub(super) struct RuleRecipes<'p> {
    /// For all rules; those that wait for the others it only puts off. None if there is nothing to do.
    pub early: Option<Recipe<'p>>,
    pub late: Box<[Recipe<'p>]>,
}

/// All that is kept for the fields with one outline, or for the records of one type.
#[derive(Default)]
#[repr(align(64))]
struct Shelf<'p> {
    rules: OnceCell<RuleRecipes<'p>>,
    /// One place for each path of the rules that leads to this tag, and from the end one for each rule with `tied`.
    visits: OnceCell<Box<[OnceCell<Recipe<'p>>]>>,
    /// How often the rules have run without recipes.
    runs: Cell<u8>,
}

/// A worker's recipes, each made when it is needed.
pub(crate) struct Recipes<'p> {
    pub(super) plan: &'p Plan,
    /// For the record as a whole, by the facts about its type, and the place of the present one.
    by_type: Vec<Shelf<'p>>,
    types: FxHashMap<u64, usize>,
    present_type: usize,
    by_outline: Vec<Shelf<'p>>,
}

impl<'p> Recipes<'p> {
    pub fn new(plan: &'p Plan) -> Self {
        Self { plan, by_type: Vec::new(), types: FxHashMap::default(), present_type: 0, by_outline: Vec::new() }
    }

    /// Follows the outlines to their new numbers.
    pub fn renumber(&mut self, former: &[usize]) {
        renumber(&mut self.by_outline, former);
    }

    /// Has the outline's shelf fetched.
    #[inline(always)]
    pub fn expect(&self, outline: u32) {
        prefetch(self.by_outline.as_ptr().wrapping_add(outline as usize), 1);
    }

    /// Says whether the record lacks all that recipes take to be absent: other scripts and a huge size.
    #[inline(never)]
    pub(super) fn prepare(&mut self, index: &Index) -> bool {
        self.by_outline.resize_with(index.outlines.len(), Shelf::default);
        if self.by_type.len() > MOST_TYPES {
            self.by_type.clear();
            self.types.clear();
        }
        self.present_type = *self.types.entry(index.facts[TYPE_WORD]).or_insert_with(|| {
            self.by_type.push(Shelf::default());
            self.by_type.len() - 1
        });
        // Asked for now, the recipes arrive together, and not one after the other as each is needed.
        for shelf in index.fields.iter().map(|field| &self.by_outline[field.outline as usize]) {
            let early = shelf.rules.get().and_then(|rules| rules.early.as_ref());
            prefetch(early.map_or(std::ptr::from_ref(shelf).cast(), |recipe| recipe.0.as_ptr()), 4);
            prefetch(shelf.visits.get().map_or(std::ptr::from_ref(shelf).cast(), |visits| visits.as_ptr()), 1);
        }
        index.traits & HUGE == 0 && index.fields.len() <= MOST_FIELDS && !index.scripts.has_forms()
    }

    #[inline(always)]
    fn shelf(&self, field: &Scope) -> &Shelf<'p> {
        self.by_outline.get(field.outline as usize).unwrap_or_else(|| &self.by_type[self.present_type])
    }

    /// None until the field's rules have run `patience` times.
    #[inline(always)]
    pub(super) fn for_rules(&self, view: &View<'_>, field: &Scope, patience: u16) -> Option<&RuleRecipes<'p>> {
        self.shelf(field).rules.get().or_else(|| self.make_for_rules(view, field, patience))
    }

    #[cold]
    fn make_for_rules(&self, view: &View<'_>, field: &Scope, patience: u16) -> Option<&RuleRecipes<'p>> {
        let shelf = self.shelf(field);
        let rules = self.plan.rules_for(field.name(), field.codes, view.environment.holdings);
        (u16::from(shelf.runs.replace(shelf.runs.get().saturating_add(1))) >= patience)
            .then(|| shelf.rules.get_or_init(|| Tailor::new(view, field).for_rules(rules)))
    }

    #[inline(always)]
    fn for_visit(
        &self,
        view: &View<'_>,
        field: &Scope,
        visit: u8,
        make: impl Fn(Tailor<'_, 'p>) -> Recipe<'p>,
    ) -> &Recipe<'p> {
        let known = self.shelf(field).visits.get().and_then(|visits| visits.get(usize::from(visit))?.get());
        known.unwrap_or_else(|| self.make_for_visit(view, field, visit, make))
    }

    #[cold]
    fn make_for_visit(
        &self,
        view: &View<'_>,
        field: &Scope,
        visit: u8,
        make: impl Fn(Tailor<'_, 'p>) -> Recipe<'p>,
    ) -> &Recipe<'p> {
        self.places(view, field)[usize::from(visit)].get_or_init(|| make(Tailor::new(view, field)))
    }

    /// For a rule that was put off with this place. None if it is to run without a recipe.
    #[inline]
    pub(super) fn for_deferred(
        &self,
        view: &View<'_>,
        field: &Scope,
        rule: &'p Rule,
        place: u16,
    ) -> Option<&Recipe<'p>> {
        let rules = self.shelf(field).rules.get().filter(|_| place != NO_RECIPE)?;
        if rule.tied.is_none() {
            return rules.late.get(usize::from(place));
        }
        let place = self.places(view, field).iter().nth_back(place.into())?;
        Some(place.get_or_init(|| Tailor::new(view, field).for_rule(rule)))
    }

    fn places(&self, view: &View<'_>, field: &Scope) -> &[OnceCell<Recipe<'p>>] {
        self.shelf(field).visits.get_or_init(|| {
            let visits = self.plan.visits.get(&field.tag).map_or(0, |&count| count.into());
            (0..visits + view.index.outlines.get(field.outline).tied_rules.len()).map(|_| OnceCell::new()).collect()
        })
    }
}

impl fmt::Debug for Recipes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recipes").field("outlines", &self.by_outline.len()).finish_non_exhaustive()
    }
}
