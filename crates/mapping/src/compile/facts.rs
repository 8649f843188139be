//! Gives the simple questions about title fields their bits.

use std::sync::Arc;

use picamarc_record::CodeSet;

use crate::expression::{Glob, GlobSet};
use crate::plan::{Bits, Dispatch, Evidence, FACT_WORDS, Path, TitleFields};

/// Bits are handed out in lanes, each as wide as a [`GlobSet`] tells globs apart.
const LANES: usize = (FACT_WORDS - 1) * LANES_PER_WORD;
const LANES_PER_WORD: usize = u64::BITS as usize / GlobSet::TOLD_APART;

#[derive(Debug)]
enum Lane {
    Presences(Vec<(TitleFields, Option<CodeSet>)>),
    Values(TitleFields, CodeSet, Vec<Glob>),
}

#[derive(Debug, Default)]
pub(super) struct FactTable {
    lanes: Vec<Lane>,
    /// Every record pays for a fact, so only the rules get any.
    pub is_open: bool,
}

impl FactTable {
    /// The fact without which `path` finds nothing. Without a condition in the path, it then finds something.
    pub fn presence(&mut self, path: &Path) -> Option<Bits> {
        let wanted = (path.title_fields()?, path.codes);
        self.place(
            wanted,
            || Lane::Presences(Vec::new()),
            |lane| match lane {
                Lane::Presences(presences) => Some(presences),
                Lane::Values(..) => None,
            },
        )
    }

    /// The fact that a value at `path` matches `glob`.
    pub fn value(&mut self, path: &Path, glob: &Glob) -> Option<Bits> {
        let (fields, codes) = path.title_fields().zip(path.codes).filter(|_| GlobSet::settles(glob))?;
        self.place(
            glob.clone(),
            || Lane::Values(fields, codes, Vec::new()),
            |lane| match lane {
                Lane::Values(own_fields, own_codes, globs) if (*own_fields, *own_codes) == (fields, codes) => {
                    Some(globs)
                }
                _ => None,
            },
        )
    }

    fn place<T: PartialEq>(
        &mut self,
        wanted: T,
        new_lane: impl FnOnce() -> Lane,
        members: impl Fn(&mut Lane) -> Option<&mut Vec<T>>,
    ) -> Option<Bits> {
        // Of the lanes that fit, only the last has room, so the search passes all members before it stops there.
        let is_right = |members: &mut Vec<T>| members.contains(&wanted) || members.len() < GlobSet::TOLD_APART;
        let found = self.lanes.iter_mut().position(|lane| members(lane).is_some_and(is_right));
        let lane = Some(found.unwrap_or(self.lanes.len())).filter(|&lane| self.is_open && lane < LANES)?;
        if found.is_none() {
            self.lanes.push(new_lane());
        }
        let members = members(&mut self.lanes[lane])?;
        let member = members.iter().position(|member| *member == wanted).unwrap_or(members.len());
        if member == members.len() {
            members.push(wanted);
        }
        Some(bit(lane, member))
    }

    pub fn close(&mut self, dispatch: &mut Dispatch) {
        self.is_open = false;
        let mut add =
            |fields: TitleFields, evidence| dispatch.add(fields.selector(), 0, evidence, |plan| &mut plan.evidence);
        for (number, lane) in self.lanes.drain(..).enumerate() {
            match lane {
                Lane::Presences(presences) => {
                    for (member, (fields, codes)) in presences.into_iter().enumerate() {
                        add(fields, Evidence::Presence { codes, fact: bit(number, member) });
                    }
                }
                Lane::Values(fields, codes, globs) => {
                    add(
                        fields,
                        Evidence::Values { codes, globs: Arc::new(GlobSet::new(globs)), lowest: bit(number, 0) },
                    );
                }
            }
        }
    }
}

fn bit(lane: usize, member: usize) -> Bits {
    Bits { word: (1 + lane / LANES_PER_WORD) as u8, mask: 1 << (lane % LANES_PER_WORD * GlobSet::TOLD_APART + member) }
}
