//! The exit codes, which scripts depend on.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Pass = 0,
    Fail = 1,
    CouldNotJudge = 2,
    Inconclusive = 3,
}
