//! What the decoder tells its listener.

use lcdscope_core::{Result, Time};

use super::hold::Hold;
use super::polls::FoldedPolls;
use super::strobe::Strobe;
use super::transfer::Transfer;
use crate::bus::setup::Setup;
use crate::lcd::module::Module;
use crate::pin::{PinChange, Pins};

/// Hears a capture in time order. At a fall of E come the strobe, any transfer, any hold that ends
/// at once, and then the change itself.
pub trait Listener {
    /// Comes once, before everything else.
    fn begin(&mut self, _setup: &Setup) -> Result<()> {
        Ok(())
    }

    /// The supply came up.
    fn power_on(&mut self, _at: Time) {}

    /// A bridge has refused a write for the first time. This comes ahead of the changes near it.
    fn first_refusal(&mut self, _at: Time) {}

    /// Any pulse of E, stray ones too.
    fn strobe(&mut self, _strobe: &Strobe) {}

    /// The capture ends with E high. The strobe's `fall` is that end, and it has latched nothing.
    fn unfinished_strobe(&mut self, _strobe: &Strobe) {}

    /// `module` has taken the transfer in.
    fn transfer(&mut self, _transfer: &Transfer, _module: &Module) {}

    /// A hold has ended. Stray pulses have none.
    fn hold(&mut self, _hold: &Hold<'_>) {}

    /// Nothing has `moved` in the first change, which gives the starting levels.
    fn change(&mut self, _change: &PinChange, _moved: Pins) {}

    /// Among how many of the next changes it lets polls be folded. With none, it hears each singly.
    fn foldable_changes(&self) -> usize {
        0
    }

    /// Stands for the changes, strobes, transfers and holds of several polls.
    fn folded_polls(&mut self, _polls: &FoldedPolls<'_>) {}

    /// From here on the bus is read twice. A listener that wants the second reading too copies
    /// its state now.
    fn fork(&mut self) {}

    /// That copy, which hears the bus as the driver meant it.
    fn second_reading(&mut self) -> Option<&mut dyn Listener> {
        None
    }

    /// Comes after each batch of changes: the place to write out, and to fail.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Listener for () {
    fn foldable_changes(&self) -> usize {
        usize::MAX
    }
}

/// Implements [`Listener`] by telling each listener in each of some iterators. Each is lent a copy,
/// so that an event stays in registers unless a `dyn` listener is there to hear it.
macro_rules! forward {
    ($self:ident => $($target:expr),+) => {
        fn begin(&mut $self, setup: &Setup) -> Result<()> {
            $(for listener in $target { listener.begin(setup)?; })+
            Ok(())
        }

        fn power_on(&mut $self, at: Time) {
            $(for listener in $target { listener.power_on(at); })+
        }

        fn first_refusal(&mut $self, at: Time) {
            $(for listener in $target { listener.first_refusal(at); })+
        }

        #[inline(always)]
        fn strobe(&mut $self, strobe: &Strobe) {
            $(for listener in $target { listener.strobe(&strobe.to_owned()); })+
        }

        #[inline(always)]
        fn transfer(&mut $self, transfer: &Transfer, module: &Module) {
            $(for listener in $target { listener.transfer(&transfer.to_owned(), module); })+
        }

        #[inline(always)]
        fn hold(&mut $self, hold: &Hold<'_>) {
            $(for listener in $target { listener.hold(&hold.to_owned()); })+
        }

        #[inline(always)]
        fn change(&mut $self, change: &PinChange, moved: Pins) {
            $(for listener in $target { listener.change(change, moved); })+
        }

        #[inline(always)]
        fn folded_polls(&mut $self, polls: &FoldedPolls<'_>) {
            $(for listener in $target { listener.folded_polls(&polls.to_owned()); })+
        }

        fn unfinished_strobe(&mut $self, strobe: &Strobe) {
            $(for listener in $target { listener.unfinished_strobe(strobe); })+
        }

        fn fork(&mut $self) {
            $(for listener in $target { listener.fork(); })+
        }

        fn second_reading(&mut $self) -> Option<&mut dyn Listener> {
            None$(.or($target.into_iter().find_map(|listener| listener.second_reading())))+
        }

        fn flush(&mut $self) -> Result<()> {
            $(for listener in $target { listener.flush()?; })+
            Ok(())
        }
    };
}

impl<A: Listener, B: Listener> Listener for (A, B) {
    forward!(self => [&mut self.0], [&mut self.1]);

    #[inline(always)]
    fn foldable_changes(&self) -> usize {
        self.0.foldable_changes().min(self.1.foldable_changes())
    }
}

impl<L: Listener> Listener for Option<L> {
    forward!(self => self.iter_mut());

    #[inline(always)]
    fn foldable_changes(&self) -> usize {
        self.as_ref().map_or(usize::MAX, L::foldable_changes)
    }
}

impl<L: Listener + ?Sized> Listener for &mut L {
    forward!(self => [&mut **self]);

    #[inline(always)]
    fn foldable_changes(&self) -> usize {
        L::foldable_changes(self)
    }
}
