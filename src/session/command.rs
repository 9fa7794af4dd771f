//! The commands that start with a colon, and completion.

use super::flags::{self, first_word};
use super::stepping::View;
use super::{Failure, Reply, Run, Session, paths};
use crate::diagnostic::{Phase, closest};
use crate::language::{Choice, Variant};
use crate::library::MODULES;
use crate::source::{Origin, Span};
use crate::styled::Styled;
use crate::syntax::{self, KEYWORDS, LastSemicolon};
use crate::view::steps::Screen;

pub struct Command {
    pub name: &'static str,
    pub argument: &'static str,
    pub help: &'static str,
    run: fn(&mut Session, &str, &mut Run) -> Result<Reply, Failure>,
}

/// These have too many flags for one line, and answer `--help` themselves.
const WITH_OWN_HELP: [&str; 10] = [
    "step", "shape", "tree", "compare", "practice", "cse", "frames", "outcomes", "draw", "analyze",
];

const fn command(
    name: &'static str,
    argument: &'static str,
    help: &'static str,
    run: fn(&mut Session, &str, &mut Run) -> Result<Reply, Failure>,
) -> Command {
    Command { name, argument, help, run }
}

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    command("step", "[EXPR]", "show how EXPR reduces, or the last input; `:step --help` lists the flags", |session, text, run| done(session.step(View::Steps, text, run))),
    command("shape", "[EXPR]", "plot the deferred operations against the steps", |session, text, run| done(session.step(View::Shape, text, run))),
    command("tree", "[EXPR]", "draw the tree of calls, with their results", |session, text, run| done(session.step(View::Tree, text, run))),
    command("compare", "[EXPR]", "step in applicative, normal and lazy order, side by side", |session, text, run| done(session.step(View::Compare, text, run))),
    command("practice", "EXPR", "reduce EXPR yourself, and have each line checked", |session, text, run| done(session.practise(text, run))),
    command("cse", "[EXPR]", "step in the environment model, with its frames drawn", |session, text, run| done(session.step_environments(text, run))),
    command("frames", "[NAME]", "draw the environment as it is now, or what NAME reaches", |session, text, run| done(session.draw_frames(text, run))),
    command("outcomes", "[EXPR]", "try every schedule of the threads, in Source Concurrent", |session, text, run| done(session.list_outcomes(text, run))),
    command("draw", "EXPR", "draw boxes and pointers; `:draw --svg FILE EXPR` writes them to a file", |session, text, run| done(session.draw(text, run))),
    command("type", "EXPR", "show a type, in Source Typed; `:type --why EXPR` shows the rules that give it", |session, text, run| done(session.show_type(text, run))),
    command("analyze", "[EXPR]", "tell, without running, what calls what and which processes are recursive", |session, text, run| done(session.analyze(text, run))),
    command("machine", "NAME EXPR", "run Yocto-CFA's substitution, environment, store or finite machine", |session, text, run| done(session.run_machine(text, run))),
    command("env", "EXPR", "show the variables that a function has captured", |session, name, run| done(session.show_captures(name, run))),
    command("doc", "[NAME]", "explain a name or a module, or list the library", |session, name, run| done(run.explain(|run| session.document(name, run)))),
    command("use", "[MODULE]", "predeclare the names of a module such as rune, or list the modules", |session, name, run| done(run.explain(|run| session.use_module(name, run)))),
    command("names", "", "list your definitions", |session, _, run| done(session.list_names(run))),
    command("load", "FILE", "run a file as if you had typed it", Session::load_command),
    command("edit", "[NAME|FILE]", "change the last input, a definition or a file in your editor, and run it", |session, text, run| done(session.edit(text, run))),
    command("save", "FILE", "write your definitions as a program; `--force` overwrites", Session::save_command),
    command("save-picture", "FILE", "write the last picture as a .png or .svg file; `--force` overwrites", |session, text, run| done(session.save_picture(text, run))),
    command("record", "[FILE]", "record a transcript, or stop; `--force` overwrites", Session::record_command),
    command("chapter", "[N]", "change the chapter", |session, text, run| {
        done(session.switch(Choice { chapter: optional(text).map(str::parse).transpose()?, variant: None }, run))
    }),
    command("variant", "[NAME]", "change the variant", |session, text, run| {
        done(session.switch(Choice { chapter: None, variant: optional(text).map(str::parse).transpose()? }, run))
    }),
    command("reset", "", "forget all definitions", |session, _, run| {
        session.reset(session.language());
        run.explain(|run| run.say("all definitions are forgotten"));
        Ok(Reply::Continue)
    }),
    command("help", "", "show this list", |_, _, run| done(run.explain(super::help::list_commands))),
    command("quit", "", "leave, as Ctrl-D does", |_, _, _| Ok(Reply::Quit)),
];

impl Command {
    fn may_have_flags(&self) -> bool {
        WITH_OWN_HELP.contains(&self.name)
            || ["EXPR", "FILE"].iter().any(|argument| self.argument.contains(argument))
    }
}

/// What could stand at the cursor.
#[derive(Debug, PartialEq, Eq)]
pub enum Completion {
    Path,
    Words { start: usize, words: Vec<String> },
}

fn done(result: Result<(), Failure>) -> Result<Reply, Failure> {
    result.map(|()| Reply::Continue)
}

fn optional(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

/// Any start of a name will do if it is the only one. `:s` is `:step`, `:e` is `:env` and `:sa` is `:save`.
fn find(name: &str) -> Option<&'static Command> {
    let name = match name {
        "s" => "step",
        "e" => "env",
        "?" => "help",
        "exit" => "quit",
        _ => name,
    };
    let mut matching = COMMANDS.iter().filter(|command| command.name.starts_with(name));
    matching.next().filter(|first| matching.all(|other| other.name.starts_with(first.name)))
}

/// For `help` or `exit()`, as other REPLs take them.
pub fn with_missing_colon(input: &str, failure: Failure) -> Failure {
    let word = input.trim().trim_end_matches(['(', ')', ';']);
    match (failure, find(word)) {
        (Failure::Program(error), Some(command))
            if error.phase == Phase::Static && (command.name == word || word == "exit") =>
        {
            error.help(format!("did you mean the command `:{}`?", command.name)).into()
        }
        (failure, _) => failure,
    }
}

/// Whether a text at the prompt was refused at a word that starts with `--`, or ends as `-o FILE` does.
fn has_late_flag(refused: &Span) -> bool {
    let (before, rest) = refused.source.text.split_at(refused.range().start);
    let is_flag = |word: &str| {
        word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic))
    };
    let last_but_one = refused.source.text.split_whitespace().nth_back(1);
    refused.source.origin == Origin::Input
        && ((before.ends_with(' ') && is_flag(rest))
            || last_but_one.is_some_and(|word| word == "-o" || is_flag(word)))
}

/// The part of an input that is program text, if any.
pub fn program_part(input: &str) -> Option<&str> {
    let Some(command) = input.trim_start().strip_prefix(':') else { return Some(input) };
    let (name, rest) = first_word(command);
    let rest = super::stepping::split_flags(rest).1;
    find(name).filter(|command| command.argument.contains("EXPR")).map(|_| rest)
}

/// The word before the one that is being typed, which may be a path with spaces.
fn previous_word(typed: &str) -> Option<&str> {
    let (mut previous, mut rest) = (None, typed.trim_start());
    loop {
        let (word, after) = paths::split(rest);
        if word.len() == rest.len() {
            return previous;
        }
        (previous, rest) = (Some(word), after);
    }
}

impl Session {
    pub(super) fn command(&mut self, text: &str, run: &mut Run) -> Result<Reply, Failure> {
        let (name, argument) = first_word(text);
        let Some(command) = find(name) else {
            let meant = closest(name, COMMANDS.iter().map(|command| command.name));
            let advice = meant.map_or("`:help` lists them".to_owned(), |meant| {
                format!("did you mean `:{meant}`?")
            });
            return Err(format!("there is no command `:{name}`; {advice}").into());
        };
        let asks_for_help = ["--help", "-h"].contains(&first_word(argument).0);
        if asks_for_help && !WITH_OWN_HELP.contains(&command.name) {
            let usage = format!(":{} {}", command.name, command.argument);
            let help = format!("Usage: {}\n{}", usage.trim_end(), command.help);
            run.explain(|run| run.print(&Styled::plain(&help)));
            return Ok(Reply::Continue);
        } else if argument.starts_with('-') && !command.may_have_flags() {
            return Err(format!("`:{}` takes no flags", command.name).into());
        } else if command.argument.is_empty() && command.name != "help" && !argument.is_empty() {
            return Err(format!("`:{}` takes no argument", command.name).into());
        } else if argument.trim().is_empty() && command.argument.starts_with(char::is_alphabetic) {
            return Err(
                format!("`:{0}` needs more: `:{0} {1}`", command.name, command.argument).into()
            );
        }
        (command.run)(self, argument.trim_end(), run).map_err(|failure| match failure {
            Failure::Program(error)
                if error.phase == Phase::Static && has_late_flag(&error.span) =>
            {
                "flags come before the expression, as in `:step --calls f(1)`".to_owned().into()
            }
            failure => failure,
        })
    }

    fn load_command(&mut self, text: &str, run: &mut Run) -> Result<Reply, Failure> {
        let source = self.linker.access.read(&flags::path(text, ":load")?)?;
        let named = Choice::from_header(&source.text).ok().and_then(|choice| choice.variant);
        if let Some(variant) = named.filter(|variant| *variant != self.language().variant) {
            let (file, name) = (&source.name, variant.name());
            run.say(&format!(
                "{file} is written for another variant; `:variant {name}` changes to it"
            ));
        }
        done(self.enter(&source, LastSemicolon::Required, run))
    }

    fn save_command(&mut self, text: &str, run: &mut Run) -> Result<Reply, Failure> {
        done(self.save(flags::destination(text, ":save")?, run))
    }

    fn record_command(&mut self, text: &str, _: &mut Run) -> Result<Reply, Failure> {
        let destination = optional(text).map(|text| flags::destination(text, ":record"));
        Ok(Reply::Record(destination.transpose()?))
    }

    /// What could follow `typed`, the text before the cursor.
    pub fn complete(&self, typed: &str) -> Completion {
        let start = typed.trim_end_matches(syntax::is_name_part).len();
        let words = |start: usize, candidates: Vec<String>| {
            let mut words: Vec<_> =
                candidates.into_iter().filter(|word| word.starts_with(&typed[start..])).collect();
            words.sort();
            words.dedup();
            Completion::Words { start, words }
        };
        let command =
            typed.trim_start().strip_prefix(':').and_then(|rest| find(first_word(rest).0));
        let previous_word = previous_word(typed);
        match (typed[..start].trim_start(), command) {
            (":", _) => {
                words(start, COMMANDS.iter().map(|command| command.name.to_owned()).collect())
            }
            (":save-", _) => words(start, vec!["picture".to_owned()]),
            (_, Some(command)) if command.name == "use" => {
                words(start, MODULES.map(|module| module.name.to_owned()).into())
            }
            (_, Some(command)) if command.argument.contains("FILE") => Completion::Path,
            (_, Some(_)) if matches!(previous_word, Some("-o" | "--output" | "--svg")) => {
                Completion::Path
            }
            (_, Some(command)) if command.name == "variant" => {
                words(start, Variant::ALL.map(|variant| variant.name().to_owned()).into())
            }
            (_, Some(command)) if command.name == "chapter" => words(start, Vec::new()),
            (_, Some(_))
                if let Some(values) = previous_word.and_then(super::stepping::flag_values) =>
            {
                words(start, values)
            }
            (before, Some(_)) if before.ends_with(" --") => {
                words(start, super::stepping::flag_names())
            }
            (_, None) if previous_word == Some("from") => Completion::Path,
            _ => {
                let declared =
                    self.linker.declarations().into_iter().map(|variable| &*variable.name);
                let declared = declared
                    .chain(self.linker.enclosing_variables().map(|variable| &*variable.name));
                // What an import may name is not in scope yet.
                let is_import = typed.trim_start().starts_with("import ");
                let importable =
                    MODULES.iter().filter(|_| is_import).flat_map(|module| module.public_rows());
                let library = self.linker.predeclared_rows().chain(importable).map(|row| row.name);
                words(
                    start,
                    declared
                        .chain(library.map(|name| -> &str { name }))
                        .chain(KEYWORDS)
                        .map(str::to_owned)
                        .collect(),
                )
            }
        }
    }
}
