//! A start tag with the attributes that SCIP reads, as numbers.

use super::super::error::quote;
use super::super::limits;

/// No element of OSiL has more, not counting those with a namespace prefix.
const MAX_ATTRIBUTES: usize = 8;

#[derive(Default)]
pub struct Tag<'a> {
    pub name: &'a str,
    attributes: [(&'a str, &'a str); MAX_ATTRIBUTES],
    count: usize,
}

impl<'a> Tag<'a> {
    #[inline]
    pub fn reset(&mut self, name: &'a str) {
        (self.name, self.count) = (name, 0);
    }

    #[inline]
    pub fn add(&mut self, key: &'a str, value: &'a str) -> Result<(), String> {
        if self.get(key).is_some() {
            return Err(format!("<{}> has the attribute {} twice", self.name, quote(key)));
        }
        let Some(slot) = self.attributes.get_mut(self.count) else {
            return Err(format!("<{}> has more attributes than any OSiL element", self.name));
        };
        *slot = (key, value);
        self.count += 1;
        Ok(())
    }

    #[inline]
    pub fn attributes(&self) -> &[(&'a str, &'a str)] {
        &self.attributes[..self.count]
    }

    #[inline(always)]
    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.attributes().iter().find(|(name, _)| *name == key).map(|(_, value)| *value)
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
