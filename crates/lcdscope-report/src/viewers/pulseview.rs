//! A session set-up for PulseView: an INI file as Qt writes it, to go with the capture itself.

use lcdscope_check::Report;
use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{MapKey, Pin, PinMap};

use super::{Focus, VIEW_PIXELS};

const PS_PER_SECOND: f64 = 1e12;
/// Without it, the ruler hides the first channel whenever that is high.
const TOP_MARGIN_PIXELS: u32 = 40;

pub(super) fn set_up(report: &Report, focus: &Focus) -> String {
    let markers = usize::from(focus.finding.is_some());
    let mut text = format!("[General]\nviews=1\nmeta_objs={markers}\n");
    let map: PinMap = report.setup.map.parse().unwrap_or_default();
    for (key, connection) in map.entries() {
        let name = match key {
            MapKey::Serial(_) => key.key().to_uppercase(),
            MapKey::Pin(pin) if report.setup.via.is_none() || pin == Pin::Vdd => {
                pin.label().to_owned()
            }
            MapKey::Pin(_) => continue,
        };
        if let Some(connection) = connection {
            text += &format!(
                "\n[{}]\nname={name}\nenabled=true\n",
                section(&connection.channel)
            );
        }
    }
    // PulseView counts from the first sample, whatever time the file gives it.
    let timestamp = |at: Time| timestamp(at - report.capture.beginning);
    let scale = focus.length.ps() as f64 / PS_PER_SECOND / VIEW_PIXELS;
    text += &format!(
        "\n[view0]\nscale={scale:e}\nv_offset=-{TOP_MARGIN_PIXELS}\noffset={}\n",
        timestamp(focus.from)
    );
    if let Some((rule, interval)) = focus.finding {
        let time = timestamp(interval.to);
        text +=
            &format!("\n[meta_obj0]\ntype=time_marker\nassoc_view=0\ntext={rule}\ntime={time}\n");
    }
    text
}

/// A channel's name, in which nothing can end the section's heading.
fn section(name: &str) -> String {
    let escaped = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii_alphanumeric() || b"_-.".contains(&byte) => {
            char::from(byte).to_string()
        }
        Ok(b'/') => "\\".to_owned(),
        Ok(byte) => format!("%{byte:02X}"),
        Err(_) => format!("%U{unit:04X}"),
    };
    name.encode_utf16().map(escaped).collect()
}

/// Seconds, as Boost archives a decimal float: six limbs of eight digits, the first one's power of
/// ten, the sign, the class and the precision.
fn timestamp(since_start: Span) -> String {
    const LIMB: u128 = 100_000_000;

    let ps = since_start.ps();
    // In units of the third limb, which are 10^-16 s.
    let units = u128::from(ps.unsigned_abs()) * 10_000;
    let mut limbs = [
        units / LIMB / LIMB,
        units / LIMB % LIMB,
        units % LIMB,
        0,
        0,
        0,
    ];
    let leading_zeros = limbs.iter().position(|&limb| limb != 0).unwrap_or(0);
    limbs.rotate_left(leading_zeros);
    let limbs = limbs.map(|limb| limb.to_string()).join(" ");
    let power = -8 * leading_zeros as i32;
    format!(
        "22 serialization::archive 14 0 0 0 0 {limbs} {power} {} 0 6",
        u8::from(ps < 0)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_channels_name_stays_inside_its_heading() {
        assert_eq!(section("R/W]\n[é€"), "R\\W%5D%0A%5B%E9%U20AC");
    }

    #[test]
    fn a_time_is_led_by_its_first_limb_that_is_not_zero() {
        for (ps, limbs) in [
            (0, "0 0 0 0 0 0 0 0"),
            (2_500_000_000_001, "2 50000000 10000 0 0 0 0 0"),
            (-58_290_025_000, "5829002 50000000 0 0 0 0 -8 1"),
        ] {
            let text = timestamp(Span::from_ps(ps));
            assert!(text.ends_with(&format!("14 0 0 0 0 {limbs} 0 6")), "{text}");
        }
    }
}
