//! Turns the list of rules into [`RuleId`](super::RuleId), and one struct that runs them all with
//! no dynamic dispatch.

macro_rules! rules {
    ($($id:ident => $file:ident,)*) => {
        /// A rule. The order is that of reports.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum RuleId {
            $(
                #[doc = concat!("The rule in `rules/", stringify!($file), ".rs`.")]
                $id,
            )*
        }

        impl RuleId {
            /// How many there are, for arrays that are indexed by rule.
            pub const COUNT: usize = [$(Self::$id),*].len();
            /// All of them, in order.
            pub const ALL: [Self; Self::COUNT] = [$(Self::$id),*];

            /// Its text and its traits.
            pub fn rule(self) -> &'static Rule {
                match self {
                    $(Self::$id => &$file::RULE,)*
                }
            }
        }

        /// Each rule's state, and its tally by [`RuleId`].
        #[derive(Clone)]
        pub(crate) struct Rules {
            pub tallies: [Tally; RuleId::COUNT],
            $($file: $file::State,)*
        }

        impl Rules {
            pub fn new(tallies: [Tally; RuleId::COUNT]) -> Self {
                Self { tallies, $($file: Default::default(),)* }
            }

            #[inline(always)]
            pub fn strobe(&mut self, strobe: &Strobe, context: &Context) {
                $(self.$file.pulse(strobe, context, &mut self.tallies[RuleId::$id as usize]);)*
                if strobe.stray.is_none() {
                    $(self.$file.strobe(strobe, context, &mut self.tallies[RuleId::$id as usize]);)*
                }
            }

            pub fn unfinished_strobe(&mut self, strobe: &Strobe, context: &Context) {
                $(
                    let tally = &mut self.tallies[RuleId::$id as usize];
                    self.$file.unfinished_strobe(strobe, context, tally);
                )*
            }

            pub fn traced_strobe(&mut self, strobe: &Strobe, scope: &Scope, context: &Context) {
                $(
                    let tally = &mut self.tallies[RuleId::$id as usize];
                    self.$file.traced_strobe(strobe, scope, context, tally);
                )*
            }

            #[inline(always)]
            pub fn transfer(&mut self, transfer: &Transfer, last: &Subject, context: &Context) {
                $(
                    let tally = &mut self.tallies[RuleId::$id as usize];
                    self.$file.transfer(transfer, last, context, tally);
                )*
            }

            #[inline(always)]
            pub fn executed(&mut self, transfer: &Transfer, module: &Module) {
                $(self.$file.executed(transfer, module);)*
            }

            #[inline(always)]
            pub fn hold(&mut self, hold: &Hold<'_>, context: &Context) {
                $(self.$file.hold(hold, context, &mut self.tallies[RuleId::$id as usize]);)*
            }

            #[inline(always)]
            pub fn simulated_change(&mut self, change: &PinChange, moved: Pins) {
                $(
                    let tally = &mut self.tallies[RuleId::$id as usize];
                    self.$file.simulated_change(change, moved, tally);
                )*
            }

            pub fn power_on(&mut self, at: Time) {
                $(self.$file.power_on(at);)*
            }

            pub fn first_refusal(&mut self, at: Time) {
                $(self.$file.first_refusal(at);)*
            }

            pub fn landmarks(&self) -> Vec<Time> {
                let mut landmarks = Vec::new();
                $(landmarks.extend(self.$file.landmarks());)*
                landmarks
            }

            pub fn start_up(&mut self, start_up: &StartUp, context: &Context) {
                $(self.$file.start_up(start_up, context, &mut self.tallies[RuleId::$id as usize]);)*
            }

            pub fn finish(&mut self, end: &End<'_>, context: &Context) {
                $(self.$file.finish(end, context, &mut self.tallies[RuleId::$id as usize]);)*
            }
        }
    };
}

pub(super) use rules;
