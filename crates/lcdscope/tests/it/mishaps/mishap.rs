//! What goes wrong on a bench, and the other forms in which a bus may come.

use strum::VariantArray;

/// Those that hide nothing come first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, VariantArray)]
pub enum Mishap {
    None,
    DefaultNames,
    HalfRenamed,
    BesideOtherLines,
    UnnamedBesideOtherLines,
    AsDump,
    AsUnnamedDump,
    AsFirmware,
    LateSecondEnable,
    ResetInMidByte,
    FloatAtStart,
    StartUpAfterTraffic,
    WakeUpAsBytes,
    Stall,
    HandClocked,
    WaitWithEnableHigh,
    OtherDevices,
    HostReadsItself,
    DisplayOff,
    WriteRefused,
    StuckLine,
    ProbeFallsOff,
    BridgedLines,
    MissingLine,
    HalfOfEightBits,
    RwUnprobed,
    LostStrobes,
    LostGaps,
    LostPolls,
    BrokenFrame,
    GuessedPlace,
    FewStrobes,
    ShuffledProbes,
}

impl Mishap {
    /// The capture still shows everything.
    pub fn hides_nothing(self) -> bool {
        self < Self::StuckLine
    }

    /// No driver passes with it.
    pub fn is_fault(self) -> bool {
        matches!(
            self,
            Self::HostReadsItself | Self::DisplayOff | Self::WriteRefused
        )
    }
}
