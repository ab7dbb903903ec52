//! Checks the devices, the inputs and the steps against one part and against each other.

use lcdscope_bench::TargetSettings;
use lcdscope_core::{Error, Result, Setting, Time, prose};
use lcdscope_mcu::Part;

use crate::devices::attachment::Attachment;
use crate::devices::fitted::Devices;
use crate::input::{Input, Stimulus};

/// Finds each mistake in them, with its line. Returns the inputs that put the devices on the board.
pub(crate) fn check(settings: &TargetSettings, part: &Part) -> Result<Vec<Input>> {
    let mut devices = Devices::default();
    for text in &settings.attach {
        attach(text, part, &mut devices).map_err(|error| settings.places.locate(error, text))?;
    }
    for text in &settings.inputs {
        let checked = Input::parse(text, part).and_then(|it| try_out(&it, text, &mut devices));
        checked.map_err(|error| settings.places.locate(error, text))?;
    }
    for scenario in &settings.scenarios {
        scenario.check_acts(|act| try_out(&Input::of_act(act, part)?, act.text(), &mut devices))?;
    }
    let input = |&attachment| Input {
        at: Time::ZERO,
        stimulus: Stimulus::Attach(attachment),
    };
    Ok(devices.attachments().map(input).collect())
}

fn attach(text: &str, part: &Part, devices: &mut Devices) -> Result<()> {
    let attachment = Attachment::parse(text, part)?;
    if devices.attachments().any(|it| *it == attachment) {
        return Ok(());
    }
    if devices.attachments().any(|it| it.clashes_with(&attachment)) {
        let cause = format!("the device `{text}` cannot be attached: another is in its place");
        return Err(Error::invalid(cause).help("give each a pin or an address of its own"));
    }
    devices.attach(attachment);
    Ok(())
}

fn try_out(input: &Input, text: &str, devices: &mut Devices) -> Result<()> {
    let refuse = |why| Error::invalid(format!("the input `{text}` cannot be given: {why}"));
    if matches!(input.stimulus, Stimulus::Key(pin, _) if devices.pins.has(pin)) {
        return Err(refuse("a device is on that pin".to_owned()).help("give the button another"));
    }
    let Stimulus::Reading(recipient, value) = &input.stimulus else {
        return Ok(());
    };
    if !devices.attachments().any(|it| it.is(*recipient)) {
        let example = Setting::Attach.example(recipient.example());
        let error = refuse("no such device is attached".to_owned());
        return Err(error.help(prose!["attach it, as in ", example]));
    }
    let taken = devices.set(Time::ZERO, *recipient, value);
    taken.map_err(|why| refuse(why).help("correct the reading"))
}
