//! The `~` lines that say what `source mark` asks of an input, and gives for it. Replaying ignores them.

use crate::stepper::Process;

/// Sums of points stay exact to six places below this.
const MOST_POINTS: f64 = 1e6;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Demands {
    pub points: Option<f64>,
    pub name: Option<String>,
    /// Feedback shows neither the input nor its answer.
    pub is_hidden: bool,
    /// What the hand-in displays does not count.
    pub only_value: bool,
    /// How far numbers may differ.
    pub within: Option<f64>,
    pub any_order: bool,
    pub process: Option<Process>,
    /// Predeclared names that the hand-in is to declare for itself.
    pub defined: Vec<String>,
    /// Library names, `loops` or `assignment`.
    pub forbidden: Vec<String>,
    pub most_calls: Option<u64>,
}

impl Demands {
    /// The words that such lines begin with.
    pub(super) const KINDS: [&str; 10] = [
        "points",
        "name",
        "hidden",
        "only value",
        "within",
        "any order",
        "process",
        "defines",
        "forbid",
        "calls at most",
    ];

    /// `None` if the line, which is given without its `~`, is no demand. It fails with the form that
    /// the line should have.
    pub(super) fn read(&mut self, line: &str) -> Option<Result<(), &'static str>> {
        let (kind, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
        let words: Vec<_> = rest.split_whitespace().collect();
        let names =
            || rest.split([' ', '\t', ',']).filter(|name| !name.is_empty()).map(str::to_owned);
        let up_to =
            |most: f64| rest.trim().parse().ok().filter(|number| (0.0..=most).contains(number));
        match (kind, &words[..]) {
            ("points", _) if let Some(points) = up_to(MOST_POINTS) => {
                self.points = Some(f64::abs(points))
            }
            ("points", _) => return Some(Err("give a number from 0 to 1000000, such as 2 or 0.5")),
            ("name", []) => return Some(Err("give the test's name")),
            ("name", _) => self.name = Some(rest.trim().to_owned()),
            ("hidden", []) => self.is_hidden = true,
            ("only", ["value"]) => self.only_value = true,
            ("within", _) if let Some(tolerance) = up_to(1.0) => self.within = Some(tolerance),
            ("within", _) => return Some(Err("give a number from 0 to 1, such as 1e-9")),
            ("any", ["order"]) => self.any_order = true,
            ("process", ["iterative"]) => self.process = Some(Process::Iterative),
            ("process", ["recursive"]) => self.process = Some(Process::Recursive),
            ("process", _) => return Some(Err("a process is `iterative` or `recursive`")),
            ("defines" | "forbid", []) => return Some(Err("give one or more names")),
            ("defines", _) => self.defined.extend(names()),
            ("forbid", _) => self.forbidden.extend(names()),
            ("calls", ["at", "most", count]) if let Ok(count) = count.replace(',', "").parse() => {
                self.most_calls = Some(count);
            }
            ("calls", _) => return Some(Err("write `~ calls at most N`, with a whole number")),
            _ => return None,
        }
        Some(Ok(()))
    }

    /// Whether they are about how the result comes about.
    pub fn watches_code(&self) -> bool {
        self.process.is_some() || self.most_calls.is_some() || !self.forbidden.is_empty()
    }

    /// These, with what the more general demands add to them.
    pub fn or(&self, general: &Demands) -> Demands {
        Demands {
            points: self.points.or(general.points),
            name: self.name.clone().or(general.name.clone()),
            is_hidden: self.is_hidden || general.is_hidden,
            only_value: self.only_value || general.only_value,
            within: self.within.or(general.within),
            any_order: self.any_order || general.any_order,
            process: self.process.or(general.process),
            defined: [&general.defined[..], &self.defined].concat(),
            forbidden: [&general.forbidden[..], &self.forbidden].concat(),
            most_calls: self.most_calls.or(general.most_calls),
        }
    }
}
