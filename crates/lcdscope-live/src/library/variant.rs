//! The few GLib values that libsigrok's settings are passed in.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{self, NonNull};

use libsigrok_sys::sigrok::{GSList, GVariant};

#[link(name = "glib-2.0")]
unsafe extern "C" {
    fn g_variant_new_uint64(value: u64) -> *mut GVariant;
    fn g_variant_parse(
        kind: *const c_char,
        text: *const c_char,
        limit: *const c_char,
        end: *mut *const c_char,
        error: *mut *mut c_void,
    ) -> *mut GVariant;
    fn g_variant_new_string(value: *const c_char) -> *mut GVariant;
    fn g_variant_ref_sink(value: *mut GVariant) -> *mut GVariant;
    fn g_variant_unref(value: *mut GVariant);
    fn g_variant_is_of_type(value: *mut GVariant, kind: *const c_char) -> c_int;
    fn g_variant_get_uint64(value: *mut GVariant) -> u64;
    fn g_variant_get_string(value: *mut GVariant, length: *mut usize) -> *const c_char;
    fn g_variant_lookup_value(
        dictionary: *mut GVariant,
        key: *const c_char,
        kind: *const c_char,
    ) -> *mut GVariant;
    fn g_variant_n_children(value: *mut GVariant) -> usize;
    fn g_variant_get_child_value(value: *mut GVariant, index: usize) -> *mut GVariant;
    fn g_variant_get_uint32(value: *mut GVariant) -> u32;
    pub(super) fn g_slist_free(list: *mut GSList);
    pub(super) fn g_vsnprintf(
        buffer: *mut c_char,
        size: std::ffi::c_ulong,
        format: *const c_char,
        arguments: *mut c_void,
    ) -> c_int;
}

/// Owns one reference.
pub(super) struct Variant(NonNull<GVariant>);

impl Variant {
    /// # Safety
    /// `pointer` is null, or a reference that the caller owns and that is not floating.
    pub unsafe fn adopt(pointer: *mut GVariant) -> Option<Self> {
        NonNull::new(pointer).map(Self)
    }

    pub fn from_u64(value: u64) -> Option<Self> {
        // SAFETY: a new value is floating, and sinking it makes the reference ours.
        unsafe { Self::adopt(g_variant_ref_sink(g_variant_new_uint64(value))) }
    }

    /// `text` is in GLib's own notation, and `kind` is its type string.
    pub fn parse(kind: &CStr, text: &str) -> Option<Self> {
        let text = std::ffi::CString::new(text).ok()?;
        let (limit, end, error) = (ptr::null(), ptr::null_mut(), ptr::null_mut());
        // SAFETY: both strings are terminated, and the answer is null or a full reference.
        unsafe {
            Self::adopt(g_variant_parse(
                kind.as_ptr(),
                text.as_ptr(),
                limit,
                end,
                error,
            ))
        }
    }

    pub fn from_text(text: &str) -> Option<Self> {
        let text = std::ffi::CString::new(text).ok()?;
        // SAFETY: as in `from_u64`. The text is terminated UTF-8, and is copied.
        unsafe { Self::adopt(g_variant_ref_sink(g_variant_new_string(text.as_ptr()))) }
    }

    pub fn pointer(&self) -> *mut GVariant {
        self.0.as_ptr()
    }

    /// `kind` is a GVariant type string, such as `t` for a `u64`.
    fn is(&self, kind: &CStr) -> bool {
        // SAFETY: the value is alive, and a GVariantType is its type string.
        unsafe { g_variant_is_of_type(self.pointer(), kind.as_ptr()) != 0 }
    }

    pub fn number(&self) -> Option<u64> {
        // SAFETY: the value is alive, and each getter is called only for its own type.
        unsafe {
            if self.is(c"t") {
                Some(g_variant_get_uint64(self.pointer()))
            } else if self.is(c"u") {
                Some(g_variant_get_uint32(self.pointer()).into())
            } else {
                None
            }
        }
    }

    pub fn text(&self) -> Option<String> {
        if !self.is(c"s") {
            return None;
        }
        // SAFETY: the value is a string, and it outlives the copy made of it.
        Some(unsafe { text_at(g_variant_get_string(self.pointer(), ptr::null_mut())) })
    }

    pub fn entry(&self, key: &CStr) -> Option<Self> {
        if !self.is(c"a{sv}") {
            return None;
        }
        // SAFETY: the value is a dictionary, and a look-up gives a new reference or null.
        unsafe {
            Self::adopt(g_variant_lookup_value(
                self.pointer(),
                key.as_ptr(),
                ptr::null(),
            ))
        }
    }

    pub fn numbers(&self) -> Vec<u64> {
        // SAFETY: the value is a container, each index is in range, and each child is a new
        // reference.
        unsafe {
            let count = if self.is(c"a*") || self.is(c"r") {
                g_variant_n_children(self.pointer())
            } else {
                0
            };
            (0..count)
                .filter_map(|index| {
                    Self::adopt(g_variant_get_child_value(self.pointer(), index))?.number()
                })
                .collect()
        }
    }
}

impl Drop for Variant {
    fn drop(&mut self) {
        // SAFETY: this is the reference that we own.
        unsafe { g_variant_unref(self.pointer()) }
    }
}

/// # Safety
/// `pointer` is null, or a terminated string.
pub(super) unsafe fn text_at(pointer: *const c_char) -> String {
    if pointer.is_null() {
        return String::new();
    }
    // SAFETY: by the caller's promise.
    let text = unsafe { CStr::from_ptr(pointer) };
    text.to_string_lossy().into_owned()
}

/// # Safety
/// `list` is null, or a whole list of pointers to `T`.
pub(super) unsafe fn items<T>(list: *mut GSList) -> Vec<*mut T> {
    let mut items = Vec::new();
    let mut next = list;
    // SAFETY: by the caller's promise, each link is null or valid.
    while let Some(node) = unsafe { next.as_ref() } {
        items.push(node.data.cast());
        next = node.next;
    }
    items
}
