//! Arbitrary commands and first lines. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make a longer or another run.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Folder, seeded};

fn words_of(help: &str, start: &str) -> Vec<String> {
    let words =
        help.lines().filter_map(|line| line.split_whitespace().find(|it| it.starts_with(start)));
    words.map(|word| word.trim_end_matches(',').to_owned()).collect()
}

/// As the help lists them, so that a new one is tried too.
static COMMANDS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut commands = words_of(&Folder::new().feed("repl", ":help").stdout, ":");
    commands.retain(|command| command != ":quit");
    commands
});

static FLAGS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let help =
        Folder::new().feed("repl", ":step --help\n:analyze --help\n:cse --help\n:frames --help");
    words_of(&help.stdout, "--")
});

/// A line that is whole, so that the next is read as a new input.
fn command_line() -> impl Strategy<Value = String> {
    let value = "0|1|3|-1|1e9|18446744073709551615|json|svg|html|normal|lazy|typed|non-det|concurrent|environment|store|rune|f|xs|a\\.js|o\\.(md|svg|png)|\"é 😀\"|''|é|😀|~";
    let expression =
        "f|xs|f\\(3\\)|pair\\(xs, xs\\)|x => x|amb\\(1, 2\\)|heart|1 1|const y = 1;|null|@|\\)";
    let word = prop_oneof![
        3 => select(FLAGS.clone()),
        2 => (select(FLAGS.clone()), "[= ]", value).prop_map(|(flag, gap, value)| flag + &gap + &value),
        2 => value,
        3 => expression,
    ];
    let command = (select(COMMANDS.clone()), 2..14_usize, "( |\t|\u{a0}|  )");
    (command, prop::collection::vec(word, 0..4)).prop_map(|((command, length, gap), words)| {
        let abbreviation = &command[..length.min(command.len())];
        format!("{abbreviation}{gap}{}\n\n", words.join(&gap))
    })
}

proptest! {
    #![proptest_config(seeded(10, 2026))]

    #[test]
    fn no_command_ends_the_session(lines in prop::collection::vec(command_line(), 1..20)) {
        let start = "function f(n) { return n === 0 ? 1 : n * f(n - 1); }\nconst xs = list(1, 2);\n";
        let input = format!("{start}{}:chapter 1\n:variant default\n:reset\n6 * 7\n", lines.concat());
        let finished = Folder::new().with("a.js", "1;").feed("repl --chapter 2 --root . --timeout 2", &input);
        prop_assert!(finished.status <= 1 && finished.stdout.ends_with("42\n"), "{:?}", finished);
    }

    #[test]
    fn any_first_line_gives_a_value_or_an_error(
        lines in prop::collection::vec(
            "(\u{feff}|#!x\n| |\t)?//((chapter|variant|use|é|)(=|==| = |)(0|1|2|4|9|lazy|typed|wasm|yocto|non-det|rune|repeat|😀|)[ ,\u{a0}\r]){0,4}",
            1..20,
        )
    ) {
        let name = |number| format!("{number}.js");
        let add = |folder: Folder, (number, line)| folder.with(&name(number), format!("{line}\nx => x;"));
        let folder = lines.iter().enumerate().fold(Folder::new(), add);
        let files: Vec<_> = (0..lines.len()).map(name).collect();
        let finished = folder.source(&format!("check {}", files.join(" ")));
        prop_assert!(finished.status <= 2 && !finished.stderr.contains("panicked"), "{:?}", finished);
        prop_assert_eq!(finished.status == 0, finished.stderr.is_empty());
    }
}
