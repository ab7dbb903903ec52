//! The signals of a dump that could be pins. Those that never differ are one.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::ops::{Index, Range};

use lcdscope_core::{Channel, Survey, SurveyedLine};
use lcdscope_hd44780::{MapKey, Pin};

use super::names::{self, Naming, Role};
use super::trace::Trace;
use crate::wiring::names::recognise;
use crate::wiring::vectors::{self, data_pins};

/// RS, R/W and E may be bundled in a vector this wide.
const WIDEST_BUNDLE: usize = 3;

/// One of the names that a signal goes by.
pub(super) struct Alias<'a> {
    pub scope: &'a str,
    /// Without an index, for a vector.
    pub name: String,
    /// Lowest bit first.
    pub channels: Vec<usize>,
    /// By [`Role`].
    namings: [Naming; Role::ALL.len()],
}

impl Alias<'_> {
    pub fn full_name(&self) -> String {
        let dot = if self.scope.is_empty() { "" } else { "." };
        format!("{}{dot}{}", self.scope, self.name)
    }
}

pub(super) struct Signal<'a> {
    pub aliases: Vec<Alias<'a>>,
    /// Those of its busiest bit.
    pub edges: u64,
    /// The same bits in the other order, where the declaration leaves that open.
    pub mirror: Option<usize>,
    /// By [`Role`]: a place among the aliases. A clock has thousands.
    best_aliases: [usize; Role::ALL.len()],
    inverted: u16,
    trace: OnceCell<Trace>,
}

impl<'a> Signal<'a> {
    pub fn width(&self) -> usize {
        self.aliases[0].channels.len()
    }

    pub fn moves(&self) -> bool {
        self.edges > 0
    }

    /// The firmest, and of those the outermost.
    pub fn alias_for(&self, role: Role) -> &Alias<'a> {
        &self.aliases[self.best_aliases[role as usize]]
    }

    fn add_alias(&mut self, alias: Alias<'a>) {
        for role in Role::ALL {
            let standing = |it: &Alias<'_>| (it.namings[role as usize], Reverse(it.scope.len()));
            if standing(&alias) > standing(self.alias_for(role)) {
                self.best_aliases[role as usize] = self.aliases.len();
            }
        }
        self.aliases.push(alias);
    }

    pub fn naming(&self, role: Role) -> Naming {
        self.alias_for(role).namings[role as usize]
    }

    pub fn scopes(&self) -> impl Iterator<Item = &'a str> {
        self.aliases.iter().map(|alias| alias.scope)
    }

    /// It is seen from both sides of some module's boundary.
    pub fn is_port(&self) -> bool {
        self.scopes().any(|scope| scope != self.aliases[0].scope)
    }

    pub fn is_copy(&self) -> bool {
        self.aliases.iter().all(|alias| names::is_copy(&alias.name))
    }

    pub fn is_called(&self, test: fn(&str) -> bool) -> bool {
        self.aliases.iter().any(|alias| test(&alias.name))
    }

    /// Whether it is seen in some module inside `scope`.
    pub fn goes_below(&self, scope: &str) -> bool {
        let is_below = |other: &str| {
            let rest = other.strip_prefix(scope).unwrap_or_default();
            rest.starts_with('.') || (scope.is_empty() && !rest.is_empty())
        };
        self.scopes().any(is_below)
    }
}

/// A signal is known by its place among these.
pub(super) struct Signals<'a> {
    pub channels: &'a [Channel],
    pub survey: &'a Survey,
    all: Vec<Signal<'a>>,
    /// By the fingerprints of their bits. Signals that stand still are told apart by name.
    known: HashMap<(Vec<u64>, String), usize>,
    pub by_scope: BTreeMap<&'a str, Vec<usize>>,
}

impl<'a> Index<usize> for Signals<'a> {
    type Output = Signal<'a>;

    fn index(&self, id: usize) -> &Signal<'a> {
        &self.all[id]
    }
}

impl<'a> Signals<'a> {
    pub fn new(channels: &'a [Channel], survey: &'a Survey) -> Self {
        let mut signals = Self {
            channels,
            survey,
            all: Vec::new(),
            known: HashMap::new(),
            by_scope: BTreeMap::new(),
        };
        for (index, channel) in channels.iter().enumerate() {
            if vectors::split_index(&channel.name).is_none() {
                signals.add(channel.name.clone(), vec![index]);
            }
        }
        for vector in vectors::all(channels) {
            signals.add_vector(&vector);
        }
        for (stem, bits) in numbered_families(channels) {
            signals.add(stem, bits);
        }
        for members in signals.by_scope.values_mut() {
            members.sort_unstable();
            members.dedup();
        }
        signals
    }

    fn add_vector(&mut self, vector: &vectors::Vector<'_>) {
        let (stem, bits) = (vector.stem.to_owned(), vector.channels());
        match bits.len() {
            1 => _ = self.add(stem, bits),
            2..=WIDEST_BUNDLE => {
                for bit in bits {
                    self.add(self.channels[bit].name.clone(), vec![bit]);
                }
            }
            width if data_pins(width).is_some() => {
                let mirrored = bits.iter().rev().copied().collect();
                let id = self.add(stem.clone(), bits);
                if vector.is_ascending()
                    && let Some((id, mirror)) = id.zip(self.add(stem, mirrored))
                    && id != mirror
                {
                    self.all[id].mirror = Some(mirror);
                    self.all[mirror].mirror = Some(id);
                }
            }
            _ => {}
        }
    }

    /// `None` for one that neither moves nor has a pin's name.
    fn add(&mut self, name: String, channels: Vec<usize>) -> Option<usize> {
        let is_vector = channels.len() > 1;
        let namings = Role::ALL.map(|role| match (role == Role::Data) == is_vector {
            true => names::naming(&name, role),
            false => Naming::None,
        });
        let mut signal = self.signal(name, channels, namings);
        let is_named = namings.iter().any(|naming| naming.is_pins_own());
        if !signal.moves() && !is_named {
            return None;
        }
        let alias = &signal.aliases[0];
        let scope = alias.scope;
        let idle_name = if signal.moves() { "" } else { &alias.name };
        let key = (self.fingerprints(&alias.channels), idle_name.to_lowercase());
        let id = *self.known.entry(key).or_insert(self.all.len());
        match self.all.get_mut(id) {
            Some(known) => known.add_alias(signal.aliases.remove(0)),
            None => self.all.push(signal),
        }
        self.by_scope.entry(scope).or_default().push(id);
        Some(id)
    }

    /// Adds what the user has named for a role. It belongs to the scopes of its twins.
    pub fn add_given(&mut self, channels: Vec<usize>, inverted: u16) -> usize {
        let namings = [Naming::Explicit; Role::ALL.len()];
        let twin = self
            .known
            .get(&(self.fingerprints(&channels), String::new()));
        let other_scopes = twin.iter().flat_map(|&&twin| self.all[twin].scopes());
        let name = &self.channels[channels[0]].name;
        let mut signal = self.signal(name.clone(), channels.clone(), namings);
        signal.inverted = inverted;
        signal.aliases.extend(other_scopes.map(|scope| Alias {
            scope,
            name: name.clone(),
            channels: channels.clone(),
            namings,
        }));
        self.all.push(signal);
        self.all.len() - 1
    }

    fn signal(
        &self,
        name: String,
        channels: Vec<usize>,
        namings: [Naming; Role::ALL.len()],
    ) -> Signal<'a> {
        let edges = channels.iter().map(|&bit| self.survey.lines[bit].edges);
        Signal {
            edges: edges.max().unwrap_or(0),
            aliases: vec![Alias {
                scope: &self.channels[channels[0]].scope,
                name,
                channels,
                namings,
            }],
            mirror: None,
            best_aliases: Default::default(),
            inverted: 0,
            trace: OnceCell::new(),
        }
    }

    fn fingerprints(&self, channels: &[usize]) -> Vec<u64> {
        let lines = channels.iter().map(|&bit| self.survey.lines[bit]);
        lines.map(|line| line.fingerprint).collect()
    }

    pub fn ids(&self) -> Range<usize> {
        0..self.all.len()
    }

    /// Those of one bit that move.
    pub fn wires_among(&self, members: &[usize]) -> impl Iterator<Item = usize> {
        let is_wire = |&id: &usize| self.all[id].width() == 1 && self.all[id].moves();
        members.iter().copied().filter(is_wire)
    }

    pub fn trace(&self, id: usize) -> &Trace {
        let signal = &self.all[id];
        let build = || Trace::of(self.survey, &signal.aliases[0].channels, signal.inverted);
        signal.trace.get_or_init(build)
    }

    /// A channel that is named as `pin` and moves, in the scope that `enable` is named in.
    pub fn moving_beside(&self, enable: usize, pin: Pin) -> Option<usize> {
        let scope = self.all[enable].alias_for(Role::Enable).scope;
        let is_it = |(channel, line): (&Channel, &SurveyedLine)| {
            &*channel.scope == scope
                && line.edges > 0
                && recognise(channel).is_some_and(|claim| claim.key == MapKey::Pin(pin))
        };
        self.channels.iter().zip(&self.survey.lines).position(is_it)
    }
}

/// Single wires such as `lcd_4` to `lcd_7`: the name without its digit, and four or eight channels.
fn numbered_families(channels: &[Channel]) -> Vec<(String, Vec<usize>)> {
    let mut families: BTreeMap<(&str, String), BTreeMap<u32, usize>> = BTreeMap::new();
    for (index, Channel { name, scope, .. }) in channels.iter().enumerate() {
        let Some(place) = name.rfind(|letter: char| letter.is_ascii_digit()) else {
            continue;
        };
        let (before, after) = (&name[..place], &name[place + 1..]);
        if name.ends_with(']') || before.ends_with(|letter: char| letter.is_ascii_digit()) {
            continue;
        }
        let digit = u32::from(name.as_bytes()[place] - b'0');
        let family = families.entry((scope, format!("{before}{after}")));
        family.or_default().insert(digit, index);
    }
    let is_bus = |members: &BTreeMap<u32, usize>| {
        let digits = || members.keys().copied();
        [0..4, 4..8, 0..8]
            .into_iter()
            .any(|range| digits().eq(range))
    };
    let buses = families.into_iter().filter(|(_, members)| is_bus(members));
    buses
        .map(|((_, stem), members)| (stem, members.into_values().collect()))
        .collect()
}
