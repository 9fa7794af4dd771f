//! What the unit tests share, and the properties that span several modules.

mod generate;
mod properties;

use proptest::test_runner::{Config, RngSeed};

pub use generate::{Features, any_program, programs};

use crate::diagnostic::Diagnostic;
use crate::language::{Choice, Language};
use crate::program::{Access, Linker, Program};
use crate::runtime::{Halt, Host, Input, Number, Output};
use crate::source::Source;
use crate::stepper::{Rules, Settings, Stepper};
use crate::styled::Styled;
use crate::view::steps::{Findings, Job, Screen, StepOptions};
use crate::view::{Format, export};
use crate::vm::Machine;

/// The same cases on every run. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make a longer or another run.
/// A property fails if it discards many cases, as the fault may be what makes it discard them.
pub fn seeded(cases: u32) -> Config {
    let (given, is_set) = (Config::default(), |name| std::env::var_os(name).is_some());
    let cases = if is_set("PROPTEST_CASES") { given.cases } else { cases };
    let most_discarded = 10 + cases / 3;
    Config {
        cases,
        rng_seed: if is_set("PROPTEST_RNG_SEED") { given.rng_seed } else { RngSeed::Fixed(2026) },
        failure_persistence: None,
        max_global_rejects: most_discarded,
        max_local_rejects: most_discarded,
        ..given
    }
}

/// Keeps the output, and interrupts a program after some polls.
pub struct TestHost {
    pub output: String,
    pub polls_left: usize,
}

impl TestHost {
    pub fn patient() -> TestHost {
        TestHost { output: String::new(), polls_left: usize::MAX }
    }

    pub fn impatient() -> TestHost {
        TestHost { output: String::new(), polls_left: 60 }
    }
}

impl Output for TestHost {
    fn display(&mut self, line: &str) {
        self.output += &format!("{line}\n");
    }
}

impl Input for TestHost {
    fn number(&mut self, wanted: Number) -> f64 {
        if let Number::Random = wanted { 0.5 } else { 0.0 }
    }
}

impl Host for TestHost {
    fn output(&mut self) -> &mut dyn Output {
        self
    }

    fn input(&mut self) -> &mut dyn Input {
        self
    }

    fn poll(&mut self, _: usize) -> Result<(), Halt> {
        self.polls_left = self.polls_left.checked_sub(1).ok_or(Halt::Interrupted)?;
        Ok(())
    }
}

impl Screen for TestHost {
    fn print(&mut self, text: &Styled) {
        self.display(&text.text());
    }

    fn width(&self) -> usize {
        100
    }

    fn has_colour(&self) -> bool {
        false
    }

    fn earlier_answer(&mut self) -> Option<Option<String>> {
        None
    }

    fn findings(&mut self) -> Option<&mut Vec<Findings>> {
        None
    }
}

/// What `step --print` gives, or `None` if the program was interrupted.
pub fn listing(program: &Program, options: &StepOptions, settings: Settings) -> Option<String> {
    let mut screen = TestHost { polls_left: 2000, ..TestHost::patient() };
    let job = Job { program, earlier: None, options, settings, notices: &[] };
    export(&job, Format::Text, &mut screen);
    (screen.polls_left > 0).then_some(screen.output)
}

/// From a header's words, such as `chapter=2 variant=lazy`.
pub fn language(header: &str) -> Language {
    Choice::from_header(&format!("// {header}")).unwrap().language().unwrap()
}

/// `library` tells whether the library goes by its code, rather than by its equations.
pub fn settings(language: Language, library: bool) -> Settings {
    let plain = Settings::plain(language);
    Settings { rules: Rules { library, ..plain.rules }, ..plain }
}

pub fn link(text: &str, language: Language) -> Result<Program, Diagnostic> {
    Linker::new(language, Access::default()).link_file(&Source::input(text))
}

/// All that can be seen of a run: its output, and its value or its error's line and message.
#[derive(Debug, PartialEq, Eq)]
pub struct Observed {
    pub output: String,
    pub outcome: Result<String, (usize, String)>,
}

/// `None` if the program was interrupted.
pub fn observe(
    mut host: TestHost,
    run: impl FnOnce(&mut TestHost) -> Result<String, Diagnostic>,
) -> Option<Observed> {
    let outcome =
        run(&mut host).map_err(|error| (error.span.position().line, error.message.clone()));
    (host.polls_left > 0).then_some(Observed { output: host.output, outcome })
}

pub fn on_vm(program: &Program, host: TestHost) -> Option<Observed> {
    observe(host, |host| {
        let mut machine = Machine::new(program.language);
        let value = machine.run(program, host, |_| {})?;
        crate::session::value_text(&mut machine, value, program, host)
    })
}

pub fn on_cse(program: &Program, host: TestHost) -> Option<Observed> {
    observe(host, |host| crate::cse::evaluate(program, host))
}

pub fn on_stepper(program: &Program, host: TestHost) -> Option<Observed> {
    observe(host, |host| {
        Stepper::new(program, None, Settings::plain(program.language), host).finish(host)
    })
}

/// Runs a test on a stack as large as the program's own.
pub fn with_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(test).unwrap().join().unwrap();
}
