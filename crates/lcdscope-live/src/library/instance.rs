//! One device that a driver has found: its settings, and recording from it.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_void};
use std::ptr::{null, null_mut};

use lcdscope_core::{Channel, Rate, Result, limits};
use libsigrok_sys::sigrok::*;

use super::context::OK;
use super::driver::Driver;
use super::setting::Setting;
use super::variant::{Variant, items, text_at};
use crate::device::Rates;
use crate::feed::Feed;
use crate::spec::{Pair, spelt};

#[derive(Clone, Copy)]
#[repr(u32)]
pub(super) enum ConfigKey {
    Samplerate = sr_configkey_SR_CONF_SAMPLERATE,
    SampleLimit = sr_configkey_SR_CONF_LIMIT_SAMPLES,
    Connection = sr_configkey_SR_CONF_CONN,
}

pub(super) struct Instance<'a> {
    driver: Driver<'a>,
    raw: *mut sr_dev_inst,
    is_open: bool,
}

impl<'a> Instance<'a> {
    /// What `driver` finds, given these keys and values.
    pub fn scan(driver: Driver<'a>, options: &[(&str, &str)]) -> Result<Vec<Self>> {
        let found = driver.scan(options)?.into_iter();
        Ok(found
            .map(|raw| Self {
                driver,
                raw,
                is_open: false,
            })
            .collect())
    }

    pub fn driver_name(&self) -> String {
        self.driver.name()
    }

    pub fn open(&mut self) -> Result<()> {
        // SAFETY: the instance is valid under the lock.
        self.is_open = unsafe { sr_dev_open(self.raw) } == OK;
        if self.is_open {
            Ok(())
        } else {
            Err(self.driver.library.failure("the analyser cannot be opened"))
        }
    }

    pub fn description(&self) -> String {
        // SAFETY: the instance is valid, and each string is null or its own.
        unsafe {
            let vendor = text_at(sr_dev_inst_vendor_get(self.raw));
            let model = text_at(sr_dev_inst_model_get(self.raw));
            format!("{vendor} {model}").trim().to_owned()
        }
    }

    fn raw_channels(&self) -> Vec<*mut sr_channel> {
        // SAFETY: the instance owns the list.
        unsafe { items(sr_dev_inst_channels_get(self.raw)) }
    }

    pub fn logic_channels(&self) -> Vec<Channel> {
        // SAFETY: the channel is this instance's.
        let describe = |raw: *mut sr_channel| unsafe { logic_channel(raw) };
        self.raw_channels()
            .into_iter()
            .filter_map(describe)
            .collect()
    }

    pub fn enable_only(&self, numbers: &[u32]) {
        for raw in self.raw_channels() {
            // SAFETY: the channel is this instance's.
            unsafe {
                let is_wanted =
                    logic_channel(raw).is_some_and(|channel| numbers.contains(&channel.number));
                sr_dev_channel_enable(raw, is_wanted.into());
            }
        }
    }

    pub fn rates(&self) -> Rates {
        // SAFETY: the instance is this driver's.
        let offered = unsafe { self.driver.list(self.raw, ConfigKey::Samplerate as u32) };
        let rates_under = |key: &CStr| -> Vec<Rate> {
            let list = offered.as_ref().and_then(|offered| offered.entry(key));
            let numbers = list.iter().flat_map(Variant::numbers);
            numbers.filter_map(|hz| Rate::try_from(hz).ok()).collect()
        };
        match rates_under(c"samplerate-steps")[..] {
            [slowest, fastest, ..] => Rates::Range(slowest, fastest),
            _ => Rates::List(rates_under(c"samplerates")),
        }
    }

    /// The most samples that it holds, if it does not stream.
    pub fn memory(&self) -> Option<u64> {
        // SAFETY: the instance is this driver's.
        let range = unsafe { self.driver.list(self.raw, ConfigKey::SampleLimit as u32) };
        // A driver that streams complains of the question.
        self.driver.library.clear_log();
        range?.numbers().get(1).copied()
    }

    fn value(&self, key: ConfigKey) -> Option<Variant> {
        let driver = self.driver.pointer();
        let mut value = null_mut();
        // SAFETY: the instance is this driver's, and on success the value is a reference of ours.
        unsafe {
            let status = sr_config_get(driver, self.raw, null(), key as u32, &raw mut value);
            if status == OK {
                Variant::adopt(value)
            } else {
                None
            }
        }
    }

    pub fn get(&self, key: ConfigKey) -> Option<u64> {
        self.value(key)?.number()
    }

    pub fn connection(&self) -> Option<String> {
        self.value(ConfigKey::Connection)?.text()
    }

    /// `None` if the device refuses.
    pub fn set(&self, key: ConfigKey, number: u64) -> Option<()> {
        self.set_value(key as u32, &Variant::from_u64(number)?)
    }

    /// The user's own options, on the open device.
    pub fn apply(&self, pairs: &[Pair<'_>]) -> Result<()> {
        let library = self.driver.library;
        for &pair in pairs {
            let Setting { key, value } = Setting::parse(pair)?;
            library.clear_log();
            let outcome = self.set_value(key, &value);
            outcome.ok_or_else(|| library.refusal(&spelt(pair)))?;
        }
        Ok(())
    }

    fn set_value(&self, key: u32, value: &Variant) -> Option<()> {
        // SAFETY: the instance is valid, and the library takes a reference of its own to the value.
        let status = unsafe { sr_config_set(self.raw, null(), key, value.pointer()) };
        (status == OK).then_some(())
    }

    /// Records until the device ends or `feed` wants no more. `None` if it does not start.
    pub fn acquire(&self, feed: &mut Feed, on_start: impl FnOnce(&mut Feed)) -> Option<()> {
        let library = self.driver.library;
        let mut delivery = Delivery {
            session: null_mut(),
            feed,
        };
        let delivery = &raw mut delivery;
        // SAFETY: `delivery` outlives the session. The callback runs only inside the library's
        // calls on this thread, and so never while `on_start` holds the feed.
        unsafe {
            if sr_session_new(library.context(), &raw mut (*delivery).session) != OK {
                return None;
            }
            let session = (*delivery).session;
            let has_started = sr_session_dev_add(session, self.raw) == OK
                && sr_session_datafeed_callback_add(session, Some(deliver), delivery.cast()) == OK
                && sr_session_start(session) == OK;
            if has_started {
                library.clear_log();
                library.take_loss();
                on_start((*delivery).feed);
                sr_session_run(session);
            }
            sr_session_destroy(session);
            has_started.then_some(())
        }
    }
}

impl Drop for Instance<'_> {
    fn drop(&mut self) {
        if self.is_open {
            // SAFETY: the instance is valid and open.
            unsafe { sr_dev_close(self.raw) };
        }
    }
}

/// `None` for an analogue channel, and for one beyond the widest sample that can be read.
///
/// # Safety
/// `raw` is a channel of a living instance.
unsafe fn logic_channel(raw: *const sr_channel) -> Option<Channel> {
    // SAFETY: by the caller's promise. A channel owns its name.
    unsafe {
        let is_logic = (*raw).type_ as sr_channeltype == sr_channeltype_SR_CHANNEL_LOGIC;
        let number = u32::try_from((*raw).index).ok()?;
        let is_readable = (number as usize) < limits::CHANNELS;
        (is_logic && is_readable).then(|| Channel::new(text_at((*raw).name), number))
    }
}

struct Delivery<'a> {
    session: *mut sr_session,
    feed: &'a mut Feed,
}

unsafe extern "C" fn deliver(
    _: *const sr_dev_inst,
    packet: *const sr_datafeed_packet,
    delivery: *mut c_void,
) {
    // SAFETY: `delivery` is the one that `acquire` registered. A logic packet's payload is an
    // `sr_datafeed_logic`, whose data are `length` bytes long and valid during this call.
    unsafe {
        if sr_packettype::from((*packet).type_) != sr_packettype_SR_DF_LOGIC {
            return;
        }
        let logic = &*(*packet).payload.cast::<sr_datafeed_logic>();
        let unit = usize::from(logic.unitsize);
        if logic.data.is_null() || !(1..=size_of::<u64>()).contains(&unit) {
            return;
        }
        let bytes = std::slice::from_raw_parts(logic.data.cast::<u8>(), logic.length as usize);
        let delivery = &mut *delivery.cast::<Delivery<'_>>();
        if !delivery.feed.samples(bytes, unit) {
            sr_session_stop(delivery.session);
        }
    }
}
