//! The backend that calls libsigrok. The unsafe code is in the modules below this one.
//!
//! The library is not thread-safe, so every call is made under one lock, which the other types
//! borrow. Its context, drivers and devices are never freed while that is held, so their pointers
//! stay valid.

mod context;
mod driver;
mod instance;
mod setting;
mod variant;

use lcdscope_core::{Error, Rate, Result, did_you_mean};

use self::context::Library;
use self::driver::Driver;
use self::instance::{ConfigKey, Instance};
use crate::device::Device;
use crate::feed::{Feed, Request};
use crate::model::Length;
use crate::spec::Spec;
use crate::stop::Stop;

/// At least one.
fn instances<'a>(library: &'a Library, spec: &str) -> Result<Vec<Instance<'a>>> {
    let name = Spec(spec).driver();
    let drivers = Driver::logic_analysers(library);
    let Some(&driver) = drivers.iter().find(|driver| driver.name() == name) else {
        let names: Vec<String> = drivers.iter().map(Driver::name).collect();
        let error = Error::unsupported(format!("sigrok has no logic analyser driver `{name}`"));
        return Err(error.help(did_you_mean(name, names.iter().map(String::as_str))));
    };
    let found = Instance::scan(driver, &Spec(spec).scan_options())?;
    if found.is_empty() {
        return Err(library.failure("no such analyser was found"));
    }
    Ok(found)
}

pub(crate) fn scan(spec: Option<&str>, _: &Stop) -> Result<Vec<Device>> {
    let library = Library::lock()?;
    let by_driver = match spec {
        Some(spec) => vec![instances(&library, spec)?],
        None => {
            let drivers = Driver::logic_analysers(&library).into_iter();
            drivers
                .map(|driver| Instance::scan(driver, &[]).unwrap_or_default())
                .collect()
        }
    };
    let mut devices = Vec::new();
    for instances in by_driver {
        let is_one_of_several = instances.len() > 1;
        for mut instance in instances {
            let driver = instance.driver_name();
            let own_spec = match instance.connection() {
                Some(connection) if is_one_of_several => Spec(spec.unwrap_or_default())
                    .settings_on(&format!("{driver}:conn={connection}")),
                _ => spec.map_or(driver, str::to_owned),
            };
            instance.open().map_err(|error| error.in_file(&own_spec))?;
            // Before any setting, since compression hides it.
            let memory = instance.memory();
            instance.apply(&Spec(&own_spec).settings())?;
            devices.push(Device {
                memory,
                spec: own_spec,
                description: instance.description(),
                channels: instance.logic_channels(),
                rates: instance.rates(),
            });
        }
    }
    Ok(devices)
}

pub(crate) fn record(request: &Request, feed: &mut Feed) -> Result<()> {
    let library = Library::lock()?;
    let mut instance = instances(&library, &request.device.spec)?.swap_remove(0);
    instance.open()?;
    instance.apply(&Spec(&request.device.spec).settings())?;
    let numbers: Vec<u32> = request.channels().map(|channel| channel.number).collect();
    instance.enable_only(&numbers);

    let refused = || library.failure(&format!("the analyser did not start at {}", request.rate));
    let reported_rate = || Rate::try_from(instance.get(ConfigKey::Samplerate)?).ok();
    instance
        .set(ConfigKey::Samplerate, request.rate.hz())
        .ok_or_else(refused)?;
    let reported = reported_rate().ok_or_else(refused)?;
    let samples = reported.cycles_for(request.duration);
    if Length::of(&request.device) == Length::Counted {
        let outcome = instance.set(ConfigKey::SampleLimit, samples);
        outcome.ok_or_else(refused)?;
    } else {
        feed.enough = Some(samples);
    }

    // Some drivers settle on a rate only as they start.
    let on_start = |feed: &mut Feed| feed.armed(reported_rate().unwrap_or(reported));
    instance.acquire(feed, on_start).ok_or_else(refused)?;
    if let Some(line) = library.take_loss() {
        feed.lost(line);
    }
    if library.has_complained() {
        return Err(library.failure("the acquisition ended"));
    }
    Ok(())
}
