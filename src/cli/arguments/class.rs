//! The arguments of `verify` and `mark`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::{Bounds, LanguageFlags};
use crate::marking::TableFormat;
use crate::stepper::Order;

#[derive(Args)]
#[command(after_help = "Example: source-repl verify factorial.js work.txt --order normal")]
pub struct Verify {
    /// The program with the declarations, or - for standard input
    pub program: PathBuf,
    /// The reduction, one expression a line, or - for standard input; for a table, several, or a folder or zip
    #[arg(required = true)]
    pub work: Vec<PathBuf>,
    /// The order of evaluation, in chapters 1 and 2
    #[arg(long)]
    pub order: Option<Order>,
    /// Take undeclared names for symbols, and reduce inside a function that results
    #[arg(long)]
    pub simplify: bool,
    /// The expression that the work's first line must be
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub question: Option<String>,
    /// Let no line skip more than N calls
    #[arg(long, value_name = "N")]
    pub max_calls: Option<usize>,
    /// Print one line of JSON with the first wrong line, and the steps of each right one
    #[arg(long, conflicts_with = "format")]
    pub json: bool,
    #[command(flatten)]
    pub table: TableFlags,
    #[command(flatten)]
    pub language: LanguageFlags,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
#[command(
    mut_arg("timeout", |flag| flag.help("The most time for loading a hand-in, and for each test [default: 5]")),
    mut_arg("max_memory", |flag| flag.help("The most memory for each hand-in [default: 512M]")),
    mut_arg("root", |flag| flag.help("Let hand-ins import from all of this folder, and keep the tests inside it")),
    mut_arg("allow_net", |flag| flag.hide(true)),
    after_help = "Example: source-repl mark tests.txt handins.zip -o marks.csv"
)]
pub struct Mark {
    /// A transcript of tests, as `repl solution.js --record tests.txt` makes one
    pub tests: PathBuf,
    /// Each student's file or folder, or the folder or zip that holds them all
    #[arg(required = true, value_name = "HANDIN")]
    pub hand_ins: Vec<PathBuf>,
    /// How many hand-ins run at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub table: TableFlags,
    /// Write a text for each student into this folder
    #[arg(long, value_name = "DIR")]
    pub feedback: Option<PathBuf>,
    /// Mark what another `mark` sends
    #[arg(long, hide = true)]
    pub worker: bool,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args, Clone)]
pub struct TableFlags {
    /// How to write the table [default: text, or as the output file's extension says]
    #[arg(long)]
    pub format: Option<TableFormat>,
    /// Write the table to this .csv, .json, .xml or .txt file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace files even if they have been changed
    #[arg(long)]
    pub force: bool,
}
