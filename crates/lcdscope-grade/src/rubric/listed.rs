//! The rules that a criterion lists, by name or by group.
//!
//! A group's *own* rules are fixed, and each has an equal share of the points. From version 2 of
//! the rubric, a group is also *open*: it takes in every other error rule of its kind, including
//! those of later releases. Such a rule costs one share if it is broken and has none of its own, so
//! that a new rule changes no mark of a driver that keeps it.

use lcdscope_check::{Group, Level, RuleId, RuleResult, Traits};
use lcdscope_core::{Error, Result, did_you_mean};

/// The version of the rubric from which groups are open.
const OPEN_GROUPS: u32 = 2;

#[derive(Debug, Clone)]
pub(crate) struct Listed {
    /// Each once, in the order of reports.
    pub own: Vec<RuleId>,
    open_groups: Vec<Group>,
}

impl Listed {
    pub fn new(names: &[String], version: u32) -> Result<Self> {
        let mut own = Vec::new();
        let mut open_groups = Vec::new();
        for name in names {
            let id = name.trim().to_lowercase();
            if let Some(rule) = RuleId::with_id(&id) {
                own.push(rule);
            } else if let Some(group) = Group::all().find(|group| group.id() == id) {
                own.extend(RuleId::in_group(group));
                open_groups.extend((version >= OPEN_GROUPS).then_some(group));
            } else {
                let groups = Group::all().map(Group::id);
                let choices = groups.chain(RuleId::ALL.map(RuleId::id));
                let error = Error::invalid(format!("there is no rule or group `{name}`"));
                return Err(error.help(did_you_mean(name, choices)));
            }
        }
        own.sort();
        own.dedup();
        Ok(Self { own, open_groups })
    }

    /// Whether one of its open groups takes the rule in.
    pub fn takes_in(&self, result: &RuleResult) -> bool {
        let group = open_group_of(result.id, result.level);
        group.is_some_and(|group| self.open_groups.contains(&group))
    }
}

/// `level` is the rule's after any denial. An error rule that is a group's own needs no other.
fn open_group_of(id: RuleId, level: Level) -> Option<Group> {
    let rule = id.rule();
    let is_settled = rule.level == Level::Error && rule.group.is_some();
    if level != Level::Error || is_settled {
        return None;
    }
    let is_electrical = rule.bus_interval().is_some() || id.has(Traits::NEEDS_VOLTS);
    Some(if is_electrical {
        Group::Bus
    } else {
        Group::Protocol
    })
}
