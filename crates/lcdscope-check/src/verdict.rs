//! Three verdicts, because samples are not times.

use lcdscope_capture::Span;
use serde::{Deserialize, Serialize};

/// Ordered from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Pass,
    Inconclusive,
    Fail,
}

impl Verdict {
    pub fn id(self) -> &'static str {
        RuleVerdict::from(self).id()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RuleVerdict {
    Pass,
    Fail,
    Inconclusive,
    Warning,
    Allowed,
    NotChecked,
}

impl RuleVerdict {
    pub fn id(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Inconclusive => "inconclusive",
            Self::Warning => "warning",
            Self::Allowed => "allowed",
            Self::NotChecked => "not-checked",
        }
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Bound {
    Minimum,
    Maximum,
}

impl Bound {
    /// Positive on the safe side of the limit.
    #[inline]
    pub fn margin(self, measured: Span, limit: Span) -> Span {
        if self == Self::Minimum { measured - limit } else { limit - measured }
    }

    /// The true interval lies strictly within `measured` ± `uncertainty`, or is `measured` if that is zero.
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
        let judge =
            |bound: Bound, ps, period| bound.judge(Span::from_ps(ps), Span::from_ps(period), Span::from_ps(100));
        assert_eq!(
            [90, 91, 109, 110].map(|ps| judge(Bound::Minimum, ps, 10)),
            [Fail, Inconclusive, Inconclusive, Pass]
        );
        assert_eq!(
            [90, 91, 109, 110].map(|ps| judge(Bound::Maximum, ps, 10)),
            [Pass, Inconclusive, Inconclusive, Fail]
        );
        assert_eq!([99, 100].map(|ps| judge(Bound::Minimum, ps, 0)), [Fail, Pass]);
        assert_eq!([100, 101].map(|ps| judge(Bound::Maximum, ps, 0)), [Pass, Fail]);
    }
}
