//! One of libsigrok's drivers.
#![allow(unsafe_code)]

use std::ptr::{self, null, null_mut};

use lcdscope_core::Result;
use libsigrok_sys::sigrok::*;

use super::context::{Library, OK};
use super::setting::Setting;
use super::variant::{Variant, g_slist_free, items, text_at};

/// `SR_CONF_DEVICE_OPTIONS`, which the public header leaves out. `sr_dev_options` asks for the same
/// key.
const DEVICE_OPTIONS: u32 = 0x7FFF_0001;

#[derive(Clone, Copy)]
pub(super) struct Driver<'a> {
    pub library: &'a Library,
    raw: *mut sr_dev_driver,
}

impl<'a> Driver<'a> {
    pub fn logic_analysers(library: &'a Library) -> Vec<Self> {
        // SAFETY: the list is an array of static drivers that ends in null, and is read no further.
        let all = (0..).map(|index| unsafe { *sr_driver_list(library.context()).add(index) });
        all.take_while(|raw| !raw.is_null())
            .map(|raw| Self { library, raw })
            .filter(Self::is_logic_analyser)
            .collect()
    }

    pub fn pointer(&self) -> *mut sr_dev_driver {
        self.raw
    }

    pub fn name(&self) -> String {
        // SAFETY: a driver and its name are static.
        unsafe { text_at((*self.raw).name) }
    }

    /// The values that a setting can take.
    ///
    /// # Safety
    /// `instance` is null, or one of this driver's.
    pub unsafe fn list(&self, instance: *const sr_dev_inst, key: u32) -> Option<Variant> {
        let mut value = null_mut();
        // SAFETY: by the caller's promise. On success the value is a reference of ours.
        unsafe {
            let status = sr_config_list(self.raw, instance, null(), key, &raw mut value);
            if status == OK {
                Variant::adopt(value)
            } else {
                None
            }
        }
    }

    fn is_logic_analyser(&self) -> bool {
        // SAFETY: there is no instance.
        let functions = unsafe { self.list(null(), DEVICE_OPTIONS) };
        self.library.clear_log();
        let functions = functions.map(|list| list.numbers()).unwrap_or_default();
        functions.contains(&sr_configkey_SR_CONF_LOGIC_ANALYZER.into())
    }

    /// The devices that it finds, given these keys and values.
    pub fn scan(&self, options: &[(&str, &str)]) -> Result<Vec<*mut sr_dev_inst>> {
        let options = options.iter().copied().map(Setting::parse);
        let options = options.collect::<Result<Vec<_>>>()?;
        let mut configs: Vec<sr_config> = options.iter().map(Setting::config).collect();
        let node = |config: &mut sr_config| GSList {
            data: ptr::from_mut(config).cast(),
            next: null_mut(),
        };
        let mut nodes: Vec<GSList> = configs.iter_mut().map(node).collect();
        let mut head = null_mut();
        for node in nodes.iter_mut().rev() {
            node.next = head;
            head = ptr::from_mut(node);
        }
        // SAFETY: the options outlive the scan, which only reads them. No instance of an earlier
        // scan is alive when they are cleared, since each lock scans a driver once. The list that
        // comes back is ours to free.
        unsafe {
            if (*self.raw).context.is_null() {
                sr_driver_init(self.library.context(), self.raw);
            } else {
                sr_dev_clear(self.raw);
            }
            let list = sr_driver_scan(self.raw, head);
            let found = items(list);
            g_slist_free(list);
            Ok(found)
        }
    }
}
