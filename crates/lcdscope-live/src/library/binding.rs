//! A safe face on the libsigrok calls that a capture needs.
//!
//! The library is not thread-safe, so every call is made under one lock, which the types here borrow. Its context,
//! drivers and devices are never freed while it is held, so their pointers stay valid.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use lcdscope_capture::{Channel, Error, Rate, Result};
use libsigrok_sys::sigrok::*;

use super::variant::{Variant, g_slist_free, g_vsnprintf, items, text_at};
use crate::Rates;
use crate::acquire::Feed;
use crate::diagnose::{MOST_LOG_LINES, explain};

const OK: c_int = 0;
const WARNINGS: c_int = 2;
/// `SR_CONF_DEVICE_OPTIONS`, which the public header leaves out. `sr_dev_options` asks for the same key.
const DEVICE_OPTIONS: u32 = 0x7FFF_0001;

struct Context(*mut sr_context);

// SAFETY: the context is used only under the lock.
unsafe impl Send for Context {}

static CONTEXT: Mutex<Context> = Mutex::new(Context(null_mut()));
static LOG: Mutex<Vec<String>> = Mutex::new(Vec::new());

fn log() -> MutexGuard<'static, Vec<String>> {
    LOG.lock().unwrap_or_else(PoisonError::into_inner)
}

unsafe extern "C" fn keep_log_line(
    _: *mut c_void,
    level: c_int,
    format: *const c_char,
    arguments: *mut c_void,
) -> c_int {
    let mut buffer = [0 as c_char; 256];
    if level <= WARNINGS && log().len() < MOST_LOG_LINES {
        // SAFETY: libsigrok passes a format with its arguments, and the output is terminated within the buffer.
        let line = unsafe {
            g_vsnprintf(buffer.as_mut_ptr(), buffer.len() as _, format, arguments);
            text_at(buffer.as_ptr())
        };
        log().push(line);
    }
    OK
}

pub(super) struct Library(MutexGuard<'static, Context>);

impl Library {
    pub fn lock() -> Result<Self> {
        let mut context = CONTEXT.lock().unwrap_or_else(PoisonError::into_inner);
        log().clear();
        if context.0.is_null() {
            type Logger = unsafe extern "C" fn(*mut c_void, c_int, *const c_char, *mut c_void) -> c_int;
            // SAFETY: a `va_list` is passed as one pointer on x86, Arm and AArch64, whatever bindgen calls its type.
            // `sr_init` fills in the pointer that it is given.
            let status = unsafe {
                sr_log_callback_set(std::mem::transmute::<Logger, sr_log_callback>(keep_log_line), null_mut());
                sr_init(&raw mut context.0)
            };
            if status != OK {
                return Err(explain("libsigrok cannot start", &log()));
            }
        }
        Ok(Self(context))
    }

    pub fn failure(&self, cause: &str) -> Error {
        explain(cause, &log())
    }

    /// What the library has complained of, if anything.
    pub fn trouble(&self) -> Option<Error> {
        let has_complained = !log().is_empty();
        has_complained.then(|| self.failure("the acquisition ended"))
    }

    pub fn logic_drivers(&self) -> Vec<Driver<'_>> {
        // SAFETY: the list is an array of static drivers that ends in null, and is read no further.
        let all = (0..).map(|index| unsafe { *sr_driver_list(self.0.0).add(index) }).take_while(|raw| !raw.is_null());
        all.map(|raw| Driver { library: self, raw }).filter(Driver::is_logic_analyser).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Driver<'a> {
    library: &'a Library,
    raw: *mut sr_dev_driver,
}

impl<'a> Driver<'a> {
    pub fn name(&self) -> String {
        // SAFETY: a driver and its name are static.
        unsafe { text_at((*self.raw).name) }
    }

    fn list(&self, instance: *const sr_dev_inst, key: u32) -> Option<Variant> {
        let mut value = null_mut();
        // SAFETY: the instance is null or this driver's, and on success the value is a reference of ours.
        unsafe {
            (sr_config_list(self.raw, instance, null(), key, &raw mut value) == OK).then(|| Variant::adopt(value))?
        }
    }

    fn is_logic_analyser(&self) -> bool {
        let functions = self.list(null(), DEVICE_OPTIONS);
        log().clear();
        functions.is_some_and(|functions| functions.numbers().contains(&sr_configkey_SR_CONF_LOGIC_ANALYZER.into()))
    }

    pub fn scan(self, options: &[(&str, &str)]) -> Result<Vec<Instance<'a>>> {
        let values = options.iter().map(|(key, value)| scan_option(key, value)).collect::<Result<Vec<_>>>()?;
        let mut configs: Vec<sr_config> =
            values.iter().map(|(key, value)| sr_config { key: *key, data: value.pointer() }).collect();
        let mut nodes: Vec<GSList> = configs
            .iter_mut()
            .map(|config| GSList { data: std::ptr::from_mut(config).cast(), next: null_mut() })
            .collect();
        let head = nodes.iter_mut().rev().fold(null_mut(), |next, node| {
            node.next = next;
            std::ptr::from_mut(node)
        });
        // SAFETY: the options outlive the scan, which only reads them. No instance of an earlier scan is alive when
        // they are cleared, since each lock scans a driver once. The list that comes back is ours to free.
        let found = unsafe {
            if (*self.raw).context.is_null() {
                sr_driver_init(self.library.0.0, self.raw);
            } else {
                sr_dev_clear(self.raw);
            }
            let list = sr_driver_scan(self.raw, head);
            let found = items::<sr_dev_inst>(list);
            g_slist_free(list);
            found
        };
        Ok(found.into_iter().map(|raw| Instance { driver: self, raw, is_open: false }).collect())
    }
}

fn scan_option(key: &str, value: &str) -> Result<(u32, Variant)> {
    let parse = || {
        let name = CString::new(key).ok()?;
        // SAFETY: the name is terminated, and the answer is null or static.
        let info = unsafe { sr_key_info_name_get(sr_keytype_SR_KEY_CONFIG as c_int, name.as_ptr()).as_ref() }?;
        let variant = match info.datatype as sr_datatype {
            kind if kind == sr_datatype_SR_T_STRING => Variant::from_text(value),
            kind if kind == sr_datatype_SR_T_INT32 => Variant::from_i32(value.parse().ok()?),
            kind if kind == sr_datatype_SR_T_UINT64 => Variant::from_u64(value.parse().ok()?),
            _ => None,
        };
        Some((info.key, variant?))
    };
    parse().ok_or_else(|| {
        Error::new(format!("`{key}={value}` is not an option that sigrok takes"))
            .help("write the device as DRIVER or DRIVER:conn=…")
    })
}

#[derive(Clone, Copy)]
#[repr(u32)]
pub(super) enum Setting {
    Samplerate = sr_configkey_SR_CONF_SAMPLERATE,
    SampleLimit = sr_configkey_SR_CONF_LIMIT_SAMPLES,
    Connection = sr_configkey_SR_CONF_CONN,
}

pub(super) struct Instance<'a> {
    driver: Driver<'a>,
    raw: *mut sr_dev_inst,
    is_open: bool,
}

impl Instance<'_> {
    pub fn open(&mut self) -> Result<()> {
        // SAFETY: the instance is valid under the lock.
        self.is_open = unsafe { sr_dev_open(self.raw) } == OK;
        if self.is_open { Ok(()) } else { Err(self.driver.library.failure("the analyser cannot be opened")) }
    }

    pub fn description(&self) -> String {
        // SAFETY: the instance is valid, and each string is null or its own.
        let [vendor, model] =
            unsafe { [text_at(sr_dev_inst_vendor_get(self.raw)), text_at(sr_dev_inst_model_get(self.raw))] };
        format!("{vendor} {model}").trim().to_owned()
    }

    fn channels(&self) -> impl Iterator<Item = (*mut sr_channel, Option<Channel>)> {
        // SAFETY: the instance owns the list, the channels and their names.
        let describe = |raw: *mut sr_channel| unsafe {
            let is_logic =
                (*raw).type_ as sr_channeltype == sr_channeltype_SR_CHANNEL_LOGIC && (0..64).contains(&(*raw).index);
            (raw, is_logic.then(|| Channel::new(text_at((*raw).name), (*raw).index as u32)))
        };
        // SAFETY: as above.
        unsafe { items(sr_dev_inst_channels_get(self.raw)) }.into_iter().map(describe)
    }

    pub fn logic_channels(&self) -> Vec<Channel> {
        self.channels().filter_map(|(_, channel)| channel).collect()
    }

    pub fn enable_only(&self, numbers: &[u32]) {
        for (raw, channel) in self.channels() {
            // SAFETY: the channel is this instance's.
            unsafe {
                sr_dev_channel_enable(raw, channel.is_some_and(|channel| numbers.contains(&channel.number)).into())
            };
        }
    }

    pub fn rates(&self) -> Rates {
        let offered = self.driver.list(self.raw, Setting::Samplerate as u32);
        let rates = |key| {
            offered.as_ref().and_then(|offered| offered.entry(key)).map(|list| list.numbers()).unwrap_or_default()
        };
        let valid =
            |numbers: Vec<u64>| numbers.into_iter().filter_map(|hz| Rate::try_from(hz).ok()).collect::<Vec<_>>();
        match valid(rates(c"samplerate-steps"))[..] {
            [slowest, fastest, ..] => Rates::Range(slowest, fastest),
            _ => Rates::List(valid(rates(c"samplerates"))),
        }
    }

    fn value(&self, setting: Setting) -> Option<Variant> {
        let mut value = null_mut();
        // SAFETY: the instance is this driver's, and on success the value is a reference of ours.
        unsafe {
            (sr_config_get(self.driver.raw, self.raw, null(), setting as u32, &raw mut value) == OK)
                .then(|| Variant::adopt(value))?
        }
    }

    pub fn get(&self, setting: Setting) -> Option<u64> {
        self.value(setting)?.number()
    }

    pub fn connection(&self) -> Option<String> {
        self.value(Setting::Connection)?.text()
    }

    pub fn set(&self, setting: Setting, number: u64) -> Option<()> {
        let value = Variant::from_u64(number)?;
        // SAFETY: the instance is valid, and the library takes a reference of its own to the value.
        (unsafe { sr_config_set(self.raw, null(), setting as u32, value.pointer()) } == OK).then_some(())
    }

    /// Records until the device ends or `feed` wants no more. `None` if it does not start.
    pub fn acquire(&self, feed: &mut Feed, on_start: impl FnOnce(&mut Feed)) -> Option<()> {
        let mut delivery = Delivery { session: null_mut(), feed };
        let delivery = &raw mut delivery;
        // SAFETY: `delivery` outlives the session. The callback runs only inside the library's calls on this thread,
        // and so never while `on_start` holds the feed.
        unsafe {
            (sr_session_new(self.driver.library.0.0, &raw mut (*delivery).session) == OK).then_some(())?;
            let session = (*delivery).session;
            let has_started = sr_session_dev_add(session, self.raw) == OK
                && sr_session_datafeed_callback_add(session, Some(deliver), delivery.cast()) == OK
                && sr_session_start(session) == OK;
            if has_started {
                log().clear();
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

struct Delivery<'a> {
    session: *mut sr_session,
    feed: &'a mut Feed,
}

unsafe extern "C" fn deliver(_: *const sr_dev_inst, packet: *const sr_datafeed_packet, delivery: *mut c_void) {
    // SAFETY: `delivery` is the one that `acquire` registered. A logic packet's payload is an `sr_datafeed_logic`,
    // whose data are `length` bytes long and valid during this call.
    unsafe {
        if sr_packettype::from((*packet).type_) != sr_packettype_SR_DF_LOGIC {
            return;
        }
        let (logic, delivery) =
            (&*(*packet).payload.cast::<sr_datafeed_logic>(), &mut *delivery.cast::<Delivery<'_>>());
        if logic.data.is_null() || !(1..=8).contains(&logic.unitsize) {
            return;
        }
        let (bytes, session) =
            (std::slice::from_raw_parts(logic.data.cast::<u8>(), logic.length as usize), delivery.session);
        if !delivery.feed.samples(bytes, logic.unitsize.into()) {
            sr_session_stop(session);
        }
    }
}
