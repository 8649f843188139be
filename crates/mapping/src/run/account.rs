//! Accounts for every subfield, and keeps the sums.
//!
//! Most fields need no closer look, because their outline says that whatever no rule used is ignored. They are counted
//! by outline too, all subfields at once: each has a byte in one wide number.

use picamarc_record::Tag;
use rustc_hash::FxHashMap;

use super::outlines::renumber;
use super::prefetch::prefetch;
use super::{Fate, Scope, View, fates};

const LANES: usize = size_of::<u128>();

/// How many source subfields met each [`Fate`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FateCounts {
    /// Used by a rule.
    pub mapped: u64,
    /// Left out on purpose.
    pub ignored: u64,
    /// Dealt with by no table.
    pub unmapped: u64,
}

/// The account of the fields with one outline.
#[derive(Debug, Default)]
#[repr(align(64))]
struct Page {
    first: Lanes,
    fields: u8,
    /// Whether it is filled in, and has all subfields in the `first` lanes.
    is_short: bool,
    details: Option<Box<Details>>,
}

#[derive(Debug)]
struct Details {
    tag: Tag,
    codes: Box<[u8]>,
    more: Box<[Lanes]>,
    /// What the lanes held before they were last emptied.
    fields: i64,
    mapped: Box<[i64]>,
}

/// A byte for each of [`LANES`] subfields.
#[derive(Clone, Copy, Debug, Default)]
struct Lanes {
    /// 1 if it may stay unmapped.
    doubtful: u128,
    /// In how many of the page's fields it was mapped.
    mapped: u128,
}

impl Lanes {
    /// Counts the marks from the slot `start` on, and says whether they leave a doubt. Those past the field's end do no harm.
    #[inline(always)]
    fn count(&mut self, is_used: &[u8], start: usize) -> bool {
        let used = u128::from_le_bytes(is_used[start..start + LANES].try_into().unwrap_or_default());
        self.mapped += used;
        self.doubtful & !used != 0
    }
}

impl Page {
    #[cold]
    fn new(view: &View<'_>, field: &Scope) -> Self {
        let mut fates = vec![Fate::Unmapped; field.slots().len()];
        let is_known = view.index.aside(|| fates::apply_ignores(view, &mut fates, |entry| entry.follows_outline()));
        let mut lanes = fates.chunks(LANES).map(|fates| {
            let doubts = fates.iter().rev().map(|&fate| is_known.is_none() || fate == Fate::Unmapped);
            Lanes {
                doubtful: doubts.fold(0, |lanes, is_doubtful| lanes << u8::BITS | u128::from(is_doubtful)),
                mapped: 0,
            }
        });
        let (first, codes) = (lanes.next().unwrap_or_default(), view.subfields(field).codes().collect());
        let details = Some(Box::new(Details {
            tag: field.tag,
            codes,
            more: lanes.collect(),
            fields: 0,
            mapped: vec![0; fates.len()].into(),
        }));
        Self { first, fields: 0, is_short: fates.len() <= LANES, details }
    }

    /// Counts a field, and says whether it may have an unmapped subfield.
    #[inline(always)]
    fn count(&mut self, is_used: &[u8], field: &Scope) -> bool {
        self.fields += 1;
        self.first.count(is_used, field.start as usize)
    }

    /// The same for the subfields past the first lanes.
    fn count_more(&mut self, is_used: &[u8], field: &Scope) -> bool {
        let starts = (field.start as usize..).step_by(LANES).skip(1);
        let more = self.details.iter_mut().flat_map(|details| &mut details.more);
        more.zip(starts).fold(false, |doubt, (lanes, start)| lanes.count(is_used, start) | doubt)
    }

    /// Empties the lanes.
    fn carry_over(&mut self) {
        let Some(Details { more, fields, mapped, .. }) = self.details.as_deref_mut() else { return };
        *fields += i64::from(std::mem::take(&mut self.fields));
        for (lanes, sums) in [&mut self.first].into_iter().chain(more).zip(mapped.chunks_mut(LANES)) {
            let counts = std::mem::take(&mut lanes.mapped).to_le_bytes();
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += i64::from(count));
        }
    }

    fn add_to(&self, sums: &mut Sums) {
        let Some(details) = &self.details else { return };
        let lately = [&self.first].into_iter().chain(&details.more).flat_map(|lanes| lanes.mapped.to_le_bytes());
        for ((&code, before), lately) in details.codes.iter().zip(&details.mapped).zip(lately) {
            sums.add((details.tag, code), details.fields + i64::from(self.fields), before + i64::from(lately));
        }
    }
}

#[derive(Clone, Debug, Default)]
struct Sums(FxHashMap<(Tag, u8), Sum>);

/// Negative while a record that was taken back is still on its pages.
#[derive(Clone, Copy, Debug, Default)]
struct Sum {
    all: i64,
    mapped: i64,
    unmapped: i64,
}

impl Sums {
    fn add(&mut self, subfield: (Tag, u8), all: i64, mapped: i64) {
        let sum = self.0.entry(subfield).or_default();
        (sum.all, sum.mapped) = (sum.all + all, sum.mapped + mapped);
    }
}

#[derive(Debug, Default)]
pub(crate) struct Account {
    /// A 1 for each slot of the last record that a rule used. Empty if that record was not mapped.
    is_used: Vec<u8>,
    /// The last record's unmapped subfields, each as its field and code.
    unmapped: Vec<(u32, u8)>,
    /// Whether it is in the sums.
    is_counted: bool,
    fates: Vec<Fate>,
    by_outline: Vec<Page>,
    sums: Sums,
}

impl Account {
    pub fn clear(&mut self) {
        self.is_used.clear();
        self.unmapped.clear();
        self.is_counted = false;
    }

    /// Has the outline's page fetched.
    #[inline(always)]
    pub fn expect(&self, outline: u32) {
        prefetch(self.by_outline.as_ptr().wrapping_add(outline as usize), 1);
    }

    /// Finds the unmapped subfields, and adds the record to the sums.
    #[inline(never)]
    pub fn settle(&mut self, view: &mut View<'_>, used: &[u32]) {
        // How many steps the rules have left over depends on the recipes at hand.
        if !view.index.is_exhausted() {
            view.index.allow_steps(view.record);
        }
        self.is_used.resize(view.slots.len() + LANES, 0);
        used.iter().for_each(|&slot| self.is_used[slot as usize] = 1);
        self.by_outline.resize_with(view.index.outlines.len(), Page::default);
        for field in view.fields {
            let page = &mut self.by_outline[field.outline as usize];
            let is_usual = page.is_short && page.fields < u8::MAX;
            let is_doubtful = if is_usual { page.count(&self.is_used, field) } else { self.count_unusual(view, field) };
            if is_doubtful {
                self.look_closer(view, field);
            }
        }
        self.is_counted = true;
        self.add_unmapped(view.fields, 1);
    }

    #[inline(never)]
    fn count_unusual(&mut self, view: &mut View<'_>, field: &Scope) -> bool {
        let page = &mut self.by_outline[field.outline as usize];
        if page.details.is_none() {
            view.source = field.field;
            *page = Page::new(view, field);
        } else if page.fields == u8::MAX {
            page.carry_over();
        }
        page.count(&self.is_used, field) | page.count_more(&self.is_used, field)
    }

    #[inline(never)]
    fn look_closer(&mut self, view: &mut View<'_>, field: &Scope) {
        view.source = field.field;
        self.fates.clear();
        self.fates.extend(mapped_or_not(&self.is_used, field));
        fates::explain(view, &mut self.fates);
        let unmapped = view.subfields(field).codes().zip(&self.fates).filter(|(_, fate)| **fate == Fate::Unmapped);
        self.unmapped.extend(unmapped.map(|(code, _)| (field.field, code)));
    }

    /// The fields that have an unmapped subfield and no mapped one.
    pub fn untouched<'a>(&'a self, fields: &'a [Scope]) -> impl Iterator<Item = u32> {
        let incomplete = self.unmapped.chunk_by(|one, other| one.0 == other.0).map(|run| run[0].0);
        incomplete.filter(|&at| mapped_or_not(&self.is_used, &fields[at as usize]).all(|fate| fate != Fate::Mapped))
    }

    /// For each field of the last record, the fate of each subfield.
    pub fn fates(&self, mut view: View<'_>) -> Vec<Vec<Fate>> {
        let fields = if self.is_used.is_empty() { &[] } else { view.fields };
        view.index.allow_steps(view.record);
        let of_field = |field: &Scope| {
            let mut fates: Vec<_> = mapped_or_not(&self.is_used, field).collect();
            view.source = field.field;
            fates::explain(&view, &mut fates);
            fates
        };
        fields.iter().map(of_field).collect()
    }

    /// Takes the last record, which has these fields, out of the sums.
    #[cold]
    pub fn take_back(&mut self, fields: &[Scope]) {
        if !std::mem::take(&mut self.is_counted) {
            return;
        }
        for field in fields {
            let codes = self.by_outline[field.outline as usize].details.iter().flat_map(|details| &details.codes);
            for (&code, &mark) in codes.zip(&self.is_used[field.start as usize..]) {
                self.sums.add((field.tag, code), -1, -i64::from(mark));
            }
        }
        self.add_unmapped(fields, -1);
    }

    #[inline]
    fn add_unmapped(&mut self, fields: &[Scope], times: i64) {
        for &(field, code) in &self.unmapped {
            self.sums.0.entry((fields[field as usize].tag, code)).or_default().unmapped += times;
        }
    }

    /// Follows the outlines to their new numbers.
    pub fn renumber(&mut self, former: &[usize]) {
        renumber(&mut self.by_outline, former).iter().for_each(|page| page.add_to(&mut self.sums));
    }

    /// The sums by tag and code.
    pub fn totals(&self) -> impl Iterator<Item = (Tag, u8, FateCounts)> + use<> {
        let mut sums = self.sums.clone();
        self.by_outline.iter().for_each(|page| page.add_to(&mut sums));
        sums.0.into_iter().filter(|(_, sum)| sum.all > 0).map(|((tag, code), Sum { all, mapped, unmapped })| {
            let [mapped, ignored, unmapped] = [mapped, all - mapped - unmapped, unmapped].map(i64::cast_unsigned);
            (tag, code, FateCounts { mapped, ignored, unmapped })
        })
    }
}

fn mapped_or_not(is_used: &[u8], field: &Scope) -> impl Iterator<Item = Fate> {
    is_used[field.start as usize..field.end as usize]
        .iter()
        .map(|&mark| if mark == 0 { Fate::Unmapped } else { Fate::Mapped })
}
