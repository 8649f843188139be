//! A record as the index holds it: all its text in one piece, then for each field the tag, the occurrence, the
//! number of subfields, and each subfield's code and length.

use picamarc_record::{PicaRecord, Tag};

use crate::bytes::{Rest, put_number};

pub(super) fn encode(record: &PicaRecord, out: &mut Vec<u8>) {
    let values = || record.fields().flat_map(|field| field.subfields().iter()).map(|subfield| subfield.value);
    put_number(out, values().map(str::len).sum::<usize>() as u64);
    values().for_each(|value| out.extend_from_slice(value.as_bytes()));
    for field in record.fields() {
        out.extend_from_slice(&field.tag().bytes());
        put_number(out, field.occurrence().into());
        put_number(out, field.subfields().len() as u64);
        for subfield in field.subfields().iter() {
            out.push(subfield.code);
            put_number(out, subfield.value.len() as u64);
        }
    }
}

pub(super) fn decode(bytes: &[u8], record: &mut PicaRecord) -> Option<()> {
    let mut rest = Rest(bytes);
    let text = rest.text()?;
    record.clear();
    let mut start = record.push_text(text);
    while !rest.0.is_empty() {
        record.start_field(Tag::parse(&rest.array::<4>()?)?, rest.number()?.try_into().ok()?);
        for _ in 0..rest.number()? {
            let [code] = rest.array()?;
            let end = start.checked_add(rest.number()?.try_into().ok()?).filter(|&end| text.is_char_boundary(end))?;
            record.push_span(code, start..end);
            start = end;
        }
    }
    Some(())
}
