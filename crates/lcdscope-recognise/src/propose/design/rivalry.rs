//! Which of two readings is the pins, and which is something near them.

use lcdscope_core::Time;

use super::names::{Naming, Role, is_input, is_output};
use super::reading::Reading;
use super::signals::{Signal, Signals};
use crate::weights::threshold;

/// The readings that no other beats. One, unless the dump is ambiguous.
pub(super) fn unbeaten<'r>(signals: &Signals<'_>, readings: &'r [Reading]) -> Vec<&'r Reading> {
    let is_beaten = |reading: &Reading| {
        let beats_it = |other: &Reading| Contest::new(signals, other, reading).is_won();
        readings.iter().any(beats_it)
    };
    let unbeaten: Vec<&Reading> = readings.iter().filter(|it| !is_beaten(it)).collect();
    if unbeaten.is_empty() {
        readings.iter().collect()
    } else {
        unbeaten
    }
}

/// Whether `signal` does what `leader` does, a little later, as an output does an input.
pub(super) fn follows(signals: &Signals<'_>, role: Role, signal: usize, leader: usize) -> bool {
    let [own, leading] = [signal, leader].map(|id| signals.trace(id));
    let is_later = match role {
        Role::Enable => own.rises_after(leading) && !leading.rises_after(own),
        _ => own.follows(leading),
    };
    is_later && meet_in_a_module(&signals[signal], &signals[leader])
}

/// Two instances side by side meet only in the scope above them, and neither drives the other.
fn meet_in_a_module(one: &Signal<'_>, other: &Signal<'_>) -> bool {
    let mut shared = one
        .scopes()
        .filter(|&scope| other.scopes().any(|it| it == scope));
    shared.any(|scope| !one.goes_below(scope) || !other.goes_below(scope))
}

struct Contest<'a> {
    signals: &'a Signals<'a>,
    ours: &'a Reading,
    theirs: &'a Reading,
}

impl<'a> Contest<'a> {
    fn new(signals: &'a Signals<'a>, ours: &'a Reading, theirs: &'a Reading) -> Self {
        Self {
            signals,
            ours,
            theirs,
        }
    }

    fn reversed(&self) -> Self {
        Self::new(self.signals, self.theirs, self.ours)
    }

    /// Each role in which the two differ, with our signal and theirs.
    fn disputes(&self) -> impl Iterator<Item = (Role, usize, usize)> {
        let dispute = |role| Some((role, self.ours.of(role)?, self.theirs.of(role)?));
        let roles = Role::ALL.into_iter().filter_map(dispute);
        roles.filter(|(_, ours, theirs)| ours != theirs)
    }

    fn reads_far_better(&self) -> bool {
        self.ours.gain - self.theirs.gain >= threshold::FAR_BETTER
    }

    fn is_won(&self) -> bool {
        if self.disputes().next().is_none() {
            return self.ours.direction.is_some() && self.theirs.direction.is_none();
        }
        // If the structure speaks for both, nothing weaker may decide.
        if self.reversed().has_any_claim() {
            return false;
        }
        let has_claim = self.has_any_claim();
        let is_another_bus = self.ours.enable != self.theirs.enable
            && self.ours.data != self.theirs.data
            && !self.theirs.has_unnamed(self.signals);
        if is_another_bus {
            let is_downstream = |(role, ours, theirs)| follows(self.signals, role, ours, theirs);
            let wins_on_one_bus = has_claim && self.is_one_bus();
            return wins_on_one_bus || self.disputes().any(is_downstream);
        }
        has_claim || self.wins_on_weaker_signs()
    }

    fn has_any_claim(&self) -> bool {
        self.disputes()
            .any(|(role, ours, theirs)| self.has_claim(role, ours, theirs))
    }

    /// Whether the two strobes meet in some module.
    fn is_one_bus(&self) -> bool {
        let [ours, theirs] = [self.ours.enable, self.theirs.enable].map(|id| &self.signals[id]);
        meet_in_a_module(ours, theirs) || self.have_same_traffic()
    }

    fn have_same_traffic(&self) -> bool {
        self.disputes()
            .all(|(_, ours, theirs)| self.are_alike(ours, theirs))
    }

    /// The earlier of the two readings' first strobes.
    fn start(&self) -> Time {
        let first_rise = |reading: &Reading| self.signals.trace(reading.enable).rises().next();
        let rises = [self.ours, self.theirs].map(first_rise);
        rises.into_iter().flatten().min().unwrap_or_default()
    }

    /// They differ only in how they come out of reset.
    fn are_alike(&self, one: usize, other: usize) -> bool {
        let [one, other] = [one, other].map(|id| self.signals.trace(id));
        one.contains(other, self.start()) && other.contains(one, self.start())
    }

    /// Whether anything in the structure says that `ours` is the pin, and `theirs` is not.
    fn has_claim(&self, role: Role, ours: usize, theirs: usize) -> bool {
        let signals = self.signals;
        let [own, rival] = [ours, theirs].map(|id| &signals[id]);
        if self.are_alike(ours, theirs) {
            let standing = |signal: &Signal<'_>| (signal.naming(role), signal.is_port());
            return (standing(own), theirs) > (standing(rival), ours);
        }
        if own.mirror == Some(theirs) {
            return (self.ours.gain, theirs) > (self.theirs.gain, ours);
        }
        // R/W is often tied low. A port that stands still beside a register may lack its `assign`.
        if role != Role::Direction && own.moves() != rival.moves() {
            return own.moves() || (own.is_port() && !rival.is_port());
        }
        let echo = |leader, follower| Echo {
            role,
            leader,
            follower,
        };
        if follows(signals, role, ours, theirs) {
            return self.reads_far_better() || !echo(rival, own).is_mere();
        }
        if follows(signals, role, theirs, ours) {
            return !self.reversed().reads_far_better() && echo(own, rival).may_be_mere();
        }
        // A pad has all that its driver has, and the module's replies too.
        let trace = signals.trace(ours);
        let is_no_other_bus =
            own.naming(role) >= rival.naming(role) || trace.floats_after(self.start());
        role == Role::Data && is_no_other_bus && trace.contains(signals.trace(theirs), self.start())
    }

    fn wins_on_weaker_signs(&self) -> bool {
        let reversed = self.reversed();
        if self.is_one_set() != reversed.is_one_set() {
            return self.is_one_set();
        }
        if self.are_side_by_side() {
            return false;
        }
        if self.is_better_named() {
            return !(reversed.reads_far_better() && self.theirs.convinces())
                || self.is_firmly_named();
        }
        let makes_more_sense = self.reads_far_better() && !self.theirs.convinces();
        if reversed.is_better_named() {
            // A controller that garbles its input must not be judged by that input.
            let feeds =
                |(_, ours, theirs)| self.signals.trace(theirs).answers(self.signals.trace(ours));
            return makes_more_sense
                && self.ours.convinces()
                && !reversed.is_firmly_named()
                && !self.disputes().any(feeds);
        }
        let is_more_like_a_pin = |(_, ours, theirs): (Role, usize, usize)| {
            let [own, rival] = [ours, theirs].map(|id| &self.signals[id]);
            let is_only_input = rival.is_called(is_input) && !rival.is_called(is_output);
            (own.is_port() && !rival.is_port()) || (own.is_called(is_output) && is_only_input)
        };
        let is_unnamed = self.theirs.has_unnamed(self.signals);
        let leads_in_sense = makes_more_sense || (is_unnamed && self.reads_far_better());
        leads_in_sense || (self.disputes().all(is_more_like_a_pin) && !reversed.reads_far_better())
    }

    /// Two instances that keep the same time differ in some pin, which both name as one.
    fn are_side_by_side(&self) -> bool {
        self.disputes().any(|(role, ours, theirs)| {
            let pair = [ours, theirs].map(|id| &self.signals[id]);
            let is_pin = |signal: &&Signal<'_>| signal.moves() && signal.naming(role).is_pins_own();
            pair.iter().all(is_pin) && !meet_in_a_module(pair[0], pair[1])
        })
    }

    /// It does not mix the signals of two instances.
    fn is_one_set(&self) -> bool {
        let enable = &self.signals[self.ours.enable];
        let mut moving = self
            .ours
            .roles()
            .filter(|&(_, id)| self.signals[id].moves());
        moving.all(|(_, id)| meet_in_a_module(enable, &self.signals[id]))
    }

    fn is_better_named(&self) -> bool {
        let order = |(role, ours, theirs): (Role, usize, usize)| {
            rank(role, &self.signals[ours]).cmp(&rank(role, &self.signals[theirs]))
        };
        self.disputes().map(order).all(|order| order.is_ge())
            && self.disputes().map(order).any(|order| order.is_gt())
    }

    fn is_firmly_named(&self) -> bool {
        self.disputes()
            .all(|(role, ours, _)| self.signals[ours].naming(role) >= Naming::Plain)
    }
}

/// Among the pin's own names for E or RS, none is likelier: a host's may be the one with `lcd` in
/// it.
fn rank(role: Role, signal: &Signal<'_>) -> Naming {
    match role {
        Role::Enable | Role::Select => signal.naming(role).min(Naming::Loose),
        Role::Direction | Role::Data => signal.naming(role),
    }
}

/// Two signals of which one does as the other, a little later.
struct Echo<'a> {
    role: Role,
    leader: &'a Signal<'a>,
    follower: &'a Signal<'a>,
}

impl Echo<'_> {
    /// Whether the follower may only watch the pin, as a model of the module does.
    fn may_be_mere(&self) -> bool {
        // A controller's input is often called `data`, whatever its output is called.
        let may_be_input =
            self.role == Role::Data && self.leader.naming(self.role) <= Naming::Loose;
        self.stays_inside()
            || (self.has_lesser_name() && (self.follower.is_copy() || !may_be_input))
    }

    /// Whether it surely does.
    fn is_mere(&self) -> bool {
        // A controller's input is often called `rs` too.
        let firm = match self.role {
            Role::Select | Role::Direction => Naming::Explicit,
            Role::Enable | Role::Data => Naming::Plain,
        };
        let is_stranger = self.follower.naming(self.role) == Naming::None
            && self.leader.naming(self.role) >= firm;
        let signs = [
            self.has_lesser_name(),
            self.stays_inside(),
            self.follower.is_copy(),
        ];
        is_stranger || signs.into_iter().filter(|&sign| sign).count() >= 2
    }

    fn stays_inside(&self) -> bool {
        self.leader.is_port() && !self.follower.is_port()
    }

    fn has_lesser_name(&self) -> bool {
        let [follower, leader] = [self.follower, self.leader].map(|it| rank(self.role, it));
        follower < leader && leader.is_pins_own()
    }
}
