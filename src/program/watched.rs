//! Linking under a host's limits, for a text that may be long.

use std::rc::Rc;

use super::{Linker, Program, TopLevel};
use crate::diagnostic::{Diagnostic, Phase};
use crate::runtime::{Fault, Host};
use crate::source::Source;
use crate::syntax::{self, FilePart, LastSemicolon, Watch};

/// A linker that the host can stop.
pub struct Watched<'a> {
    linker: &'a mut Linker,
    host: &'a mut dyn Host,
}

impl Linker {
    pub fn watched_by<'a>(&'a mut self, host: &'a mut dyn Host) -> Watched<'a> {
        Watched { linker: self, host }
    }
}

impl Watched<'_> {
    pub fn link_file(self, source: &Rc<Source>) -> Result<Program, Diagnostic> {
        self.run(source, |linker, watch| {
            linker.link(source, LastSemicolon::Required, TopLevel::File, watch)
        })
    }

    pub fn link_input(
        self,
        source: &Rc<Source>,
        last_semicolon: LastSemicolon,
    ) -> Result<Program, Diagnostic> {
        self.run(source, |linker, watch| {
            linker.link(source, last_semicolon, TopLevel::Prompt, watch)
        })
    }

    /// Refuses what `link_file` does, but with every fault, in the order of the text.
    pub fn check_file(self, source: &Rc<Source>) -> Result<(), Diagnostic> {
        self.run(source, |linker, watch| linker.list_faults(source, watch))
    }

    pub fn split_at_redeclarations(self, source: &Rc<Source>) -> Result<Vec<FilePart>, Diagnostic> {
        self.run(source, |linker, watch| {
            syntax::split_at_redeclarations(source, linker.language, watch)
        })
    }

    fn run<T>(
        self,
        source: &Rc<Source>,
        work: impl FnOnce(&mut Linker, &Watch) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let Watched { linker, host } = self;
        Watch::over(|bytes| host.poll(bytes), |watch| work(linker, watch)).unwrap_or_else(|halt| {
            let halted =
                Diagnostic::new(Phase::Runtime, &source.span(0..0), Fault::Halt(halt).message());
            Err(halted.note("it was still being read and checked, and none of it has run"))
        })
    }
}
