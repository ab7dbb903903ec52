//! A key and its value, typed as libsigrok wants them.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int};

use lcdscope_core::Result;
use libsigrok_sys::sigrok::*;

use super::context::OK;
use super::variant::Variant;
use crate::diagnose::bad_option;
use crate::spec::{Pair, is_true, spelt};

pub(super) struct Setting {
    pub key: u32,
    pub value: Variant,
}

impl Setting {
    pub fn parse(pair: Pair<'_>) -> Result<Self> {
        Self::typed(pair).ok_or_else(|| bad_option(&spelt(pair), &[]))
    }

    /// Reads values as `sigrok-cli` does.
    fn typed((key, value): Pair<'_>) -> Option<Self> {
        let name = CString::new(key).ok()?;
        let table = sr_keytype_SR_KEY_CONFIG as c_int;
        // SAFETY: the name is terminated, and the answer is null or static.
        let info = unsafe { sr_key_info_name_get(table, name.as_ptr()).as_ref() }?;
        let is = |kind: sr_datatype| info.datatype as sr_datatype == kind;
        let value = if is(sr_datatype_SR_T_STRING) {
            Variant::from_text(value)
        } else if is(sr_datatype_SR_T_BOOL) {
            Variant::parse(c"b", &is_true(value).to_string())
        } else if is(sr_datatype_SR_T_INT32) {
            Variant::parse(c"i", &size(value)?.to_string())
        } else if is(sr_datatype_SR_T_UINT64) {
            Variant::from_u64(size(value)?)
        } else if is(sr_datatype_SR_T_FLOAT) {
            Variant::parse(c"d", value)
        } else if is(sr_datatype_SR_T_DOUBLE_RANGE) {
            Variant::parse(c"(dd)", &as_tuple(value)?)
        } else if is(sr_datatype_SR_T_UINT64_RANGE) {
            Variant::parse(c"(tt)", &as_tuple(value)?)
        } else {
            None
        };
        let key = info.key;
        value.map(|value| Self { key, value })
    }

    pub fn config(&self) -> sr_config {
        sr_config {
            key: self.key,
            data: self.value.pointer(),
        }
    }
}

/// A number that may end in `k`, `m` or `g`.
fn size(text: &str) -> Option<u64> {
    let text = CString::new(text).ok().filter(|text| !text.is_empty())?;
    let mut size = 0;
    // SAFETY: the text is terminated, and the number outlives the call.
    (unsafe { sr_parse_sizestring(text.as_ptr(), &raw mut size) } == OK).then_some(size)
}

/// `LOW-HIGH`, where the first may have a sign of its own.
fn as_tuple(range: &str) -> Option<String> {
    let dash = range.get(1..)?.find('-')? + 1;
    Some(format!("({}, {})", &range[..dash], &range[dash + 1..]))
}
