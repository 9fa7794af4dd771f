//! The command line. Scripts depend on it: flags may be added, but not changed or removed.

mod class;
mod search;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ColorChoice, CommandFactory, Parser, Subcommand, ValueEnum};

pub use class::{Mark, TableFlags, Verify};
pub use search::SearchFlags;

use crate::language::{Chapter, Choice, Variant};
use crate::library::Module;
use crate::session::{AnalyzeOptions, StepFlags};
use crate::stepper::Order;
use crate::transcript::ReportFormat;

const EXAMPLES: &str = "\
Examples:
  source-repl repl --chapter 2 --lazy          start the REPL; `:help` lists its commands
  source-repl run program.js                   run a program
  source-repl step -e '1 + 2 * 3;'             watch a reduction
  source-repl step program.js -o steps.html    make a page to hand out
  source-repl replay tests --load handin.js    run transcripts against a student's definitions

The program is also installed as `source`, but in bash, zsh and fish that is a builtin, which runs
a file as a shell script. After `source-repl setup-shell`, bash and zsh pass on the commands above,
such as `source repl`, and nothing else.";

/// A REPL and substitution-model stepper for Source, the languages of SICP JS
#[derive(Parser)]
#[command(name = "source", bin_name = "source-repl", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Start the REPL, which is also what no command does
    #[command(after_help = "Example: source-repl repl --chapter 2 --lazy --record lesson.md")]
    Repl(Repl),
    /// Run a program, and print what it displays and then its value
    #[command(
        after_help = "Example: source-repl run --chapter 2 -e 'map(x => x * x, list(1, 2, 3));'"
    )]
    Run(Run),
    /// Show how a program reduces
    #[command(after_help = "Example: source-repl step --calls factorial.js")]
    Step(Step),
    /// Report static and type errors without running
    #[command(after_help = "Example: source-repl check --chapter 1 --json handins/*.js")]
    Check(Check),
    /// Replay transcripts, and show where the output differs
    #[command(
        after_help = "Example: source-repl replay tests --load handin.js --timeout 5 --format junit"
    )]
    Replay(Replay),
    /// Check a reduction that was written by hand, and find the first line that does not follow
    Verify(Verify),
    /// Run a transcript of tests against each hand-in, and give one table of marks
    Mark(Mark),
    /// Tell, without running, which functions each call may reach and which processes are recursive
    #[command(
        after_help = "Examples: source-repl analyze program.js --format dot\n          source-repl analyze --yocto --machine store --trace -e '(x => x)(y => y)'"
    )]
    Analyze(Analyze),
    /// Compile to a WebAssembly module, with a JavaScript file beside it that runs it
    #[command(
        after_help = "Example: source-repl compile program.js -o program.wasm && node program.mjs"
    )]
    Compile(Compile),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp(Lsp),
    /// Make `source repl` reach this program from bash and zsh
    SetupShell(SetupShell),
    /// Print a script that completes these commands in a shell
    #[command(
        after_help = "Example: source-repl completions fish > ~/.config/fish/completions/source-repl.fish\n         source-repl completions zsh > ~/.zfunc/_source-repl"
    )]
    Completions { shell: clap_complete::Shell },
    /// Print the library's reference as Markdown
    Library,
}

#[derive(Args)]
pub struct Repl {
    /// A file to load first
    pub file: Option<PathBuf>,
    /// Write a transcript of the session
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Let --record and --media replace any file
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub media: Media,
    #[command(flatten)]
    pub language: LanguageFlags,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub program: ProgramText,
    /// Print one line of JSON with the output, the value and any error
    #[arg(long)]
    pub json: bool,
    /// What runs the program [default: vm; wasm under --wasm; stepper under --yocto; cse where only it can]
    #[arg(long)]
    pub engine: Option<Engine>,
    /// Run on the stepper in this order of evaluation, in chapters 1 and 2
    #[arg(long, conflicts_with = "engine")]
    pub order: Option<Order>,
    /// Let --media replace any file
    #[arg(long, requires = "folder")]
    pub force: bool,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub media: Media,
    #[command(flatten)]
    pub language: LanguageFlags,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
pub struct Step {
    #[command(flatten)]
    pub program: ProgramText,
    #[command(flatten)]
    pub flags: StepFlags,
    #[command(flatten)]
    pub media: Media,
    #[command(flatten)]
    pub language: LanguageFlags,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
pub struct Check {
    /// The programs, or - for standard input
    #[arg(required_unless_present = "eval", value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The program itself
    #[arg(short, long, value_name = "CODE", allow_hyphen_values = true)]
    pub eval: Option<String>,
    /// Print one line of JSON with all the diagnostics
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub language: LanguageFlags,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
pub struct Replay {
    /// Transcripts, or folders of them
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Rewrite the outputs that differ
    #[arg(long)]
    pub update: bool,
    /// Fail on any difference, even in the wording of another release
    #[arg(long)]
    pub exact: bool,
    /// Load this file, unseen, into every REPL that the transcripts start
    #[arg(long, value_name = "FILE")]
    pub load: Option<PathBuf>,
    /// How to report the results
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
pub struct Analyze {
    #[command(flatten)]
    pub program: ProgramText,
    #[command(flatten)]
    pub options: AnalyzeOptions,
    #[command(flatten)]
    pub language: LanguageFlags,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
pub struct Compile {
    #[command(flatten)]
    pub program: ProgramText,
    /// The file to write [default: the program's, with .wasm; standard output for --emit wat]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// What to write [default: wasm, or wat for a .wat file]
    #[arg(long)]
    pub emit: Option<Emit>,
    /// Let the module and its loader replace any files
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub language: LanguageFlags,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    /// The binary module and its loader
    Wasm,
    /// The text format
    Wat,
}

#[derive(Args)]
#[command(
    after_help = "An editor starts this. A file's first line, and then the editor's settings, \
    overrule the language flags.\nThe time limit is for each request, and 5 seconds by default."
)]
pub struct Lsp {
    /// Some clients add this. There is no other transport
    #[arg(long, hide = true)]
    pub stdio: bool,
    #[command(flatten)]
    pub language: LanguageFlags,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
pub struct SetupShell {
    /// Take the files away again
    #[arg(long)]
    pub remove: bool,
    /// A folder on PATH to put the files in [default: beside this program]
    #[arg(long, value_name = "DIR")]
    pub dir: Option<PathBuf>,
}

#[derive(Args)]
pub struct Media {
    /// Write each picture and sound to this folder, as 1.png, 2.wav and so on
    #[arg(long = "media", value_name = "DIR")]
    pub folder: Option<PathBuf>,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct ProgramText {
    /// The program, or - for standard input
    pub file: Option<PathBuf>,
    /// The program itself
    #[arg(short, long, value_name = "CODE", allow_hyphen_values = true)]
    pub eval: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// The bytecode machine
    Vm,
    /// The rewriting engine, without showing its steps
    Stepper,
    /// The environment model's machine of control, stash and environments
    Cse,
    /// Compiled to WebAssembly, and run in this process
    Wasm,
}

#[derive(Args)]
#[command(next_help_heading = "Language")]
pub struct LanguageFlags {
    /// 1 to 4 [default: as a first line `// chapter=2` says, or the variant's highest]
    #[arg(short, long, value_name = "N")]
    chapter: Option<Chapter>,
    /// Source Lazy, which delays arguments
    #[arg(long, group = "dialect")]
    lazy: bool,
    /// Source Typed, which checks type annotations
    #[arg(long, group = "dialect")]
    typed: bool,
    /// Source WebAssembly, which imports its library and has overloading
    #[arg(long, group = "dialect")]
    wasm: bool,
    /// Yocto-JavaScript, which has only functions, calls and names
    #[arg(long, group = "dialect")]
    yocto: bool,
    /// Source Explicit-Control, which is chapter 4 with call_cc
    #[arg(long, group = "dialect")]
    explicit_control: bool,
    /// Source Non-Det, which searches with amb
    #[arg(long, group = "dialect")]
    non_det: bool,
    /// Source Concurrent, which has threads
    #[arg(long, group = "dialect")]
    concurrent: bool,
    /// A variant by its name
    #[arg(long, value_name = "NAME", group = "dialect")]
    variant: Option<Variant>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Limits")]
pub struct Bounds {
    /// The most memory to use, such as 256M [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,
    /// The most time for a program, or for each input
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Keep imports, and the commands that read or write files, inside this folder
    #[arg(long, value_name = "DIR", value_parser = folder)]
    pub root: Option<PathBuf>,
    /// Let `from_url` fetch images, and the WebAssembly dialect import modules by URL
    #[arg(long)]
    pub allow_net: bool,
    /// Predeclare the names of a built-in module, such as rune; a later one wins a clash
    #[arg(long = "use", value_name = "MODULE", value_parser = Module::named, value_delimiter = ',', help_heading = "Course")]
    pub uses: Vec<&'static Module>,
    /// Run this file first, in an enclosing scope
    #[arg(long, value_name = "FILE", value_parser = readable, help_heading = "Course")]
    pub prelude: Option<PathBuf>,
}

impl LanguageFlags {
    pub fn choice(&self) -> Choice {
        let flagged = [
            (self.lazy, Variant::Lazy),
            (self.typed, Variant::Typed),
            (self.wasm, Variant::Wasm),
            (self.yocto, Variant::Yocto),
            (self.explicit_control, Variant::ExplicitControl),
            (self.non_det, Variant::NonDet),
            (self.concurrent, Variant::Concurrent),
        ];
        let variant = flagged.into_iter().find_map(|(given, variant)| given.then_some(variant));
        Choice { chapter: self.chapter, variant: variant.or(self.variant) }
    }
}

impl Arguments {
    /// From the words after the program's name. Flags may come before the command, and no command means `repl`.
    pub fn from_words(mut words: Vec<OsString>) -> Result<Arguments, clap::Error> {
        let mut definition = Arguments::command();
        definition.build();
        let takes_value = |word: &OsString| {
            let mut flags = definition.get_subcommands().flat_map(clap::Command::get_arguments);
            let spelled = |flag: &clap::Arg| {
                [
                    flag.get_long().map(|long| format!("--{long}")),
                    flag.get_short().map(|short| format!("-{short}")),
                ]
            };
            flags.any(|flag| {
                flag.get_action().takes_values()
                    && spelled(flag).iter().flatten().any(|spelling| word == spelling.as_str())
            })
        };
        let is_flag = |word: &OsString| word.as_encoded_bytes().starts_with(b"-");
        let first = (0..words.len()).find(|&index| {
            !is_flag(&words[index]) && (index == 0 || !takes_value(&words[index - 1]))
        });
        // A bare word that is neither a command nor a file is best answered as a misspelt command.
        let is_command = |word: &OsString| {
            definition.find_subcommand(word).is_some()
                || !(std::path::Path::new(word).exists()
                    || word.to_string_lossy().contains(['.', '/', '\\']))
        };
        match first.filter(|first| is_command(&words[*first])) {
            Some(first) => words[..=first].rotate_right(1),
            None if asks_about_program(&words) => {}
            None => words.insert(0, "repl".into()),
        }
        Arguments::try_parse_from(std::iter::once("source".into()).chain(words))
    }
}

/// Whether the first word, global flags aside, asks for the help or the version.
fn asks_about_program(words: &[OsString]) -> bool {
    match words {
        [flag, _, rest @ ..] if flag == "--color" => asks_about_program(rest),
        [flag, rest @ ..] if flag.as_encoded_bytes().starts_with(b"--color=") => {
            asks_about_program(rest)
        }
        [word, ..] => ["-h", "--help", "-V", "--version"].iter().any(|flag| word == flag),
        [] => false,
    }
}

/// What `--color` says, in words that give help or an error in place of arguments.
pub fn colour_choice(words: &[OsString]) -> ColorChoice {
    let choice_at = |index: usize| match words[index].to_str()? {
        "--color" => words.get(index + 1)?.to_str()?.parse().ok(),
        word => word.strip_prefix("--color=")?.parse().ok(),
    };
    (0..words.len()).rev().find_map(choice_at).unwrap_or_default()
}

fn size(text: &str) -> Result<usize, String> {
    let upper = text.trim().to_uppercase();
    let bare = upper.strip_suffix("IB").or(upper.strip_suffix('B')).unwrap_or(&upper);
    let unit = "KMGT".find(bare.chars().last().unwrap_or('0'));
    let number = bare[..bare.len() - usize::from(unit.is_some())]
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|number| *number > 0.0 && number.is_finite());
    let bytes =
        number.map(|number| number * unit.map_or(1.0, |unit| 1024f64.powi(unit as i32 + 1)));
    bytes.map(|bytes| bytes as usize).ok_or_else(|| "give a size such as 256M or 2G".to_owned())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "give a number of seconds above 0".to_owned())
}

fn readable(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if path.is_file() { Ok(path) } else { Err("there is no such file".to_owned()) }
}

fn folder(text: &str) -> Result<PathBuf, String> {
    std::fs::canonicalize(text)
        .ok()
        .filter(|path| path.is_dir())
        .ok_or_else(|| "there is no such folder".to_owned())
}
