//! The commands that start with a colon.
//!
//! A row of [`commands`] is all that there is to one. Its flags are the `clap` struct that its
//! function takes, which the command line shares where it has the same command. `:help`, `--help`
//! and completion all read the row.

use clap::{ArgMatches, Args};

use super::flags::{self, Force, first_word};
use super::stepping::StepCommand;
use super::{Destination, Failure, Reply, Run, Session, help};
use crate::diagnostic::{Phase, closest};
use crate::language::{Choice, Variant};
use crate::library::MODULES;
use crate::source::{Origin, Span};
use crate::styled::Styled;
use crate::syntax::LastSemicolon;
use crate::view::steps::{self, Screen};

#[rustfmt::skip]
pub fn commands() -> Vec<Command> {
    vec![
        command("step", "[EXPR]", "show how EXPR reduces, or the last input; `:step --help` lists the flags",
            |session, flags, text, run| session.step(StepCommand::Steps, flags, text, run)),
        command("shape", "[EXPR]", "plot the deferred operations against the steps",
            |session, flags, text, run| session.step(StepCommand::Figure(steps::shape), flags, text, run))
            .only("limit width skip library simplify order"),
        command("tree", "[EXPR]", "draw the tree of calls, with their results",
            |session, flags, text, run| session.step(StepCommand::Tree, flags, text, run))
            .only("limit width skip library simplify order values seed"),
        command("compare", "[EXPR]", "step in applicative, normal and lazy order, side by side",
            |session, flags, text, run| session.step(StepCommand::Compare, flags, text, run))
            .only("limit width skip library simplify full"),
        command("practice", "EXPR", "reduce EXPR yourself, and have each line checked", Session::practise)
            .only("order simplify"),
        command("cse", "[EXPR]", "step in the environment model, with its frames drawn", Session::step_frames)
            .only("limit calls summary full at width skip print format output force transitions live"),
        command("frames", "[NAME]", "draw the environment as it is now, or what NAME reaches", Session::draw_frames),
        command("outcomes", "[EXPR]", "try every schedule of the threads, in Source Concurrent", Session::list_outcomes),
        command("draw", "EXPR", "draw boxes and pointers; `:draw --svg FILE EXPR` writes them to a file", Session::draw),
        command("type", "EXPR", "show a type, in Source Typed; `:type --why EXPR` shows the rules that give it", Session::show_type),
        command("analyze", "[EXPR]", "tell, without running, what calls what and which processes are recursive", Session::analyze),
        command("machine", "NAME EXPR", "run Yocto-CFA's substitution, environment, store or finite machine", Session::run_machine)
            .only("name json format trace limit"),
        command("env", "EXPR", "show the variables that a function has captured",
            |session, (), text, run| session.show_captures(text, run)),
        command("doc", "[NAME]", "explain a name or a module, or list the library",
            |session, (), name, run| run.explain(|run| session.document(name, run))),
        command("use", "[MODULE]", "predeclare the names of a module such as rune, or list the modules",
            |session, (), names, run| run.explain(|run| session.use_module(names, run)))
            .one_of(&MODULES.map(|module| module.name)),
        command("names", "", "list your definitions", |session, (), _, run| session.list_names(run)),
        command("load", "FILE", "run a file as if you had typed it", Session::load_file),
        command("edit", "[NAME|FILE]", "change the last input, a definition or a file in your editor, and run it",
            |session, (), text, run| session.edit(text, run)),
        command("save", "FILE", "write your definitions as a program; `--force` overwrites", Session::save),
        command("save-picture", "FILE", "write the last picture as a .png or .svg file; `--force` overwrites", Session::save_picture),
        command("record", "[FILE]", "record a transcript, or stop; `--force` overwrites", |_, Force { force }, file, run| {
            Ok(Reply::Record(optional(file).map(|file| Destination { path: run.path(file), force })))
        }),
        command("chapter", "[N]", "change the chapter", |session, (), number, run| {
            session.switch(Choice { chapter: optional(number).map(str::parse).transpose()?, variant: None }, run)
        })
        .one_of(&[]),
        command("variant", "[NAME]", "change the variant", |session, (), name, run| {
            session.switch(Choice { chapter: None, variant: optional(name).map(str::parse).transpose()? }, run)
        })
        .one_of(&Variant::ALL.map(Variant::name)),
        command("reset", "", "forget all definitions", |session, (), _, run| {
            *session = session.fresh();
            run.explain(|run| run.say("all definitions are forgotten"));
            Ok(())
        }),
        command("help", "", "show this list", |_, (), _, run| run.explain(help::list_commands)),
        command("quit", "", "leave, as Ctrl-D does", |_, (), _, _| Ok(Reply::Quit)),
    ]
}

pub struct Command {
    pub name: &'static str,
    /// What follows the flags, as `:help` writes it. It may be left out if it stands in brackets.
    pub operand: &'static str,
    pub help: &'static str,
    /// What Tab offers for the operand, if that is neither a path nor a name of the program.
    pub(super) choices: Option<Vec<&'static str>>,
    /// If this is set, the other flags of its struct are refused.
    pub(super) only: Option<&'static str>,
    declare_flags: fn(clap::Command) -> clap::Command,
    run: Box<Handler>,
}

type Handler = dyn Fn(&mut Session, &ArgMatches, &str, &mut Run) -> Result<Reply, Failure>;

fn command<Flags: Args + 'static, R: Into<Reply> + 'static>(
    name: &'static str,
    operand: &'static str,
    help: &'static str,
    act: fn(&mut Session, Flags, &str, &mut Run) -> Result<R, Failure>,
) -> Command {
    let run: Box<Handler> = Box::new(move |session, matches, text, run| {
        let flags = Flags::from_arg_matches(matches).map_err(|error| flags::first_line(&error))?;
        act(session, flags, text, run).map(R::into)
    });
    Command {
        name,
        operand,
        help,
        choices: None,
        only: None,
        declare_flags: Flags::augment_args,
        run,
    }
}

impl Command {
    fn only(self, flags: &'static str) -> Command {
        Command { only: Some(flags), ..self }
    }

    fn one_of(self, choices: &[&'static str]) -> Command {
        Command { choices: Some(choices.to_vec()), ..self }
    }

    pub(super) fn takes(&self, operand: &str) -> bool {
        self.operand.contains(operand)
    }

    /// The flags that it refuses are hidden there.
    pub(super) fn parser(&self) -> clap::Command {
        let Command { name, operand, help, only, .. } = *self;
        let is_refused = |id: &str| only.is_some_and(|own| own.split(' ').all(|own| own != id));
        (self.declare_flags)(clap::Command::new(name).no_binary_name(true).term_width(100))
            .about(help)
            .override_usage(format!(":{name} [OPTIONS] {operand}").trim_end().to_owned())
            .mut_args(
                |flag| if is_refused(flag.get_id().as_str()) { flag.hide(true) } else { flag },
            )
    }
}

fn optional(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

/// Any start of a name will do if it is the only one. `:s` is `:step`, `:e` is `:env` and `:sa` is `:save`.
pub(super) fn find(name: &str) -> Option<Command> {
    let name = match name {
        "s" => "step",
        "e" => "env",
        "?" => "help",
        "exit" => "quit",
        _ => name,
    };
    let mut matching = commands().into_iter().filter(|command| command.name.starts_with(name));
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
    let Some(text) = input.trim_start().strip_prefix(':') else { return Some(input) };
    let (name, rest) = first_word(text);
    let command = find(name).filter(|command| command.takes("EXPR"))?;
    Some(flags::split(&command, &command.parser(), rest).1)
}

impl Session {
    pub(super) fn command(&mut self, text: &str, run: &mut Run) -> Result<Reply, Failure> {
        let (name, rest) = first_word(text);
        let Some(command) = find(name) else {
            let meant = closest(name, commands().iter().map(|command| command.name));
            let advice = meant.map_or("`:help` lists them".to_owned(), |meant| {
                format!("did you mean `:{meant}`?")
            });
            return Err(format!("there is no command `:{name}`; {advice}").into());
        };
        let Some((matches, operand)) = flags::parse(&command, rest.trim_end(), run)? else {
            let help = command.parser().render_help().to_string();
            run.explain(|run| run.print(&Styled::plain(help.trim_end())));
            return Ok(Reply::Continue);
        };
        (command.run)(self, &matches, operand, run).map_err(|failure| match failure {
            Failure::Program(error)
                if error.phase == Phase::Static && has_late_flag(&error.span) =>
            {
                "flags come before the expression, as in `:step --calls f(1)`".into()
            }
            failure => failure,
        })
    }

    fn load_file(&mut self, (): (), file: &str, run: &mut Run) -> Result<(), Failure> {
        let source = self.linker.access.read(&run.path(file))?;
        let named = Choice::from_header(&source.text).ok().and_then(|choice| choice.variant);
        if let Some(variant) = named.filter(|variant| *variant != self.language().variant) {
            let (file, name) = (&source.name, variant.name());
            run.say(&format!(
                "{file} is written for another variant; `:variant {name}` changes to it"
            ));
        }
        self.enter(&source, LastSemicolon::Required, run)
    }
}
