//! A record of PICA JSON: an array of fields, or an object that has it under `record`.

use std::fmt;

use picamarc_record::{FieldName, Finding, PicaRecord};
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::error::quote;
use crate::field::{bad_code, bad_tag, parse_occurrence, without_subfields};

pub(crate) fn parse(text: &str, record: &mut PicaRecord) -> Result<(), Finding> {
    let mut target = Target { record, fault: None };
    let mut json = serde_json::Deserializer::from_str(text);
    json.deserialize_any(Record(&mut target)).and_then(|()| json.end()).map_err(|error| {
        let fault = target.fault.unwrap_or_else(|| {
            // The line that serde_json names counts from the record's start, which would mislead.
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            Finding::error(
                "bad-json",
                format!("{cause}, {} bytes into the record's line; mend the JSON", error.column()),
            )
        });
        fault.on_line(error.line().saturating_sub(1) as u32)
    })
}

struct Target<'r> {
    record: &'r mut PicaRecord,
    /// What stopped the reading, if the JSON itself is sound.
    fault: Option<Finding>,
}

impl Target<'_> {
    fn stop<E: de::Error>(&mut self, fault: Finding) -> E {
        self.fault = Some(fault);
        E::custom("")
    }
}

struct Record<'t, 'r>(&'t mut Target<'r>);

impl<'de> Visitor<'de> for Record<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a record, which is an array of fields")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        while fields.next_element_seed(Array(Field(self.0)))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while let Some(is_record) = entries.next_key_seed(Text(|key: &str| key == "record"))? {
            if is_record {
                entries.next_value_seed(Array(Record(self.0)))?;
            } else {
                entries.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}

struct Field<'t, 'r>(&'t mut Target<'r>);

impl<'de> Visitor<'de> for Field<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a field, which is an array of tag, occurrence, codes and values")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let target = self.0;
        let tag = |text: &str| FieldName::parse(text.as_bytes()).ok_or_else(|| bad_tag(&quote(text)));
        let mut name =
            items.next_element_seed(Text(tag))?.unwrap_or_else(|| tag("")).map_err(|fault| target.stop(fault))?;
        let occurrence = items.next_element_seed(Occurrence)?.unwrap_or(0);
        name.occurrence = if occurrence == 0 { name.occurrence } else { occurrence };
        target.record.start_field(name.tag, name.occurrence);

        let code = |text: &str| match *text.as_bytes() {
            [] => Ok(b' '),
            [code] => Ok(code),
            _ => Err(bad_code(name, "a comma", text.as_bytes(), "")),
        };
        let mut has_subfields = false;
        while let Some(code) = items.next_element_seed(Text(code))? {
            let code = code.map_err(|fault| target.stop(fault))?;
            let is_code = code.is_ascii_alphanumeric();
            let value = Text(|value: &str| {
                if is_code {
                    target.record.push_subfield(code, value);
                }
                value.is_empty()
            });
            match (code, items.next_element_seed(value)?) {
                (_, Some(_)) if is_code => has_subfields = true,
                // Older Catmandu opens each field with an empty "_". A blank at the end is an empty annotation.
                (b'_', Some(true)) | (b' ', None) => {}
                (_, Some(_)) => return Err(target.stop(bad_code(name, "a comma", &[code], ""))),
                (_, None) => {
                    let message =
                        format!("expected a value after {}, found none; annotated fields are not read", quote([code]));
                    return Err(target.stop(Finding::error("bad-subfield", message).in_field(name)));
                }
            }
        }
        if has_subfields { Ok(()) } else { Err(target.stop(without_subfields(name))) }
    }
}

/// Reads an array with the visitor.
struct Array<V>(V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Array<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<V::Value, D::Error> {
        json.deserialize_seq(self.0)
    }
}

/// Shows a string to the function, without a copy of its own.
struct Text<F>(F);

impl<'de, T, F: FnOnce(&str) -> T> DeserializeSeed<'de> for Text<F> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<T, D::Error> {
        json.deserialize_str(self)
    }
}

impl<T, F: FnOnce(&str) -> T> Visitor<'_> for Text<F> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E>(self, text: &str) -> Result<T, E> {
        Ok(self.0(text))
    }
}

struct Occurrence;

impl<'de> DeserializeSeed<'de> for Occurrence {
    type Value = u16;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<u16, D::Error> {
        json.deserialize_any(self)
    }
}

impl Visitor<'_> for Occurrence {
    type Value = u16;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an occurrence of up to three digits, or null")
    }

    fn visit_unit<E>(self) -> Result<u16, E> {
        Ok(0)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<u16, E> {
        if number < 1000 { Ok(number as u16) } else { Err(E::invalid_value(de::Unexpected::Unsigned(number), &self)) }
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<u16, E> {
        parse_occurrence(text.as_bytes()).ok_or_else(|| E::invalid_value(de::Unexpected::Str(text), &self))
    }
}
