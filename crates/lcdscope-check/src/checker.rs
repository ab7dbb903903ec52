//! The listener that feeds the rules.

use lcdscope_capture::{Capture, Error, Result, Span, Time};
use lcdscope_hd44780::{Glass, Listener, Module, PinChange, Pins, Rom, Screen, Setup, Strobe, Transfer, decode};

use crate::busy::BusyTimes;
use crate::conclude::conclude;
use crate::evidence::Recent;
use crate::listing::Listing;
use crate::rule::{Context, Subject};
use crate::rules::Rules;
use crate::start_up::Watcher;
use crate::{CheckOptions, Report};

/// Judges a capture.
pub fn check(capture: Capture, options: &CheckOptions) -> Result<Report> {
    check_with(capture, options, None)
}

/// Judges a capture, and lets another listener hear the same pass.
pub fn check_with(capture: Capture, options: &CheckOptions, other: Option<&mut dyn Listener>) -> Result<Report> {
    if let Some(rule) = options.allow.iter().find(|rule| options.deny.contains(rule)) {
        return Err(Error::new(format!("`{}` is both allowed and denied", rule.0.id)).help("drop one of the two"));
    }
    let (name, header) = (capture.name.clone(), capture.header.clone());
    let mut checker = Checker::new(options, header.resolution.period);
    let (decoded, ending) = decode(capture, &options.decode, (&mut checker, other))?;
    let screen = decoded.module.screen();
    checker.finish(&screen);
    Ok(conclude(checker, name, header, decoded, ending, screen, options))
}

pub(crate) struct Checker {
    pub context: Context,
    pub rules: Rules,
    pub busy: BusyTimes,
    pub listing: Listing,
    pub start: Option<Time>,
    recent: Recent,
    watchers: [Watcher; 2],
    last_strobe: Option<Subject>,
    glass: Glass,
    rom: Rom,
}

impl Checker {
    fn new(options: &CheckOptions, period: Span) -> Self {
        let profile = options.scaled(&options.profile);
        Self {
            rules: Rules::new(&profile, period),
            context: Context { profile, behind_expander: false, wired: Pins::NONE, expect: options.expect.clone() },
            busy: BusyTimes::new(period),
            listing: Listing::new(),
            start: None,
            recent: Recent::new(),
            watchers: [Watcher::new(false), Watcher::new(false)],
            last_strobe: None,
            glass: Glass::DEFAULT,
            rom: options.decode.rom,
        }
    }

    /// Takes evidence for the findings that have waited a sweep for it, or for all at the end.
    #[cold]
    fn sweep(&mut self) {
        for worst in
            self.rules.tallies().filter_map(|tally| tally.worst.as_mut()).filter(|worst| worst.evidence.is_none())
        {
            if let Some(subject) =
                worst.subject.filter(|_| std::mem::replace(&mut worst.has_waited, true) || self.recent.is_over)
            {
                worst.evidence =
                    Some(self.recent.evidence(worst, &subject, &self.context.profile, self.glass, self.rom));
            }
        }
    }

    fn end_start_ups(&mut self) {
        for start_up in self.watchers.iter_mut().filter_map(Watcher::finish) {
            self.rules.start_up(&start_up, &self.context);
        }
    }

    /// With samples longer than a set-up time or a pulse, a sound bus can be misread, and must not fail for that.
    /// Each sign of it below leaves its own rule inconclusive, so this never makes a pass.
    fn distrust_misread_bytes(&mut self) {
        let (profile, mut tallies) = (&self.context.profile, self.rules.tallies().collect::<Vec<_>>());
        let of = |id: &str| tallies.iter().find(|tally| tally.rule.id == id);
        let (Some(tw), Some(th2), Some(nibbles)) = (of("tw"), of("th2"), of("nibble-sync")) else { return };
        let may_have_old_data = th2.cases[0].tightest == Some(Span::ZERO) && th2.uncertainty(Span::ZERO) > profile.tsu2;
        let may_have_lost_strobes = tw.inconclusive > 0
            && tw.uncertainty(Span::ZERO) > profile.tw
            && (nibbles.checked > 0 || !self.context.wired.meets(Pins::LOW_DATA));
        // A wrong screen is put down to lost strobes only with a sign of them.
        let doubted =
            if may_have_old_data || nibbles.failed > 0 { &["exec", "nibble-sync", "screen"][..] } else { &["exec"] };
        if may_have_old_data || may_have_lost_strobes {
            tallies.iter_mut().filter(|tally| doubted.contains(&tally.rule.id)).for_each(|tally| tally.distrust());
        }
    }

    fn finish(&mut self, screen: &Screen) {
        self.end_start_ups();
        self.rules.finish(screen, &self.context);
        self.distrust_misread_bytes();
        self.recent.is_over = true;
        self.sweep();
    }
}

impl Listener for Checker {
    fn begin(&mut self, setup: &Setup) -> Result<()> {
        if self.context.expect.len() > usize::from(setup.glass.rows()) {
            let cause = format!(
                "{} rows are expected, and a {} glass has {}",
                self.context.expect.len(),
                setup.glass,
                setup.glass.rows()
            );
            return Err(Error::new(cause).help("give the size of the glass with --size"));
        }
        (self.glass, self.context.wired, self.context.behind_expander) =
            (setup.glass, setup.wired, setup.via.is_some());
        self.rules.tallies().for_each(|tally| tally.zero_is_exact = setup.via.is_some());
        Ok(())
    }

    fn power_on(&mut self, at: Time) {
        self.end_start_ups();
        self.watchers = [Watcher::new(true), Watcher::new(true)];
        self.rules.power_on(at);
    }

    #[inline]
    fn strobe(&mut self, strobe: &Strobe) {
        self.last_strobe = Some(strobe.into());
        self.rules.strobe(strobe, &self.context);
        self.busy.strobe(strobe, &self.context.profile);
    }

    #[inline]
    fn transfer(&mut self, transfer: &Transfer, module: &Module) {
        let Some(last) = &self.last_strobe else { return };
        self.recent.transfer(transfer);
        if !transfer.is_stray {
            self.listing.transfer(transfer, module);
            self.rules.transfer(transfer, last, &self.context);
        }
        if let Some(start_up) = self.watchers[usize::from(transfer.controller)].transfer(transfer, last) {
            self.rules.start_up(&start_up, &self.context);
        }
    }

    #[inline]
    fn change(&mut self, change: &PinChange, moved: Pins) {
        self.start.get_or_insert(change.at);
        self.rules.change(change, moved);
        if self.recent.change(change) {
            self.sweep();
        }
    }
}
