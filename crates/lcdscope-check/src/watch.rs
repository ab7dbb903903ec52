//! The listener that feeds the rules.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::mem;
use std::ops::Index;

use lcdscope_core::{Error, Result, Setting, Span, Time, prose};
use lcdscope_hd44780::{
    Doubt, FoldedPolls, Glass, Hold, Instruction, Listener, Loss, Module, Pin, PinChange, Pins,
    Protocol, Screen, Setup, Strobe, Transfer,
};
use lcdscope_recognise::{Decoded, Outcome};

use crate::folded::FoldedCounts;
use crate::measure::budget::{Budget, BudgetKeeper};
use crate::measure::busy::{Busy, BusyTimes};
use crate::measure::corrections::Corrections;
use crate::measure::evidence::Recent;
use crate::measure::expander_probe::ExpanderProbe;
use crate::measure::lines::{self, LineFault};
use crate::measure::listing::{Instructions, Listing};
use crate::measure::screens::{PastScreen, ScreenHistory};
use crate::measure::shown::Shown;
use crate::measure::size::SizeWatcher;
use crate::measure::start_up::{StartUp, StartUpWatcher};
use crate::measure::stretches::{StretchKeeper, Stretches};
use crate::measure::subject::Subject;
use crate::measure::swapped::OpeningBytes;
use crate::measure::tally::{Tally, WorstKind};
use crate::measure::volts::TraceSummary;
use crate::profile::limits::Profile;
use crate::rule::check::{Context, End};
use crate::rule::definition::Traits;
use crate::rules::{RuleId, Rules};
use crate::settings::options::CheckOptions;
use crate::verdict::Bound;

/// All that was seen of a capture, before anything is made of it.
pub(crate) struct Observations {
    /// On the user's oscillator.
    pub profile: Profile,
    pub tallies: Tallies,
    pub busy: BTreeMap<Instruction, Busy>,
    pub instructions: Instructions,
    pub screen: Screen,
    pub screens: Vec<PastScreen>,
    /// What a simulated module shows, where that is otherwise.
    pub module_screen: Option<Screen>,
    /// The transfers that a simulated module ignored.
    pub dropped: u64,
    pub start: Time,
    /// Likeliest first.
    pub line_faults: Vec<LineFault>,
    pub hosts_own_polls: u64,
    pub corrections: Corrections,
    /// Behind a bridge: the least time between two changes of its outputs.
    pub write_time: Option<Span>,
    pub traces: Option<TraceSummary>,
    pub stretches: Stretches,
    pub budget: Option<Budget>,
    /// The strobes with which a library probed its backpack. No rule has heard them.
    pub probe_strobes: u64,
    /// A size that shows text which the report's does not, with the row of that text.
    pub better_size: Option<(Glass, u8)>,
    pub has_swapped_nibbles: bool,
    pub ends_in_one_line_mode: bool,
}

/// What was seen in each reading of the bus.
pub(crate) struct Readings {
    /// As the module took it.
    pub taken: Observations,
    /// As the driver meant it, if that is otherwise.
    pub meant: Option<Observations>,
}

pub(crate) struct Tallies(pub [Tally; RuleId::COUNT]);

impl Index<RuleId> for Tallies {
    type Output = Tally;

    fn index(&self, rule: RuleId) -> &Tally {
        &self.0[rule as usize]
    }
}

#[derive(Clone)]
pub(crate) struct RuleRunner {
    context: Context,
    rules: Rules,
    busy: BusyTimes,
    listing: Listing,
    folded: FoldedCounts,
    screens: ScreenHistory,
    start: Option<Time>,
    recent: Recent,
    start_ups: [StartUpWatcher; 2],
    last_strobe: Option<Subject>,
    /// What the tallies have been told of the strobes at hand.
    doubt: Option<Doubt>,
    /// Dumping was off just before the strobe at hand, so its edges may not be its own.
    follows_gap: bool,
    corrections: Corrections,
    last_change: Option<Time>,
    write_time: Option<Span>,
    /// `None` unless the size is to be told from the traffic.
    size: Option<SizeWatcher>,

    budget: Option<BudgetKeeper>,
    probe: ExpanderProbe,
    opening_bytes: OpeningBytes,
    last_rs_move: Option<Time>,
    is_simulated: bool,
    /// It is simulated, or was saved with the lines that only a simulator has.
    is_of_board: bool,
    /// Something here needs each change, and not only the strobes.
    follows_changes: bool,
    protocol: Protocol,
    shown: Option<Shown>,
    keeper: Option<StretchKeeper>,
    traces: Option<TraceSummary>,
    /// By controller: the rises of its last two strobes, the earlier first.
    recent_rises: [[Option<Time>; 2]; 2],
    second_reading: Option<Box<Self>>,
}

impl Rules {
    /// Where each rule that does not hold has its worst case so far.
    fn troubled_times(&self) -> Vec<Time> {
        let troubled = self
            .tallies
            .iter()
            .filter(|it| it.failed + it.inconclusive > 0);
        troubled
            .filter_map(|tally| Some(tally.worst.as_ref()?.interval.to))
            .collect()
    }
}

impl RuleRunner {
    pub fn new(options: &CheckOptions, period: Span) -> Self {
        let profile = options.scaled(&options.profile);
        let tallies = RuleId::ALL.map(|id| match &id.rule().timing {
            Some(timing) => Tally::new(timing.bound, &timing.limits.under(&profile), period),
            None => Tally::new(Bound::Minimum, &[], period),
        });
        Self {
            context: Context {
                profile,
                behind_bridge: false,
                has_own_port: false,
                is_design: false,
                wired: Pins::empty(),
                scope: None,
                expect: options.expect.clone(),
                is_size_given: options.decode.glass.is_some(),
                period,
                i2c_clock_pulse: None,
            },
            rules: Rules::new(tallies),
            busy: BusyTimes::new(period),
            listing: Listing::new(),
            folded: FoldedCounts::new(),
            screens: ScreenHistory::default(),
            start: None,
            recent: Recent::new(),
            start_ups: [false; 2].map(StartUpWatcher::new),
            last_strobe: None,
            doubt: None,
            follows_gap: false,
            corrections: Corrections::default(),
            last_change: None,
            write_time: None,

            size: (!options.is_for_rubric && options.decode.glass.is_none())
                .then(SizeWatcher::default),
            budget: (options.keeps_budget || options.keeps_stretches)
                .then(|| BudgetKeeper::new(&options.scaled(&options.profile))),
            probe: ExpanderProbe::default(),
            opening_bytes: OpeningBytes::default(),
            last_rs_move: None,
            is_simulated: false,
            is_of_board: false,
            follows_changes: false,
            protocol: Protocol::default(),
            shown: None,
            keeper: options.keeps_stretches.then(StretchKeeper::default),
            traces: None,
            recent_rises: Default::default(),
            second_reading: None,
        }
    }

    pub fn finish(mut self, decoded: &Decoded) -> Result<Readings> {
        let glass = self.resized(&decoded.outcome.module).glass;
        self.require_room(glass)?;
        let second = self.second_reading.take().zip(decoded.meant.as_ref());
        Ok(Readings {
            taken: self.observations(decoded, &decoded.outcome),
            meant: second.map(|(runner, outcome)| runner.observations(decoded, outcome)),
        })
    }

    #[inline(always)]
    fn resized<'a>(&self, module: &'a Module) -> Cow<'a, Module> {
        let size = self.size.as_ref();
        size.map_or(Cow::Borrowed(module), |size| size.resized(module))
    }

    /// Refuses expected rows that a display of this size cannot show.
    fn require_room(&self, glass: Glass) -> Result<()> {
        let expect = &self.context.expect;
        let texts = expect.iter().filter_map(|it| it.literal_text());
        let widest = texts.map(|text| text.chars().count()).max().unwrap_or(0);
        let cause = if expect.len() > usize::from(glass.rows()) {
            let (expected, rows) = (expect.len(), glass.rows());
            format!("{expected} rows are expected, and a {glass} display has {rows}")
        } else if !self.context.is_size_given && widest > usize::from(glass.columns()) {
            format!(
                "a row of {widest} characters is expected, and a {glass} display cannot show it"
            )
        } else {
            return Ok(());
        };
        Err(Error::invalid(cause).help(prose!["give the size of the display with ", Setting::Size]))
    }

    fn observations(mut self, decoded: &Decoded, outcome: &Outcome) -> Observations {
        self.end_start_ups();
        self.set_doubt(None);
        let module = self.resized(&outcome.module);
        let screen = module.screen();
        let swap = self.opening_bytes.swap();
        let mut line_faults = lines::faults(decoded, outcome, &screen, &self.context.expect);
        let is_text_as_commands = self
            .rules
            .is_sure_of_text_as_commands(decoded, self.last_rs_move);
        let is_utf_8 = self.rules.is_all_utf_8();
        line_faults.retain(|fault| {
            let lines = fault.lines_suspected_by_meaning();
            let is_explained = swap.is_some()
                || is_text_as_commands && Pins::DATA.contains(lines)
                || is_utf_8 && fault.is_rs_stuck_high();
            lines.is_empty() || !is_explained
        });
        let modelled = self.shown.as_ref().map(|it| it.module(&module).screen());
        let module_screen = modelled.filter(|modelled| {
            let dots = (&modelled.codes, modelled.custom, &modelled.is_dark);
            dots != (&screen.codes, screen.custom, &screen.is_dark)
        });
        let end = End {
            screen: &screen,
            module_screen: module_screen.as_ref(),
            decoded,
            module: &module,
            line_faults: &line_faults,
            last_rs_move: self.last_rs_move,
            swap: swap.as_ref(),
        };
        self.folded.finish(&mut self.rules.tallies);
        self.rules.finish(&end, &self.context);
        if decoded.setup.protocol.is_bytewise {
            self.forget_pins();
        }
        self.recent.is_over = true;
        self.sweep();
        let marks = self.rules.troubled_times();
        let better_size = self.rules.better_size();
        Observations {
            stretches: self
                .keeper
                .map(|it| it.finish(&marks, decoded.ending.at))
                .unwrap_or_default(),
            profile: self.context.profile,
            tallies: Tallies(self.rules.tallies),
            busy: self.busy.table(),
            instructions: self.listing.finish(),
            screens: self.screens.finish(&module),
            budget: self.budget.and_then(BudgetKeeper::finish),
            probe_strobes: self.probe.strobes,
            better_size,
            has_swapped_nibbles: swap.is_some(),
            ends_in_one_line_mode: !module.controllers[0].cursor().two_lines,
            screen,
            module_screen,
            dropped: self.shown.map_or(0, |shown| shown.dropped()),
            line_faults,
            hosts_own_polls: self.busy.hosts_own_polls,
            start: self.start.unwrap_or_default(),
            corrections: self.corrections,
            write_time: self.write_time,
            traces: self.traces,
        }
    }

    /// A serial port's bytes are read as strobes, whose edges no pin ever made.
    fn forget_pins(&mut self) {
        for id in RuleId::ALL.into_iter().filter(|id| id.rule().needs_pins()) {
            self.rules.tallies[id as usize] = Tally::new(Bound::Minimum, &[], self.context.period);
        }
    }

    /// Takes evidence for the worst cases that have waited a sweep for it, or for all at the end.
    #[cold]
    fn sweep(&mut self) {
        for worst in self
            .rules
            .tallies
            .iter_mut()
            .filter_map(|tally| tally.worst.as_mut())
        {
            if worst.evidence.is_some() {
                continue;
            }
            let Some(subject) = &worst.subject else {
                continue;
            };
            if worst.has_waited || self.recent.is_over {
                let limit_at = match worst.kind {
                    WorstKind::Measurement { limit, .. } => worst.interval.from + limit,
                    WorstKind::Event(_) => worst.interval.to,
                };
                let marked = [worst.interval.from, worst.interval.to, limit_at];
                worst.evidence = Some(self.recent.evidence(
                    subject,
                    &marked,
                    &self.context.profile,
                ));
            }
            worst.has_waited = true;
        }
    }

    #[cold]
    fn follow_traces(&mut self, strobe: &Strobe) {
        let Some((scope, traces)) = self.context.scope.as_ref().zip(self.traces.as_mut()) else {
            return;
        };
        let rises = &mut self.recent_rises[usize::from(strobe.controller)];
        *rises = [rises[1], Some(strobe.rise)];
        if strobe.stray.is_none() {
            traces.strobe(strobe, scope);
        }
        // Where the steps are uneven, a wait is known no better than the steps at its two ends.
        let phases = scope.phases_around(Pin::enable(strobe.controller), strobe.fall);
        let step = phases.iter().flatten().map(|phase| phase.step).max();
        let step = step
            .filter(|_| self.context.period == Span::ZERO)
            .unwrap_or_default();
        for tally in self
            .rules
            .tallies
            .iter_mut()
            .filter(|tally| !tally.is_traced)
        {
            tally.widen(step + step);
        }
        if strobe.stray.is_none() {
            self.rules.traced_strobe(strobe, scope, &self.context);
        }
    }

    /// Saves what the findings so far need of the latest changes.
    #[cold]
    fn take_stock(&mut self) {
        if let Some(keeper) = self.keeper.as_mut().filter(|keeper| keeper.is_due()) {
            keeper.prune(&[self.rules.troubled_times(), self.rules.landmarks()].concat());
        }
        self.sweep();
    }

    #[inline(never)]
    fn follow_change(&mut self, change: &PinChange, moved: Pins) {
        if self.context.behind_bridge && !self.protocol.is_bytewise && !moved.is_empty() {
            self.time_write(change.at);
        }
        if let Some(shown) = &mut self.shown {
            shown.hear(change);
        }
        self.rules.simulated_change(change, moved);
        if let Some(keeper) = &mut self.keeper {
            keeper.change(change, moved);
        }
    }

    fn time_write(&mut self, at: Time) {
        if let Some(last) = self.last_change.replace(at).filter(|&last| last < at) {
            let gap = at - last;
            self.write_time = Some(self.write_time.map_or(gap, |least| least.min(gap)));
        }
    }

    fn end_start_ups(&mut self) {
        for start_up in self
            .start_ups
            .each_mut()
            .map(StartUpWatcher::finish)
            .into_iter()
            .flatten()
        {
            self.judge_start_up(&start_up);
        }
    }

    #[cold]
    fn judge_start_up(&mut self, start_up: &StartUp) {
        let doubt = self.doubt;
        self.set_doubt(start_up.doubt);
        self.rules.start_up(start_up, &self.context);
        self.set_doubt(doubt);
    }

    /// While there is `doubt`, no rule that it can mislead fails.
    #[inline]
    fn set_doubt(&mut self, doubt: Option<Doubt>) {
        if doubt != self.doubt {
            self.tell_tallies(doubt);
        }
    }

    #[cold]
    fn tell_tallies(&mut self, doubt: Option<Doubt>) {
        self.doubt = doubt;
        let misled = match doubt {
            None => Traits::empty(),
            Some(Doubt::Value) => Traits::NEEDS_BYTES,
            Some(Doubt::Sequence) => Traits::NEEDS_BYTES | Traits::NEEDS_EVERY_STROBE,
        };
        // With a write to a bridge missing, the edges on each side of it seem to be one.
        let has_lost_edges =
            (self.context.behind_bridge || self.follows_gap) && doubt == Some(Doubt::Sequence);
        let way_out = doubt.map(|doubt| self.context.advice_against(doubt));
        for (id, tally) in RuleId::ALL.into_iter().zip(&mut self.rules.tallies) {
            let rule = id.rule();
            let is_misled =
                rule.traits.intersects(misled) || (has_lost_edges && !rule.pins.is_empty());
            tally.set_excuse(way_out.filter(|_| is_misled));
        }
    }
}

impl Listener for RuleRunner {
    fn begin(&mut self, setup: &Setup) -> Result<()> {
        let may_grow = self.size.is_some() && setup.glass == Glass::DEFAULT;
        self.require_room(if may_grow {
            Glass::FOUR_ROWS
        } else {
            setup.glass
        })?;
        let profile = &self.context.profile;
        if let Some(budget) = &mut self.budget {
            budget.is_bridged = setup.via.is_some();
        }
        if profile.is_built_in() && !profile.has_bus() && !setup.protocol.is_bytewise {
            let cause = format!(
                "the profile {} is for a controller's own I²C port, and this traffic goes to a \
                 parallel bus",
                profile.name
            );
            let way_out = prose!["name the module's controller with ", Setting::Profile];
            return Err(Error::invalid(cause).help(way_out));
        }
        self.is_simulated = setup.is_simulated;
        self.is_of_board =
            setup.is_simulated || Pin::SIMULATED.iter().any(|&it| setup.wired.has(it));
        self.follows_changes =
            self.is_of_board || setup.is_design || setup.via.is_some() || self.keeper.is_some();
        self.protocol = setup.protocol;
        self.context.has_own_port = setup.protocol.is_bytewise;
        self.context.wired = setup.wired;
        self.context.scope = setup.scope.clone();
        let thresholds = self.context.profile.typical_timings().thresholds;
        self.traces = setup
            .scope
            .as_ref()
            .map(|scope| TraceSummary::new(scope, thresholds));
        self.context.is_design = setup.is_design;
        self.context.i2c_clock_pulse = setup.i2c_clock_pulse;
        self.context.behind_bridge = setup.via.is_some();
        for tally in &mut self.rules.tallies {
            tally.zero_is_exact = self.context.behind_bridge;
        }
        Ok(())
    }

    fn power_on(&mut self, at: Time) {
        self.end_start_ups();
        self.start_ups = [true; 2].map(StartUpWatcher::new);
        self.rules.power_on(at);
        self.shown = self
            .is_simulated
            .then(|| Shown::new(&self.context.profile, self.protocol, at));
    }

    fn first_refusal(&mut self, at: Time) {
        self.rules.first_refusal(at);
    }

    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe) {
        self.last_strobe = Some(strobe.into());
        if self.context.behind_bridge {
            self.probe.strobe(strobe);
            if self.probe.has_made(strobe.number) {
                return;
            }
        }
        if !strobe.rw
            && let Some(budget) = &mut self.budget
        {
            budget.strobe(strobe);
        }
        if let Some(start_up) = self.start_ups[usize::from(strobe.controller)].strobe(strobe) {
            self.judge_start_up(&start_up);
        }
        if let Some(correction) = strobe.correction {
            self.corrections.note(correction, &strobe.to_owned());
        }
        let follows_gap = strobe.loss == Some(Loss::Unrecorded);
        if mem::replace(&mut self.follows_gap, follows_gap) != follows_gap {
            self.tell_tallies(self.doubt);
        }
        self.set_doubt(strobe.doubt_in_context());
        if self.context.scope.is_some() {
            self.follow_traces(&strobe.to_owned());
        }
        self.rules.strobe(strobe, &self.context);
        self.busy.strobe(strobe);
    }

    fn unfinished_strobe(&mut self, strobe: &Strobe) {
        self.set_doubt(strobe.doubt_in_context());
        self.rules.unfinished_strobe(strobe, &self.context);
    }

    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, module: &Module) {
        let Some(last) = &self.last_strobe else {
            return;
        };
        if !transfer.rw
            && let Some(size) = &mut self.size
        {
            size.transfer(transfer);
        }
        let module = &*self.resized(module);
        if let Some(keeper) = &mut self.keeper {
            keeper.transfer(&transfer.to_owned(), module);
        }
        self.busy.transfer(transfer, &self.context.profile);
        if !transfer.is_stray {
            self.listing.transfer(transfer, module);
        }
        if self.probe.has_made(last.strobe.number) {
            return;
        }
        if !transfer.is_stray {
            self.opening_bytes.transfer(transfer, last);
            self.rules.transfer(transfer, last, &self.context);
        }
        let watcher = &mut self.start_ups[usize::from(transfer.controller)];
        if let Some(start_up) = watcher.transfer(transfer, last) {
            self.judge_start_up(&start_up);
        }
        self.rules.executed(transfer, module);
        if !transfer.rw {
            self.screens.write(transfer.rise, module);
            if let Some(budget) = &mut self.budget {
                budget.transfer(transfer);
            }
        }
        self.folded.end_transfer(&self.rules.tallies);
        // Last, since to copy what has only just been written stalls the processor.
        self.recent.transfer(transfer);
    }

    #[inline(always)]
    fn hold(&mut self, hold: &Hold<'_>) {
        if !self.probe.has_made(hold.strobe.number) {
            self.rules.hold(hold, &self.context);
        }
    }

    #[inline(always)]
    fn change(&mut self, change: &PinChange, moved: Pins) {
        if moved.is_empty() {
            self.start.get_or_insert(change.at);
        } else if moved.has(Pin::Rs) {
            self.last_rs_move = Some(change.at);
        }
        if self.follows_changes {
            self.follow_change(change, moved);
        }
        if self.recent.change(change) {
            self.take_stock();
        }
    }

    #[inline(always)]
    fn foldable_changes(&self) -> usize {
        let needs_each = self.context.scope.is_some() || self.is_of_board || self.keeper.is_some();
        if needs_each || self.follows_gap {
            return 0;
        }
        // Each sweep must find the rules where single polls would leave them.
        self.recent.changes_to_sweep()
    }

    #[inline(always)]
    fn folded_polls(&mut self, polls: &FoldedPolls<'_>) {
        self.folded.take(polls, &mut self.rules.tallies);
        self.listing.add_polls(polls.count());
        self.recent.folded_polls(polls.changes);
    }

    fn flush(&mut self) -> Result<()> {
        // Both readings have heard these strobes by now.
        let oldest = self.recent_rises.iter().flatten().flatten().min();
        if let Some((scope, &oldest)) = self.context.scope.as_ref().zip(oldest) {
            scope.forget_before(oldest);
        }
        Ok(())
    }

    fn fork(&mut self) {
        // No real module took the bus as the driver meant it.
        self.second_reading = Some(Box::new(Self {
            shown: None,
            keeper: None,
            ..self.clone()
        }));
    }

    fn second_reading(&mut self) -> Option<&mut dyn Listener> {
        Some(self.second_reading.as_deref_mut()?)
    }
}
