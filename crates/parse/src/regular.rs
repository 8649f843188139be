//! The quick way through a record of normalized PICA+ that has no flaw at all.
//!
//! Whether a subfield or a field comes next is hard to predict, so no step here branches on it.

use picamarc_record::{CodeSet, FieldName, PicaRecord, Tag, scan};

use crate::normalized::{FIELD_END, SUBFIELD, is_mark};

/// Places in a record are 16 bits wide here. A longer record takes the general way.
const PLACES: usize = 1 << u16::BITS;

/// The stretches between a record's marks, each as the mark before it (high half) and the one behind it.
#[derive(Debug, Default)]
pub(crate) struct Segments {
    /// Whether accents may be composed on the way.
    pub compose: bool,
    subfields: Vec<u32>,
    heads: Vec<Head>,
}

/// The segment with a field's name, and the number of subfields before it.
type Head = (u32, u32);

impl Segments {
    /// Fills the empty `record`, or returns false and leaves anything in it.
    #[inline(never)]
    pub fn read(&mut self, text: &str, record: &mut PicaRecord) -> bool {
        if text.len() >= PLACES - 1 || text.as_bytes().last() != Some(&FIELD_END) {
            return false;
        }
        if self.compose {
            record.push_composed_text(text, SUBFIELD)
        } else {
            record.push_text(text);
        }
        record.pad();
        let Some((subfields, heads)) = self.cut(record.text().as_bytes()) else { return false };

        // An empty subfield has a mark in the place of its code.
        let (mut has_codes, mut has_names, mut has_subfields) = (true, true, true);
        let subfield = |bytes: &[u8], &segment: &u32| {
            let (mark, end) = (segment >> u16::BITS, u32::from(segment as u16));
            let code = bytes[mark as usize + 1];
            has_codes &= CodeSet::of(code) != CodeSet::EMPTY;
            (code, mark + 2..end)
        };
        let field = |bytes: &[u8], (&(segment, first), &(_, last)): (&Head, &Head)| {
            let (start, end) = (((segment >> u16::BITS) as u16).wrapping_add(1), segment as u16);
            has_subfields &= first < last;
            let (start, end) = (usize::from(start), usize::from(end));
            let tag = match bytes.get(start..start + 5) {
                Some([tag @ .., b' ']) if start + 5 == end => Tag::parse(tag),
                _ => None,
            };
            let unusual = || unusual_name(&bytes[start..end], &mut has_names);
            (tag.map_or_else(unusual, |tag| FieldName { tag, occurrence: 0 }), last)
        };
        record.push_spans((subfields.iter(), subfield), (heads.iter().zip(&heads[1..]), field));
        has_codes && has_names && has_subfields
    }

    /// The subfields, and the heads with one more that only ends the last field.
    #[inline(never)]
    fn cut(&mut self, padded: &[u8]) -> Option<(&[u32], &[Head])> {
        if self.heads.is_empty() {
            // Zeroed memory costs nothing until it is used.
            (self.subfields, self.heads) = (vec![0; PLACES], vec![(0, 0); PLACES]);
        }
        let (subfields, heads) = (self.subfields.first_chunk_mut::<PLACES>()?, self.heads.first_chunk_mut::<PLACES>()?);
        let (mut subfield, mut head, mut segment, mut is_subfield) = (0u16, 0u16, u32::MAX, 0);
        for (number, block) in padded.as_chunks::<64>().0.iter().enumerate() {
            let mut marks = scan::bits(block, is_mark);
            while marks != 0 {
                let at = marks.trailing_zeros() as usize;
                marks &= marks - 1;
                // Each segment is written to both tables, and counted in one.
                segment = segment << u16::BITS | (64 * number + at) as u32;
                (subfields[usize::from(subfield)], heads[usize::from(head)]) = (segment, (segment, subfield.into()));
                (subfield, head) = (subfield + is_subfield, head + 1 - is_subfield);
                is_subfield = u16::from(block[at] & (FIELD_END ^ SUBFIELD));
            }
        }
        heads[usize::from(head)].1 = subfield.into();
        Some((&subfields[..subfield.into()], &heads[..=head.into()]))
    }
}

#[inline(never)]
fn unusual_name(head: &[u8], is_sound: &mut bool) -> FieldName {
    let name = head.strip_suffix(b" ").and_then(FieldName::parse);
    *is_sound &= name.is_some();
    name.unwrap_or(FieldName { tag: Tag::FIRST, occurrence: 0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_just_the_flawless_records_and_reads_them_as_the_general_way_does() {
        let pieces = ["021A ", "209A/01 ", "036F/001 ", "21A ", "021A", "\x1Fa", "\x1F0", "\x1F", "\x1E", "ü", " "];
        let (mut random, mut segments, mut taken) = (fastrand::Rng::with_seed(2), Segments::default(), 0);
        for _ in 0..5000 {
            let mut parts = Vec::new();
            for _ in 0..random.usize(1..8) {
                parts.push(pieces[random.usize(..3)]);
                (0..random.usize(1..4))
                    .for_each(|_| parts.extend(["\x1Fa", &"Wolkenkunde für alle"[..random.usize(..12)]]));
                parts.push("\x1E");
            }
            let is_flawless = random.bool();
            if !is_flawless {
                let at = random.usize(..parts.len());
                parts[at] = pieces[random.usize(..pieces.len())];
            }
            let (text, mut quick, mut general, mut warnings) =
                (parts.concat(), PicaRecord::new(), PicaRecord::new(), Vec::new());
            if segments.read(&text, &mut quick) {
                assert_eq!(crate::normalized::parse_line(&text, &mut general, &mut warnings), Ok(()), "{text:?}");
                assert_eq!((quick, warnings), (general, Vec::new()), "{text:?}");
                taken += 1;
            } else {
                assert!(!is_flawless, "{text:?}");
            }
        }
        assert!(taken < 4500, "{taken}");
    }
}
