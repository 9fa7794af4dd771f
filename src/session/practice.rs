//! `:practice`: the user reduces an expression, and each line is checked as it is typed.

use super::{Failure, Run, Session};
use crate::runtime::Input;
use crate::source::Source;
use crate::styled::{Style, Styled, counted};
use crate::term::{Layout, Term};
use crate::verify::{self, Extent, Reduction, Verdict};
use crate::view::steps::{Screen, StepOptions};

/// It stands where each line is typed.
const ARROW: &str = "→";

struct Practice {
    reduction: Reduction,
    /// Whether the redex of this line has been pointed out.
    has_hint: bool,
    mistakes: usize,
    steps_given: usize,
}

impl Session {
    pub(super) fn practise(
        &mut self,
        options: StepOptions,
        text: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        verify::check_language(self.language())?;
        let program = self.program_to_step(text, ":practice", options.simplify, run)?;
        verify::check_is_expression(&program)?;
        let rules = options.settings(&self.linker)?.rules;
        let reduction =
            Reduction::new(&program, Some(&self.machine), (rules, Extent::LastStatement), run)?;
        let mut practice = Practice { reduction, has_hint: false, mistakes: 0, steps_given: 0 };
        run.explain(|run| {
            let order = verify::order_name(rules.order);
            run.say(&format!(
                "type each next line, in {order} order; `?` gives a hint, and an empty line stops"
            ));
            practice.converse(run);
        });
        Ok(())
    }
}

impl Practice {
    fn converse(&mut self, run: &mut Run) {
        let first = self.reduction.current(run);
        show(&first, false, "", run);
        while !self.reduction.is_finished() {
            match self.reduction.next(run) {
                Ok(_) => {}
                Err(Some(error)) => {
                    return run.say(&format!("the reduction ends here: {}", error.message));
                }
                Err(None) => {
                    let value = self.reduction.current(run);
                    return show(&value, false, "the value", run);
                }
            }
            match run.prompt(ARROW).as_deref().map(str::trim) {
                None | Some("" | ":q" | ":quit") => return run.say("stopped before the value"),
                Some("?" | "hint" | ":hint") => self.hint(run),
                Some(typed) => self.check(typed, run),
            }
            if run.was_interrupted() {
                return;
            }
        }
        let (mistakes, given) =
            (counted(self.mistakes, "wrong line"), counted(self.steps_given, "step"));
        run.print(
            &Styled::new(Style::Success, "that is the value")
                .with(Style::Faint, &format!(" ({mistakes}, {given} given)")),
        );
    }

    /// The first points out the redex, and the second takes the step.
    fn hint(&mut self, run: &mut Run) {
        self.has_hint = !self.has_hint;
        if self.has_hint {
            let current = self.reduction.current(run);
            show(&current, true, "reduce the marked part; `?` again takes the step", run);
        } else if let Ok(next) = self.reduction.step(run) {
            self.steps_given += 1;
            show(&next.term, false, &next.explanation, run);
        }
    }

    fn check(&mut self, typed: &str, run: &mut Run) {
        match self.reduction.check_typed(&Source::input(typed), run) {
            Verdict::Silent => {}
            Verdict::Unreadable(error) => run.console.report(&error),
            Verdict::Follows(count) if count.reductions == 0 && !self.reduction.is_finished() => {
                run.say("right, but that takes no step")
            }
            Verdict::Follows(count) => {
                self.has_hint = false;
                let steps = format!(" ({})", counted(count.reductions, "step"));
                run.print(&Styled::new(Style::Success, "right").with(Style::Faint, &steps));
            }
            Verdict::Wrong(wrong) => {
                self.mistakes += 1;
                run.console.report(&wrong.diagnostic_alone());
            }
            Verdict::Undecided(reason) => run.say(&format!(
                "this may or may not follow: {}; try a smaller step",
                reason.reason()
            )),
        }
    }
}

/// In the column in which the lines are typed.
fn show(term: &Term, marks_redex: bool, remark: &str, run: &mut Run) {
    const MARGIN: &str = "  ";
    let layout = Layout {
        width: run.width().saturating_sub(MARGIN.len()).max(20),
        brackets: marks_redex,
        spread_blocks: false,
    };
    let mut text = layout.styled(term);
    text.pieces.iter_mut().for_each(|piece| piece.emphasis.redex &= marks_redex);
    let mut rows: Vec<_> =
        text.lines().iter().map(|row| Styled::plain(MARGIN).followed_by(row)).collect();
    if let Some(last) = rows.last_mut().filter(|_| !remark.is_empty()) {
        last.push(Style::Faint, &format!("    {remark}"));
    }
    run.print(&Styled::joined(&rows));
}
