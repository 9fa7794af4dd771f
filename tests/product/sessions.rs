//! Properties of generated sessions at the prompt: they record, save and mark without loss.

use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Folder, seeded};

/// In an input, `N` stands for a name of a number, `L` of a list and `F` of a function, and `#` for a digit.
const COMMON: &[&str] = &[
    "const N = #;",
    "const N = N + #",
    "const N = math_random();",
    "const N = F(#);",
    "const N = head(L) * 2; // twice",
    "const N = display(#);",
    "const L = list(#, N);",
    "const L = map(F, L);",
    "const xs = pair(math_random(), null); head(xs);",
    "const ys = pair(display(#), null); head(ys);",
    "const F = x => x + N;",
    "const F = (k => x => x * k)(N);",
    "const F = (p => x => x + head(p))(L);",
    "/* Comments stay. */\nfunction F(x) {\n    return x * # + length(L);\n}",
    "const F = x => later(x);",
    "const later = x => x - #;",
    "const length = xs => #;",
    "const append = #;",
    "const L = append(list(N), list(#));",
    "const N = #; head(null); const N = #;",
    "F(#);",
    "F;",
    "L;",
    "head(tail(L));",
    "1 +* 2;",
];

const STRICT: &[&str] = &[
    "let N = #;",
    "const F = (h => x => h(x) + 1)(F);",
    "N = N + #;",
    "N = math_random();",
    "const L = pair(N + #, L);",
    "set_head(L, N);",
    "set_tail(L, list(#));",
    "set_head(L, L);",
    "const F = (count => x => count = count + x)(#);",
    "const F = x => N = N + x;",
    "const F = (p => x => { set_head(p, head(p) + x); return head(p); })(L);",
    "for (let i = 0; i < 3; i = i + 1) { F(i); }",
];

const LAZY: &[&str] = &[
    "const from = k => pair(k, from(k + #));",
    "const F = (s => x => list_ref(s, 3) + x)(from(N));",
    "const N = list_ref(from(#), 30);",
    "const L = pair(F(#), pair(F(N), null));",
];

const COMMANDS: &[&str] = &[
    ":names",
    ":frames",
    ":step",
    ":step --limit 20 F(#)",
    ":cse --summary",
    ":tree F(#)",
    ":draw L",
    ":env F",
    ":analyze",
    ":step --output steps.md N + 1",
    ":save kept.js",
    ":load kept.js",
    ":chapter 2",
];

/// Every name starts out declared, so that most inputs run.
const START: &str = "const n = 1; const m = 2; const xs = list(1, 2); const ys = list(3); \
    const f = x => x; const g = x => -x; const from = k => pair(k, from(k + 1));\n";

/// They show no function's text, which is all that a rebuilt function changes.
const QUESTIONS: &str = "'questions';\nn;\nm;\nxs;\nys;\nf(1);\ng(2);\nf(3);\nlength(xs);\nappend === 1;\nn;\nxs;\nys;\n";

fn input(forms: Vec<&'static str>) -> impl Strategy<Value = String> {
    (select(forms), any::<[u8; 8]>()).prop_map(|(form, choices)| {
        let mut choices = choices.into_iter().cycle().map(usize::from);
        let mut pick = |names: [&str; 2]| names[choices.next().unwrap() % 2].to_owned();
        let filled = |letter| match letter {
            'N' => pick(["n", "m"]),
            'L' => pick(["xs", "ys"]),
            'F' => pick(["f", "g"]),
            '#' => pick(["3", "7"]),
            other => other.to_string(),
        };
        form.chars().map(filled).collect::<String>() + "\n"
    })
}

/// The flags of a language, and two runs of inputs in it.
fn sessions(commands: &'static [&str]) -> impl Strategy<Value = (&'static str, String, String)> {
    let with = |flags, own: &[&'static str]| {
        let inputs = || prop::collection::vec(input([COMMON, own, own, commands].concat()), 0..12);
        (Just(flags), inputs(), inputs())
            .prop_map(|(flags, first, second)| (flags, first.concat(), second.concat()))
    };
    prop_oneof![with("--chapter 3 --max-memory 64M", STRICT), with("--lazy --max-memory 64M", LAZY)]
}

fn answers(printed: &str) -> Vec<&str> {
    let lines = printed.lines().skip_while(|line| *line != "\"questions\"");
    let answers = lines.filter(|line| !line.ends_with("left out of the recording"));
    Some(answers.collect()).filter(|all: &Vec<_>| all.len() > 1).unwrap()
}

proptest! {
    #![proptest_config(seeded(120, 24))]

    #[test]
    fn every_recording_replays_whenever_it_began((flags, before, during) in sessions(COMMANDS)) {
        let folder = Folder::new().with("out/.keep", "");
        folder.feed(&format!("repl {flags}"), &format!("{START}{before}:record out/t.md\n{during}1;\n"));
        let replayed = folder.source("replay --exact out/t.md");
        prop_assert!(replayed.status == 0, "{}\n{}", folder.read("out/t.md"), replayed.stdout);
    }

    #[test]
    fn starting_a_recording_changes_no_answer((flags, first, second) in sessions(&[])) {
        let inputs = format!("{START}{first}{second}").replace("math_random()", "0.5");
        let [plain, recorded] = ["", ":record t.txt\n"].map(|command| {
            Folder::new().feed(&format!("repl {flags}"), &format!("{inputs}{command}{QUESTIONS}")).stdout
        });
        prop_assert_eq!(answers(&plain), answers(&recorded));
    }

    #[test]
    fn what_is_saved_loads_and_gives_the_same_answers((flags, first, second) in sessions(&[])) {
        let folder = Folder::new();
        let inputs = format!("{START}{first}{second}:save s.js\n{QUESTIONS}");
        let original = folder.feed(&format!("repl {flags}"), &inputs).stdout;
        // The prompt lets a function assign an earlier input's constant, but no file may.
        prop_assume!(!original.contains("it needs mending before it can run: `n` is a constant"));
        prop_assume!(!original.contains("it needs mending before it can run: `m` is a constant"));
        prop_assert_eq!(folder.source("repl s.js").stderr, "", "{}", folder.read("s.js"));
        let loaded = folder.feed("repl s.js --max-memory 64M", QUESTIONS).stdout;
        prop_assert_eq!(answers(&original), answers(&loaded), "{}", folder.read("s.js"));
    }

    #[test]
    fn a_model_answer_gets_full_marks_and_a_wrong_copy_does_not((flags, model, tests) in sessions(&[":step F(#)", ":draw L"])) {
        // A file may declare a name again, but it must parse, and have no error as it loads.
        let is_sound = |line: &&str| !["+*", "head(null)", "later("].iter().any(|fault| line.contains(fault));
        let model = model.lines().filter(is_sound).filter(|line| !line.starts_with(':'));
        let model = model.map(|line| format!("{line}{}\n", if line.ends_with(['3', '7']) { ";" } else { "" }));
        let model = format!("{START}{}", model.collect::<String>());
        let folder = Folder::new()
            .with("model.js", format!("{model}const upto = k => enum_list(1, k);"))
            .with("copy.js", format!("{model}const upto = k => enum_list(1, k - 1);"));
        prop_assume!(folder.source(&format!("repl {flags} model.js")).stderr.is_empty());
        folder.feed(&format!("repl {flags} model.js --record t.txt"), &format!("upto(120);\n{tests}"));
        let table = folder.source("mark t.txt model.js copy.js --format json");
        let [model, copy] = [0, 1].map(|row| table.json()["handins"][row].clone());
        prop_assert!(model["points"] == model["max_points"] && table.stderr.is_empty(), "{}\n{table:?}", folder.read("t.txt"));
        prop_assert_eq!(&copy["tests"][0]["passed"], false);
    }
}
