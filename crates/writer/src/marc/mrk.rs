//! MARCMaker text: one field a line, and an empty line after each record.

use picamarc_record::MarcRecord;

use crate::escape;

fn mnemonic(byte: u8) -> Option<&'static str> {
    match byte {
        b'$' => Some("{dollar}"),
        b'\\' => Some("{bsol}"),
        b'{' => Some("{lcub}"),
        b'}' => Some("{rcub}"),
        _ => None,
    }
}

pub(super) fn write(leader: &[u8; 24], record: &MarcRecord, out: &mut Vec<u8>) {
    out.extend_from_slice(b"=LDR  ");
    out.extend_from_slice(leader);
    for field in record.fields() {
        out.extend_from_slice(b"\n=");
        out.extend_from_slice(&field.tag.bytes());
        out.extend_from_slice(b"  ");
        if field.tag.is_control() {
            let value = field.subfields.value(0);
            escape::substitute(value, out, |byte| if byte == b' ' { Some("\\") } else { mnemonic(byte) });
            continue;
        }
        out.extend_from_slice(&field.indicators.map(|indicator| if indicator == b' ' { b'\\' } else { indicator }));
        for subfield in field.subfields.iter() {
            out.extend_from_slice(&[b'$', subfield.code]);
            escape::substitute(subfield.value, out, mnemonic);
        }
    }
    out.extend_from_slice(b"\n\n");
}
