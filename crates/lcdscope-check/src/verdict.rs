//! Three verdicts, because samples are not times.

use lcdscope_core::Span;
use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

/// On a measurement or a whole capture. Ordered from best to worst.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, IntoStaticStr,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Verdict {
    /// It holds, wherever between the samples the edges were.
    Pass,
    /// The capture cannot tell.
    Inconclusive,
    /// It is broken, wherever between the samples the edges were.
    Fail,
}

impl Verdict {
    /// What can be said when either of two verdicts may be the true one.
    pub fn agreed_with(self, other: Self) -> Self {
        if self == other {
            self
        } else {
            Self::Inconclusive
        }
    }

    /// As in reports.
    pub fn id(self) -> &'static str {
        self.into()
    }
}

/// On one rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum RuleVerdict {
    /// It holds.
    Pass,
    /// It is an error rule, and is broken.
    Fail,
    /// The capture cannot tell.
    Inconclusive,
    /// It is a warning rule, and is broken.
    Warning,
    /// It is broken or in doubt, and was allowed.
    Allowed,
    /// The capture never exercised it.
    NotChecked,
}

impl RuleVerdict {
    /// As in reports.
    pub fn id(self) -> &'static str {
        self.into()
    }
}

impl From<Verdict> for RuleVerdict {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass => Self::Pass,
            Verdict::Inconclusive => Self::Inconclusive,
            Verdict::Fail => Self::Fail,
        }
    }
}

/// How much a rule counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Level {
    /// It decides the verdict.
    Error,
    /// It is only reported.
    Warning,
}

impl Level {
    /// As in reports.
    pub fn id(self) -> &'static str {
        self.into()
    }
}

/// Which side of a limit is safe.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Bound {
    /// Longer is safe.
    Minimum,
    /// Shorter is safe.
    Maximum,
}

impl Bound {
    /// Positive on the safe side of the limit.
    #[inline]
    pub fn margin(self, measured: Span, limit: Span) -> Span {
        if self == Self::Minimum {
            measured - limit
        } else {
            limit - measured
        }
    }

    /// Whichever of two measurements is nearer the unsafe side.
    #[inline]
    pub fn tighter(self, one: Span, other: Span) -> Span {
        if self == Self::Minimum {
            one.min(other)
        } else {
            one.max(other)
        }
    }

    /// The true interval lies strictly within `measured` ± `uncertainty`, or is `measured` if that
    /// is zero.
    #[inline]
    pub fn judge(self, measured: Span, uncertainty: Span, limit: Span) -> Verdict {
        match self.margin(measured, limit) {
            margin if margin >= uncertainty => Verdict::Pass,
            margin if margin <= -uncertainty => Verdict::Fail,
            _ => Verdict::Inconclusive,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::*;
    use super::*;

    #[test]
    fn each_boundary_falls_on_the_specified_side() {
        let judge = |bound: Bound, ps, period| {
            bound.judge(Span::from_ps(ps), Span::from_ps(period), Span::from_ps(100))
        };
        assert_eq!(
            [90, 91, 109, 110].map(|ps| judge(Bound::Minimum, ps, 10)),
            [Fail, Inconclusive, Inconclusive, Pass]
        );
        assert_eq!(
            [90, 91, 109, 110].map(|ps| judge(Bound::Maximum, ps, 10)),
            [Pass, Inconclusive, Inconclusive, Fail]
        );
        assert_eq!(
            [99, 100].map(|ps| judge(Bound::Minimum, ps, 0)),
            [Fail, Pass]
        );
        assert_eq!(
            [100, 101].map(|ps| judge(Bound::Maximum, ps, 0)),
            [Pass, Fail]
        );
    }
}
