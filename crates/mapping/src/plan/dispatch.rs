use picamarc_record::{CodeSet, FieldName, Tag};

use crate::expression::Selector;

/// The table entries that may concern a tag, each as its selector and its index in the plan.
#[derive(Clone, Debug, Default)]
pub(crate) struct TagPlan {
    pub rules: Vec<(Selector, usize)>,
    pub links: Vec<(Selector, usize)>,
    pub ignores: Vec<(Selector, (CodeSet, usize))>,
}

impl TagPlan {
    pub fn link(&self, name: FieldName) -> Option<usize> {
        self.links.iter().find(|(selector, _)| selector.matches(name)).map(|&(_, link)| link)
    }
}

#[derive(Debug)]
pub(crate) struct Dispatch {
    /// For each tag its plan. Plan 0 serves the tags that no table names, and holds the wildcard entries.
    by_tag: Vec<u16>,
    plans: Vec<(Option<Tag>, TagPlan)>,
}

impl Default for Dispatch {
    fn default() -> Self {
        Self { by_tag: vec![0; Tag::COUNT], plans: vec![(None, TagPlan::default())] }
    }
}

impl Dispatch {
    #[inline]
    pub fn of(&self, tag: Tag) -> &TagPlan {
        &self.plans[usize::from(self.by_tag[tag.index()])].1
    }

    /// Whether a table names the tag.
    #[inline]
    pub fn knows(&self, tag: Tag) -> bool {
        self.by_tag[tag.index()] != 0
    }

    pub fn add<T: Copy>(&mut self, selector: Selector, entry: T, list: fn(&mut TagPlan) -> &mut Vec<(Selector, T)>) {
        let Some(tag) = selector.tag else {
            let concerned = self.plans.iter_mut().filter(|(tag, _)| tag.is_none_or(|tag| selector.has_tag(tag)));
            return concerned.for_each(|(_, plan)| list(plan).push((selector, entry)));
        };
        if !self.knows(tag) {
            let mut plan = self.plans[0].1.clone();
            plan.rules.retain(|(wildcard, _)| wildcard.has_tag(tag));
            plan.links.retain(|(wildcard, _)| wildcard.has_tag(tag));
            plan.ignores.retain(|(wildcard, _)| wildcard.has_tag(tag));
            self.by_tag[tag.index()] = self.plans.len() as u16;
            self.plans.push((Some(tag), plan));
        }
        list(&mut self.plans[usize::from(self.by_tag[tag.index()])].1).push((selector, entry));
    }
}
