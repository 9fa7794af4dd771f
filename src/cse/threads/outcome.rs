//! How a run of threads has ended, and when two runs have ended in the same way.

use super::fingerprint::Fingerprint;
use super::{Ending, Schedule};
use crate::cse::Machine;
use crate::diagnostic::Diagnostic;
use crate::runtime::{Fault, Halt, Host, brief, chain, stringify};
use crate::term::{Name, Role, Value};

#[derive(Clone, Debug)]
pub struct Outcome {
    pub output: String,
    pub variables: Variables,
    /// One for each variable.
    pub wholes: Vec<Whole>,
    pub ending: Ending,
    pub schedule: Schedule,
    /// Of the error or the deadlock.
    pub report: Option<Diagnostic>,
    /// Stands for the error, if there is one.
    pub error: Option<Fingerprint>,
}

/// The top-level `let` variables, each with the notation of its value if it has one.
pub type Variables = Vec<(Name, Option<String>)>;

/// What a value's notation may leave out.
#[derive(Clone, Copy, Debug)]
pub struct Whole {
    digest: Fingerprint,
    pub list_length: Option<usize>,
    pub number: Option<f64>,
}

impl Whole {
    pub fn is_negative_zero(&self) -> bool {
        self.number.is_some_and(|number| number == 0.0 && number.is_sign_negative())
    }
}

impl PartialEq for Whole {
    fn eq(&self, other: &Whole) -> bool {
        self.digest == other.digest
    }
}

/// Two runs have the same outcome if they have the same key.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct OutcomeKey {
    output: String,
    variables: Fingerprint,
    ending: Ending,
    error: Option<Fingerprint>,
}

pub(in crate::cse) struct RuntimeError {
    pub report: Diagnostic,
    /// In Concurrent, it stands for the error's line, its message and the whole values that it is about.
    pub fingerprint: Fingerprint,
}

impl Machine {
    /// The values are looked at now, as other threads may yet change them.
    pub(in crate::cse) fn failure(&self, fault: &Fault, report: Diagnostic) -> RuntimeError {
        let mut fingerprint = Fingerprint::default();
        if !self.threads.is_empty() {
            fingerprint = self.digest(fault.values().into_iter().map(Some));
            fingerprint.add((&report.span.source.name, report.span.position().line));
            fingerprint.add(&report.message);
        }
        RuntimeError { report, fingerprint }
    }

    pub fn variables(&self, host: &mut dyn Host) -> Result<Variables, Halt> {
        let text = |(name, value): (Name, Option<Value>)| {
            let text = value.map(|value| match stringify(&value, self, host) {
                Ok(text) => Ok(text),
                Err(Fault::Halt(halt)) => Err(halt),
                Err(_) => Ok(brief(&value, self)),
            });
            Ok((name, text.transpose()?))
        };
        self.assignable().map(text).collect()
    }

    pub(super) fn key(&self, output: String, ending: Ending) -> OutcomeKey {
        let values: Vec<_> = self.assignable().map(|(_, value)| value).collect();
        let variables = self.digest(values.iter().map(Option::as_ref));
        let error = self.error.as_ref().map(|failure| failure.fingerprint);
        OutcomeKey { output, variables, ending, error }
    }

    pub(super) fn described(
        &self,
        key: &OutcomeKey,
        schedule: Schedule,
        host: &mut dyn Host,
    ) -> Result<Outcome, Halt> {
        let whole = |(_, value): (Name, Option<Value>)| {
            let list = value.as_ref().filter(|value| chain::is_list(value, self));
            Whole {
                digest: self.digest([value.as_ref()]),
                list_length: list.map(|list| chain::elements(list, self).count()),
                number: if let Some(Value::Number(number)) = value { Some(number) } else { None },
            }
        };
        Ok(Outcome {
            output: key.output.clone(),
            variables: self.variables(host)?,
            wholes: self.assignable().map(whole).collect(),
            ending: key.ending,
            schedule,
            report: self.error().cloned().or_else(|| self.deadlock_report()),
            error: key.error,
        })
    }

    fn assignable(&self) -> impl Iterator<Item = (Name, Option<Value>)> {
        let bindings = self.top_level().filter(|binding| binding.variable.role == Role::Let);
        bindings.map(|binding| (binding.variable.name.clone(), binding.value))
    }
}
