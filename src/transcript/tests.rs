use std::cell::Cell;
use std::path::Path;
use std::time::Duration;

use proptest::prelude::*;

use super::{Launched, Options, Player, Wording, read};
use crate::file::{Disk, Reach};
use crate::os;
use crate::program::Access;
use crate::session::{Console, Limits, Session};
use crate::testing::{language, seeded, with_large_stack};

/// Rows that a transcript has, of any edition, whole or in pieces. None touches a file.
const PIECES: [&str; 58] = [
    "\n",
    "\n",
    "\n",
    "\n> ",
    "\n> ",
    "\n. ",
    "\n~ ",
    "\n$ source repl\n",
    "\n$ source '",
    "\n```\n",
    "\n```text\n",
    "\n> ```",
    "~~~",
    "\n~ edition 1",
    "\n~ edition 2",
    "\n~ seed 1",
    "\n~ time 1 x2",
    "\n~ prompt null",
    "\n~ points 2",
    "\n~ process iterative",
    "\n> :step 1 + 2\n",
    "\n> :step --calls (x => x)(1)\n",
    "\n> :step --format json 1 + 2\n",
    "\n> :step --format markdown 1\n",
    "\n> :tree 1\n",
    "\n> :compare 1 + 2\n",
    "\n> :practice 1 + 2\n",
    "\n> head(null);\n",
    "\n> display(1);\n",
    "error: ",
    "  |",
    "1 | ",
    "^",
    " 1  ",
    "3",
    "    ",
    "«",
    "»",
    "…",
    "⟨a",
    "│ ",
    "  where ",
    "x = ",
    "(1 step)",
    "recursive process: ",
    "stopped after ",
    "{\"step\":0}",
    "{\"value\":",
    "| ",
    "`",
    "\"",
    "\\",
    "(",
    ")",
    "[",
    ",",
    "é",
    "\r",
];

fn texts() -> impl Strategy<Value = String> {
    let pieces = prop::collection::vec(prop::sample::select(&PIECES[..]), 0..30);
    let started = pieces.prop_map(|pieces| format!("$ source repl\n{}", pieces.concat()));
    let pieces = prop::collection::vec(prop::sample::select(&PIECES[..]), 0..30);
    prop_oneof![6 => started, 3 => pieces.prop_map(|pieces| pieces.concat()), 1 => "(?s).{0,60}"]
}

fn launch(_: &[String], _: &Disk, _: &mut dyn Console) -> Launched {
    let time = Some(Duration::from_secs(5));
    let limits =
        Limits { memory: usize::MAX, time, memory_in_use: || 0, network: false, system: &os::Os };
    Launched::Repl(Box::new(Session::new(language("chapter=2"), Access::default(), limits)), None)
}

#[test]
fn any_text_is_refused_or_replayed_to_its_end() {
    with_large_stack(|| {
        let (played, config) = (Cell::new(0), seeded(500));
        proptest!(config.clone(), |(text in texts(), is_markdown: bool)| {
            let path = std::path::absolute(Path::new(if is_markdown { "a.md" } else { "a.txt" })).unwrap();
            let options = Options { update: false, wording: Wording::CountsInThisEdition, has_hand_in: false, reach: Reach::Scratch };
            let mut player = Player::new(&path, options, &launch);
            for entry in read(&path, &text).map(|transcript| transcript.entries).unwrap_or_default() {
                let (check, _) = player.play(&entry);
                prop_assert!(check.line <= text.lines().count());
                prop_assert_eq!(check.differs(), check.expected != check.actual);
                played.update(|count| count + 1);
            }
        });
        assert!(played.get() > config.cases / 2, "too few inputs were replayed");
    });
}
