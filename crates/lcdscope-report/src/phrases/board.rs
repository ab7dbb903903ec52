//! Words on what to change on the board.

use lcdscope_check::Cure;

pub(super) fn sentence(cure: Cure) -> &'static str {
    match cure {
        Cure::PullUpHarder => {
            "E rises far more slowly than it falls, so a resistor pulls it up: an open-drain pin, \
             or a MOSFET level shifter. Make the pin push-pull, or use a 74HCT125 buffer in place \
             of the shifter. A stronger pull-up helps in proportion, down to about 1 kΩ."
        }
        Cure::LightenLoad => {
            "The edge lasts in proportion to the resistance that drives E and the capacitance on \
             it. Lower any series resistor towards 100 Ω, take off any capacitor, shorten the \
             cable, or put a 74HCT125 buffer beside the module. Measure with a ×10 probe: a ×1 \
             probe slows the edge itself."
        }
        Cure::Damp => {
            "The wire rings, or picks up its neighbours. Put 68 to 150 Ω in series with E at the \
             host, run a ground wire beside it, and shorten the cable. Ground the probe with its \
             spring: a long ground lead rings by itself."
        }
        Cure::RaiseHighs => {
            "The host's highs are too low for this module. Put a 74HCT245 buffer on the module's \
             supply between them, or run a 3 V module on the host's supply. If the module's \
             supply is not the one in this report, give it with --vcc."
        }
        Cure::LowerLows => {
            "The host cannot pull the line low enough. Look for a long or missing ground wire, \
             since the backlight's current lifts it, and for a diode, a large series resistor or \
             a strong pull-up on the line."
        }
        Cure::LetSettle => {
            "The line gets to its level, but is not there when E falls. Set it earlier and hold \
             it longer, or speed its edge up with a shorter cable or a buffer."
        }
    }
}
