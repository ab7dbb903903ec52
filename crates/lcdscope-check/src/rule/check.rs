//! The working half of a rule.

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{
    BusInterval, Doubt, Hold, Module, PinChange, Pins, Scope, Screen, Strobe, Transfer,
};
use lcdscope_recognise::Decoded;

use super::traced::measure_interval;
use crate::expected::ExpectedRow;
use crate::measure::advice::Advice;
use crate::measure::lines::LineFault;
use crate::measure::rates;
use crate::measure::start_up::StartUp;
use crate::measure::subject::Subject;
use crate::measure::swapped::Swap;
use crate::measure::tally::Tally;
use crate::profile::limits::Profile;

/// What a check may know beyond the bus itself.
#[derive(Clone)]
pub(crate) struct Context {
    pub profile: Profile,
    pub behind_bridge: bool,
    /// The controller takes its bytes through a serial port of its own.
    pub has_own_port: bool,
    /// The lines are the signals of a simulated design.
    pub is_design: bool,
    pub wired: Pins,
    /// Where some of the pins were recorded in volts.
    pub scope: Option<Scope>,
    pub expect: Vec<ExpectedRow>,
    /// The user said what size the display is.
    pub is_size_given: bool,
    /// Of the capture's samples.
    pub period: Span,
    /// Behind an I²C backpack: how long SCL usually stays at one level.
    pub i2c_clock_pulse: Option<Span>,
}

impl Context {
    /// How to make a trace that shows its edges.
    pub fn advice_on_edges(&self) -> Advice {
        rates::for_edges(self.period).map_or(Advice::LookCloserAtLevel, Advice::SampleEdges)
    }

    /// How to make a capture that does not raise `doubt`.
    #[cold]
    pub fn advice_against(&self, doubt: Doubt) -> Advice {
        let Some(clock_pulse) = self.i2c_clock_pulse else {
            // Nothing else can lose a strobe of an exact capture.
            if self.period == Span::ZERO && !self.behind_bridge {
                return Advice::KeepDumping;
            }
            return Advice::SampleToBeSure(rates::against(doubt, self.period, &self.profile));
        };
        rates::for_i2c(clock_pulse, self.period).map_or(Advice::MendI2c, Advice::SampleToBeSure)
    }
}

/// What is known only once the capture is over.
pub(crate) struct End<'a> {
    /// What the driver sent.
    pub screen: &'a Screen,
    /// What a simulated module shows, where that is otherwise.
    pub module_screen: Option<&'a Screen>,
    pub decoded: &'a Decoded,
    /// As the reading that this rule has heard leaves it, with the size that the report gives.
    pub module: &'a Module,
    /// Likeliest first.
    pub line_faults: &'a [LineFault],
    /// When RS last moved.
    pub last_rs_move: Option<Time>,
    /// What shows that the driver sends low nibbles first, if anything does.
    pub swap: Option<&'a Swap>,
}

/// A rule implements the events that it needs. Of a run of identical polls it hears the first and
/// the last, and its tally is given the rest.
pub(crate) trait Check: Clone + Default {
    /// Any pulse of E, stray ones too.
    #[inline]
    fn pulse(&mut self, _strobe: &Strobe, _context: &Context, _tally: &mut Tally) {}

    /// A pulse that the driver meant.
    #[inline]
    fn strobe(&mut self, _strobe: &Strobe, _context: &Context, _tally: &mut Tally) {}

    /// The same, where some of the pins were recorded in volts.
    fn traced_strobe(
        &mut self,
        _strobe: &Strobe,
        _scope: &Scope,
        _context: &Context,
        _tally: &mut Tally,
    ) {
    }

    /// The capture ends with E high, so only what came up to the rise of this strobe is known. It
    /// is stray if the other lines float with it.
    fn unfinished_strobe(&mut self, _strobe: &Strobe, _context: &Context, _tally: &mut Tally) {}

    /// A byte that the driver meant, with the strobe that completed it.
    #[inline]
    fn transfer(
        &mut self,
        _transfer: &Transfer,
        _last: &Subject,
        _context: &Context,
        _tally: &mut Tally,
    ) {
    }

    /// The module has taken a byte in, and any start-up that it ends has been told.
    #[inline]
    fn executed(&mut self, _transfer: &Transfer, _module: &Module) {}

    #[inline]
    fn hold(&mut self, _hold: &Hold<'_>, _context: &Context, _tally: &mut Tally) {}

    /// Any change of the pins in a simulation, of a board or of a design. Other captures may tell
    /// of none.
    #[inline]
    fn simulated_change(&mut self, _change: &PinChange, _moved: Pins, _tally: &mut Tally) {}

    fn power_on(&mut self, _at: Time) {}

    fn first_refusal(&mut self, _at: Time) {}

    /// The times so far at which `finish` may yet place a finding, so that the page can show them.
    fn landmarks(&self) -> impl IntoIterator<Item = Time> {
        None
    }

    fn start_up(&mut self, _start_up: &StartUp, _context: &Context, _tally: &mut Tally) {}

    fn finish(&mut self, _end: &End<'_>, _context: &Context, _tally: &mut Tally) {}
}

/// Measures one of a strobe's intervals, if it has it.
#[inline(always)]
pub(crate) fn measure_strobe(
    kind: BusInterval,
    strobe: &Strobe,
    context: &Context,
    tally: &mut Tally,
) {
    match (strobe.interval(kind), &context.scope) {
        (None, _) => {}
        (Some(interval), None) => tally.measure(interval, || strobe.into()),
        (Some(interval), Some(scope)) => measure_interval(
            kind,
            &strobe.summary(),
            interval,
            scope,
            &context.profile,
            tally,
        ),
    }
}

/// The same for a strobe that the capture ends in, and an interval that is over by its rise.
pub(crate) fn measure_unfinished(
    kind: BusInterval,
    strobe: &Strobe,
    context: &Context,
    tally: &mut Tally,
) {
    if strobe.stray.is_none() {
        measure_strobe(kind, strobe, context, tally);
    }
}

/// Measures a hold, if it is of this kind.
#[inline(always)]
pub(crate) fn measure_hold(
    kind: BusInterval,
    hold: &Hold<'_>,
    context: &Context,
    tally: &mut Tally,
) {
    if hold.kind != kind {
        return;
    }
    match &context.scope {
        None => tally.measure(hold.interval, || hold.strobe.into()),
        Some(scope) => measure_interval(
            kind,
            &hold.strobe.to_owned(),
            hold.interval,
            scope,
            &context.profile,
            tally,
        ),
    }
}
