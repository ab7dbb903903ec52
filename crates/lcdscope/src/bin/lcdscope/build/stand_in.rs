//! Whether a student's own firmware is marked in the place of source code that does not build.

use lcdscope_core::Error;
use lcdscope_grade::Rubric;
use lcdscope_grade::class::{HandedIn, Submission};

/// Takes the firmware that is to be marked, now that the build has failed with `error`. Either way,
/// a person is told of it.
pub fn stand_ins(handed_in: &mut HandedIn, rubric: &Rubric, error: &Error) -> Vec<Submission> {
    let Some(label) = handed_in.own_firmware.first().map(|it| &it.label) else {
        return Vec::new();
    };
    if !rubric
        .build
        .as_ref()
        .is_some_and(|build| build.own_firmware)
    {
        let flag = format!("{label} was not marked, since [build] does not set `own-firmware`");
        handed_in.review.push(flag);
        return Vec::new();
    }
    handed_in.review.push(format!(
        "the student's own firmware stands in for the source code, and may not be made of it: {}",
        error.kind()
    ));
    std::mem::take(&mut handed_in.own_firmware)
}
