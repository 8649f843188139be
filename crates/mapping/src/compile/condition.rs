//! Paths and conditions.

use std::sync::Arc;

use picamarc_record::{CodeSet, MarcTag, Tag};

use super::{Compiler, constant};
use crate::check_digit::Scheme;
use crate::expression::{self as written, Glob, Occurrences, parse_condition, parse_path};
use crate::load::{At, Mistake, Place, advice};
use crate::plan::{Condition, Holder, MarcTagSet, Part, PartStart, Path, Test};

const HOLDERS: [&str; 12] = [
    "field",
    "previous",
    "next",
    "following",
    "earlier",
    "later",
    "own",
    "expansion",
    "tag",
    "occurrence",
    "repetition",
    "count",
];
const OTHER_WORDS: [&str; 8] = ["marc", "holdings", "and", "or", "not", "in", "is", "repeated"];

impl Compiler<'_> {
    pub(super) fn check_names(&mut self) -> Result<(), Mistake> {
        let (conditions, parts) = (&self.definitions.conditions, &self.definitions.parts);
        let taken = |name: &str, place| {
            Err(Mistake::new(place, format!("the name `{name}` is taken")).help("choose another name"))
        };
        let reserved = |name| HOLDERS.contains(&name) || OTHER_WORDS.contains(&name);
        for (name, place, _) in conditions.iter() {
            if reserved(name) || parts.get(name).is_some() {
                return taken(name, place);
            }
            self.measured(|compiler| compiler.named_condition(name, place))?;
        }
        for (name, place, _) in parts.iter() {
            if reserved(name) {
                return taken(name, place);
            }
            self.measured(|compiler| compiler.part(name, place))?;
        }
        Ok(())
    }

    pub(crate) fn condition(&mut self, text: &At<String>) -> Result<Condition, Mistake> {
        let help = "a condition looks like `$a = 'x', 'y*' and not 021A$h`, with its texts in single quotes";
        let parsed = parse_condition(text).map_err(|rest| unreadable(text.place, "condition", rest, help))?;
        self.resolve_condition(parsed, text.place)
    }

    pub(crate) fn optional_condition(&mut self, text: Option<&At<String>>) -> Result<Option<Condition>, Mistake> {
        text.map(|text| self.condition(text)).transpose()
    }

    /// A path to fields, parts or subfields.
    pub(crate) fn scope_path(&mut self, text: &At<String>) -> Result<Path, Mistake> {
        let path = self.resolve_path(read_path(text, text.place)?, text.place)?;
        if path.is_property() {
            return Err(Mistake::new(text.place, "this is a value, and has no subfields")
                .help("name a field, a part or a subfield"));
        }
        Ok(path)
    }

    /// A path to values.
    pub(super) fn value_path(&mut self, text: &str, place: Place) -> Result<Path, Mistake> {
        let help = "name the subfield with a dollar sign, such as `$a`, `$abc` or `021A$a`";
        if text.len() > 1 && text.bytes().all(|byte| byte.is_ascii_alphabetic()) && !HOLDERS.contains(&text) {
            return Err(Mistake::new(place, format!("`{text}` names no value")).help(help));
        }
        with_values(self.resolve_path(read_path(text, place)?, place)?, place)
    }

    fn resolve_path(&mut self, path: written::Path<'_>, place: Place) -> Result<Path, Mistake> {
        let holder = match path.holder {
            None => Holder::Here,
            Some(written::Holder::Fields(selector)) => Holder::Fields(selector),
            Some(written::Holder::Name("field")) => Holder::Field,
            Some(written::Holder::Name("previous")) => Holder::Previous,
            Some(written::Holder::Name("next")) => Holder::Next,
            Some(written::Holder::Name("following")) => Holder::Following,
            Some(written::Holder::Name("repetition")) => Holder::Repetition,
            Some(written::Holder::Name("earlier")) => Holder::Earlier,
            Some(written::Holder::Name("later")) => Holder::Later,
            Some(written::Holder::Name("tag")) => Holder::Tag,
            Some(written::Holder::Name("own")) => Holder::Own,
            Some(written::Holder::Name("expansion")) => Holder::Expansion,
            Some(written::Holder::Name("occurrence")) => Holder::Occurrence,
            Some(written::Holder::Name("count")) => Holder::Count,
            Some(written::Holder::Name(name)) => Holder::Part(self.part(name, place)?),
        };
        let was_scoped = self.reach.scope;
        let filter = path.filter.map(|filter| self.resolve_condition(*filter, place)).transpose()?;
        self.reach.scope = match holder {
            Holder::Fields(selector) => {
                match selector.tag {
                    Some(tag) => self.reach.tags.extend([tag]),
                    None => self.reach.tags.extend(Tag::all().filter(|&tag| selector.has_tag(tag))),
                }
                was_scoped || !selector.is_title_level() || selector.occurrences == Occurrences::Same
            }
            _ => true,
        };
        let path = Path { holder, filter: filter.map(Box::new), codes: path.codes };
        if path.is_property() && (path.codes.is_some() || path.filter.is_some()) {
            return Err(Mistake::new(place, "this is a value, and has no subfields").help("write its name alone"));
        }
        Ok(path)
    }

    fn part(&mut self, name: &str, place: Place) -> Result<Arc<Part>, Mistake> {
        if !self.parts.contains_key(name) {
            let definitions = self.definitions;
            let Some(part) = definitions.parts.get(name) else {
                let known = definitions.parts.names().chain(definitions.conditions.names()).chain(HOLDERS);
                return Err(Mistake::unknown(place, "condition or part", name, known));
            };
            let (part, reach) = self.nested(name, place, |compiler| {
                compiler.measured(|compiler| {
                    let start = match (&part.from, &part.after) {
                        (None, None) => PartStart::Scope,
                        (Some(from), None) => PartStart::From(compiler.condition(from)?),
                        (None, Some(after)) => PartStart::After(compiler.condition(after)?),
                        (Some(_), Some(after)) => {
                            return Err(
                                Mistake::new(after.place, "a part has one start").help("keep `from` or `after`")
                            );
                        }
                    };
                    Ok(Part { start, until: compiler.optional_condition(part.until.as_ref())? })
                })
            })?;
            self.parts.insert(name.to_owned(), (Arc::new(part), reach));
        }
        let (part, reach) = &self.parts[name];
        self.reach.add(reach);
        Ok(Arc::clone(part))
    }

    fn named_condition(&mut self, name: &str, place: Place) -> Result<Condition, Mistake> {
        if !self.conditions.contains_key(name) {
            let text = &self.definitions.conditions.require(name, place)?.0;
            let (condition, reach) =
                self.nested(name, place, |compiler| compiler.measured(|compiler| compiler.condition(text)))?;
            self.conditions.insert(name.to_owned(), (self.conditions.len(), Arc::new(condition), reach));
        }
        let (number, condition, reach) = &self.conditions[name];
        self.reach.add(reach);
        Ok(match **condition {
            Condition::Has(codes) => Condition::Has(codes),
            _ if reach.scope || reach.output => Condition::Shared(Arc::clone(condition)),
            _ => Condition::Cached(*number, Arc::clone(condition)),
        })
    }

    fn resolve_condition(&mut self, condition: written::Condition<'_>, place: Place) -> Result<Condition, Mistake> {
        let mut resolve_all = |list: Vec<written::Condition<'_>>| {
            list.into_iter().map(|one| self.resolve_condition(one, place)).collect::<Result<Vec<_>, _>>()
        };
        Ok(match condition {
            written::Condition::Any(list) => {
                let any = resolve_all(list)?;
                let codes = any.iter().try_fold(CodeSet::EMPTY, |all, one| match one {
                    Condition::Has(codes) => Some(all.union(*codes)),
                    _ => None,
                });
                codes.map_or_else(|| only_or(any, Condition::Any), Condition::Has)
            }
            written::Condition::All(list) => only_or(resolve_all(list)?, Condition::All),
            written::Condition::Not(inner) => Condition::Not(Box::new(self.resolve_condition(*inner, place)?)),
            written::Condition::Test(path, test) => self.resolve_test(path, test, place)?,
        })
    }

    fn resolve_test(
        &mut self,
        path: written::Path<'_>,
        test: written::Test<'_>,
        place: Place,
    ) -> Result<Condition, Mistake> {
        if let written::Path { holder: Some(written::Holder::Name(name)), filter: None, codes: None } = path {
            match (name, &test) {
                ("holdings", written::Test::Exists) => return Ok(Condition::Holdings),
                ("marc", written::Test::Like(tags)) => {
                    self.reach.output = true;
                    return Ok(Condition::Wrote(Box::new(marc_tags(&globs(tags, place)?))));
                }
                (_, written::Test::Exists) if self.definitions.conditions.get(name).is_some() => {
                    return self.named_condition(name, place);
                }
                _ => {}
            }
        }
        let path = self.resolve_path(path, place)?;
        let test = match test {
            written::Test::Exists if !path.is_property() => {
                return Ok(path.local_codes().map_or(Condition::Exists(path), Condition::Has));
            }
            written::Test::Repeated if !path.is_property() => return Ok(Condition::Repeated(path)),
            written::Test::Exists | written::Test::Repeated => {
                return Err(Mistake::new(place, "this value is always there").help("compare it, as in `count = '1'`"));
            }
            written::Test::Like(texts) => Test::Like(globs(&texts, place)?),
            written::Test::SameAs(other) => Test::SameAs(
                self.resolve_path(other, place)
                    .and_then(|other| with_values(other, place))
                    .map_err(|mistake| mistake.help("put a text in single quotes, or name a subfield"))?,
            ),
            written::Test::Matches(pattern) => Test::Matches(self.pattern(pattern, place)?),
            written::Test::In(list) => Test::In(self.list(list, place)?),
            written::Test::Is(name) => {
                let known = Scheme::NAMES.iter().find(|(known, _)| *known == name);
                let unknown = || {
                    Mistake::new(place, format!("there is no check digit named `{name}`"))
                        .help(format!("use one of {}", Scheme::NAMES.map(|(name, _)| name).join(", ")))
                };
                Test::Is(known.ok_or_else(unknown)?.1)
            }
        };
        Ok(Condition::Test(with_values(path, place)?, test))
    }
}

pub(crate) fn read_path(text: &str, place: Place) -> Result<written::Path<'_>, Mistake> {
    let help = "a path looks like `$a`, `021A$a`, `036F/*` or `209A[$x = '00']$a`, with PICA+ tags";
    parse_path(text).map_err(|rest| unreadable(place, "path", rest, help))
}

fn unreadable(place: Place, kind: &str, rest: &str, help: &str) -> Mistake {
    let mistake = match rest.trim() {
        "" => Mistake::new(place, format!("the {kind} ends too early")),
        rest => Mistake::new(place, format!("the {kind} cannot be read from `{rest}`")),
    };
    mistake.help(advice::for_expression(rest.trim()).unwrap_or_else(|| help.to_owned()))
}

fn with_values(path: Path, place: Place) -> Result<Path, Mistake> {
    if path.codes.is_none() && !path.is_property() {
        return Err(Mistake::new(place, "the path names no subfield").help("add its code, as in `021A$a`"));
    }
    Ok(path)
}

fn only_or(mut list: Vec<Condition>, combine: fn(Vec<Condition>) -> Condition) -> Condition {
    if list.len() == 1 { list.remove(0) } else { combine(list) }
}

fn globs(texts: &[&str], place: Place) -> Result<Vec<Glob>, Mistake> {
    let unclosed =
        |text| Mistake::new(place, format!("`{text}` has an open `[`")).help("write `[[]` for the bracket itself");
    texts.iter().map(|text| Glob::new(&constant(text)).ok_or_else(|| unclosed(text))).collect()
}

fn marc_tags(globs: &[Glob]) -> MarcTagSet {
    let mut tags = MarcTagSet::default();
    for tag in (1..=999).filter_map(MarcTag::new) {
        if str::from_utf8(&tag.bytes()).is_ok_and(|digits| globs.iter().any(|glob| glob.matches(digits))) {
            tags.insert(tag);
        }
    }
    tags
}
