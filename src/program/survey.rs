//! Lists all the static faults of a file, without those that only follow from another.

use std::rc::Rc;

use super::{Linker, Needs, TopLevel};
use crate::diagnostic::{Diagnostic, Phase};
use crate::source::Source;
use crate::syntax::{self, LastSemicolon, Survey, Watch};
use crate::term::{Kind, Term};
use crate::typecheck;

impl Linker {
    pub(super) fn list_faults(
        &mut self,
        source: &Rc<Source>,
        watch: &Watch,
    ) -> Result<(), Diagnostic> {
        let linked = self.link(source, LastSemicolon::Required, TopLevel::File, watch);
        let Err(first) = linked else { return Ok(()) };
        // The type checker lists its own, and Yocto's grammar is checked as a whole.
        if first.phase != Phase::Static || self.language.is_yocto() || watch.stops() {
            return Err(first);
        }
        let mut survey = syntax::survey(source, self.language, watch);
        if let Some(program) = survey.program.take().map(|parsed| typecheck::erase(&parsed)) {
            self.survey_names(program, &mut survey, watch);
        }
        let mut faults = survey.faults;
        faults.push(first.clone());
        // Those in imported files come first, as the imports do.
        let place = |fault: &Diagnostic| {
            let file = &fault.span.source;
            (Rc::ptr_eq(file, source), file.name.clone(), fault.span.range().start)
        };
        faults.sort_by_cached_key(place);
        faults.dedup_by_key(|fault| place(fault));
        Err(Diagnostic::listed(faults).unwrap_or(first))
    }

    fn survey_names(&mut self, program: Term, survey: &mut Survey, watch: &Watch) {
        let source = &program.span().source;
        self.excused = Some(Default::default());
        self.modules.start_at(source, self.access.disk.system);
        let mut statements = Vec::new();
        for statement in program.statements() {
            let alone = program.with_kind(Kind::Block(vec![statement.clone()]));
            if let Kind::Import(import) = statement.kind()
                && let Err(fault) = self.link_imports(&alone, &mut Needs::default(), watch)
            {
                survey.faults.extend(fault.separate());
                survey.doubtful.extend(import.names.iter().map(|alias| alias.inner.name.clone()));
                self.modules.start_at(source, self.access.disk.system);
            } else {
                statements.push(statement.clone());
            }
        }
        self.excused = Some(std::mem::take(&mut survey.doubtful));
        let rest = program.with_kind(Kind::Block(statements));
        drop(program);
        if let Err(fault) = self.resolve(rest, TopLevel::File, &mut Needs::default(), watch) {
            survey.faults.extend(fault.separate());
        }
        self.excused = None;
    }
}

#[cfg(test)]
mod tests;
