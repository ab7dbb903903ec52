//! The backend that calls libsigrok. All the unsafe code is in [`binding`] and [`variant`].

mod binding;
mod variant;

use lcdscope_capture::{Error, Rate, Result, did_you_mean};

use self::binding::{Driver, Instance, Library, Setting};
use crate::Device;
use crate::acquire::{Feed, Request, Stop};
use crate::device::driver_of;

fn instances<'a>(library: &'a Library, spec: &str) -> Result<(Driver<'a>, Vec<Instance<'a>>)> {
    let (name, drivers) = (driver_of(spec), library.logic_drivers());
    let names: Vec<String> = drivers.iter().map(Driver::name).collect();
    let driver = drivers.into_iter().find(|driver| driver.name() == name).ok_or_else(|| {
        Error::new(format!("sigrok has no logic analyser driver `{name}`"))
            .help(did_you_mean(name, names.iter().map(String::as_str)))
    })?;
    let options = spec.split(':').skip(1).map(|option| option.split_once('=').unwrap_or((option, "")));
    let found = driver.scan(&options.collect::<Vec<_>>())?;
    if found.is_empty() {
        return Err(library.failure("no such analyser was found"));
    }
    Ok((driver, found))
}

pub(crate) fn scan(spec: Option<&str>, _: &Stop) -> Result<Vec<Device>> {
    let library = Library::lock()?;
    let found = match spec {
        Some(spec) => vec![instances(&library, spec)?],
        None => {
            library.logic_drivers().into_iter().map(|driver| (driver, driver.scan(&[]).unwrap_or_default())).collect()
        }
    };
    let mut devices = Vec::new();
    for (driver, instances) in found {
        let is_one_of_several = instances.len() > 1;
        for mut instance in instances {
            let own_spec = match instance.connection().filter(|_| is_one_of_several) {
                Some(connection) => format!("{}:conn={connection}", driver.name()),
                None => spec.map_or_else(|| driver.name(), str::to_owned),
            };
            instance.open().map_err(|error| error.in_file(&own_spec))?;
            devices.push(Device {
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
    let mut instance = instances(&library, &request.device.spec)?.1.swap_remove(0);
    instance.open()?;
    instance.enable_only(
        &request.channels.iter().map(|&channel| request.device.channels[channel].number).collect::<Vec<_>>(),
    );
    let refused = || library.failure(&format!("the analyser did not start at {}", request.rate));
    instance.set(Setting::Samplerate, request.rate.hz()).ok_or_else(refused)?;
    let reported_rate = |instance: &Instance<'_>| Rate::try_from(instance.get(Setting::Samplerate)?).ok();
    let reported = reported_rate(&instance).ok_or_else(refused)?;
    instance.set(Setting::SampleLimit, reported.cycles_for(request.duration)).ok_or_else(refused)?;

    // Some drivers settle on a rate only as they start.
    let on_start = |feed: &mut Feed| feed.armed(reported_rate(&instance).unwrap_or(reported));
    instance.acquire(feed, on_start).ok_or_else(refused)?;
    library.trouble().map_or(Ok(()), Err)
}
