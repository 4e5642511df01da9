//! A start tag with the attributes that SCIP reads, as numbers.

use super::super::error::quote;
use super::super::limits;
use quick_xml::events::BytesStart;
use std::borrow::Cow;

/// No element of OSiL has more, not counting those with a namespace prefix.
const MAX_ATTRIBUTES: usize = 8;

/// The names of all open elements are kept, so this bounds the memory that they take.
const NAME_BYTES: usize = 100;

pub struct Tag<'a> {
    /// Without a namespace prefix.
    pub name: &'a str,
    /// SCIP's parser reads the tag as it stands.
    pub clean: bool,
    attributes: [(&'a str, &'a str); MAX_ATTRIBUTES],
    count: usize,
}

impl<'a> Tag<'a> {
    #[inline]
    pub fn new(start: &'a BytesStart) -> Result<Self, String> {
        let full_name = start.name().0;
        let mut tag =
            Self { name: full_name, clean: true, attributes: Default::default(), count: 0 };
        if !is_word(full_name) {
            tag.name = start.local_name().into_inner();
            tag.clean = false;
            check_name(full_name).and(check_name(tag.name))?;
        }
        if start.attributes_raw().is_empty() {
            return Ok(tag);
        }
        for attribute in start.attributes().with_checks(false) {
            let attribute =
                attribute.map_err(|error| format!("<{}> is damaged: {error}", tag.name))?;
            let (key, Cow::Borrowed(raw)) = (attribute.key.0, attribute.value) else { continue };
            let value = raw.trim_ascii();
            tag.clean &= value.len() == raw.len();
            if !is_word(key) {
                check_name(key)?;
                continue;
            }
            if tag.get(key).is_some() {
                return Err(format!("<{}> has the attribute {} twice", tag.name, quote(key)));
            }
            let Some(slot) = tag.attributes.get_mut(tag.count) else {
                return Err(format!("<{}> has more attributes than any OSiL element", tag.name));
            };
            *slot = (key, value);
            tag.count += 1;
        }
        Ok(tag)
    }

    #[inline]
    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.attributes[..self.count].iter().find(|(name, _)| *name == key).map(|(_, value)| *value)
    }

    #[inline]
    pub fn required(&self, key: &str) -> Result<&'a str, String> {
        self.get(key).ok_or_else(|| format!("<{}> lacks the attribute '{key}'", self.name))
    }

    #[cold]
    pub fn invalid(&self, key: &str, expected: &str) -> String {
        let value = quote(self.get(key).unwrap_or_default());
        format!("'{key}' of <{}> is {value}; expected {expected}", self.name)
    }

    #[inline]
    pub fn integer(&self, key: &str) -> Result<i64, String> {
        self.required(key)?.parse().map_err(|_| self.invalid(key, "an integer"))
    }

    /// A count of `what`, up to `limit`.
    pub fn count(&self, key: &str, what: &str, limit: u32) -> Result<u32, String> {
        let text = self.required(key)?;
        match text.parse::<u128>() {
            Ok(count) if count <= limit.into() => Ok(count as u32),
            Ok(count) => Err(format!("<{}> {}", self.name, limits::too_many(count, what, limit))),
            Err(_) => Err(self.invalid(key, "a count")),
        }
    }

    /// A finite number, if the attribute is there.
    #[inline]
    pub fn finite(&self, key: &str) -> Result<Option<f64>, String> {
        let parse = |text| finite(text).ok_or_else(|| self.invalid(key, "a finite number"));
        self.get(key).map(parse).transpose()
    }

    pub fn check_bounds(&self) -> Result<(), String> {
        for key in ["lb", "ub"] {
            if self.get(key).is_some_and(|text| text.parse().map_or(true, f64::is_nan)) {
                return Err(self.invalid(key, "a number, INF or -INF"));
            }
        }
        Ok(())
    }

    pub fn refuse_repetition(&self) -> Result<(), String> {
        match self.get("mult") {
            None | Some("1") => Ok(()),
            Some(_) => Err(format!("SCIP does not support 'mult' on <{}>", self.name)),
        }
    }
}

pub fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// Every name of OSiL's own is like this.
#[inline]
fn is_word(name: &str) -> bool {
    name.len() <= NAME_BYTES
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && name.bytes().next().is_some_and(|byte| byte.is_ascii_alphabetic())
}

fn check_name(name: &str) -> Result<(), String> {
    let starts_well = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    match starts_well
        && name.len() <= NAME_BYTES
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_:.-".contains(c))
    {
        true => Ok(()),
        false => Err(format!("{} is not a name that SCIP can read in a tag", quote(name))),
    }
}
