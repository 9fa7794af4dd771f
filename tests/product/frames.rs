//! The environment model, as `step --model environment`, `:cse` and `:frames` show it.

use serde_json::json;

use crate::support::{Finished, Folder};

const WITHDRAW: &str = "function make_withdraw(balance) {
    return amount => balance = balance - amount;
}
const W1 = make_withdraw(100);
W1(30);
";

fn step(program: &str, flags: &str) -> Finished {
    Folder::new().with("a.js", program).source(&format!("step --model environment {flags} a.js"))
}

fn headings(listing: &str) -> Vec<&str> {
    listing.lines().filter(|line| line.starts_with("step ")).collect()
}

#[test]
fn a_step_changes_a_frame_or_enters_or_leaves_a_call() {
    let all = [
        "step 0: the program starts",
        "step 1: make_withdraw is bound to a function made in the program's frame",
        "step 2: apply make_withdraw: E1 extends the program's frame",
        "step 3: return a function made in E1",
        "step 4: W1 is bound to a function made in E1",
        "step 5: apply W1: E2 extends E1",
        "step 6: balance in E1 changes from 100 to 70",
        "step 7: return 70",
    ];
    let listing = step(WITHDRAW, "--print").succeeds();
    assert_eq!(headings(&listing), all);
    assert!(listing.contains("  2 │     return amount => «balance = balance - amount»;\n"));
    assert!(listing.ends_with("\n2 calls, 2 new frames (7 steps, value 70)\n"));
    assert_eq!(headings(&step(WITHDRAW, "--calls").succeeds()), [0, 2, 3, 5, 7].map(|at| all[at]));
    assert_eq!(headings(&step(WITHDRAW, "--at 6").succeeds()), [all[6]]);
    assert_eq!(headings(&step(WITHDRAW, "--skip W1").succeeds())[6], "step 6: return 70");
}

#[test]
fn the_limit_stops_only_a_run_that_has_more_steps() {
    let last_line = |flags| step(WITHDRAW, &format!("--summary {flags}")).succeeds();
    assert!(last_line("--limit 6").starts_with("2 calls, 2 new frames (stopped after 6 steps;"));
    for flags in ["--limit 7", "--limit 0", ""] {
        assert_eq!(last_line(flags), "2 calls, 2 new frames (7 steps, value 70)\n");
    }
}

#[test]
fn the_last_line_of_json_has_every_frame_and_tells_what_is_shared() {
    let program =
        "const p = pair(1, 2); function f(q, g) { const s = 'a'; return q; const later = 1; }
                   const r = f(p, f); const other = pair(1, 2); const h = head; display(1);";
    let last = step(program, "--format json").json();
    let (p, f) = (json!({ "array": 1 }), json!({ "function": 2 }));
    let top = json!({ "p": p, "f": f, "r": p, "other": { "array": 3 }, "h": { "function": 4 } });
    let frames = json!([
        { "id": 0, "parent": null, "live": true, "bindings": top },
        { "id": 1, "parent": 0, "live": false, "bindings": { "q": p, "g": f } },
        { "id": 2, "parent": 1, "live": false, "bindings": { "s": "\"a\"", "later": null } },
    ]);
    assert_eq!(
        (&last["frames"], &last["output"], &last["value"]),
        (&frames, &json!("1\n"), &json!("1"))
    );
    assert_eq!(step("const x = ;", "--format json").json()["frames"], json!([]));
    let long =
        step("const f = n => n === 0 ? 0 : f(n - 1); f(999);", "--format json --summary --limit 0");
    assert_eq!(long.json()["frames"].as_array().unwrap().len(), 1001);
}

#[test]
fn transitions_have_control_and_stash() {
    let lines = step("1 + 2;", "--transitions --format json").json_lines();
    let stacks: Vec<_> =
        lines.iter().map(|line| (line["control"][0].clone(), line["stash"].clone())).collect();
    let wanted =
        [("1", json!([])), ("2", json!(["1"])), ("+", json!(["2", "1"])), ("pop", json!(["3"]))];
    let wanted = wanted.map(|(top, stash)| (json!(top), stash));
    assert!(stacks.windows(4).any(|part| part == wanted), "{stacks:?}");
}

#[test]
fn dead_frames_are_dashed_or_left_out() {
    assert!(step(WITHDRAW, "--at last").succeeds().contains("┆ amount: 30"));
    let live = step(WITHDRAW, "--at last --live").succeeds();
    assert!(live.contains("┤ balance: 70") && !live.contains("amount: 30"), "{live}");
}

#[test]
fn a_long_list_is_folded_and_a_cycle_is_drawn_once() {
    let program = "const xs = enum_list(1, 100); const ring = list('r'); set_tail(ring, ring);";
    let picture = step(program, "--at last").succeeds();
    assert!(picture.contains("│ 12 │ … 88 more │") && picture.lines().count() < 25, "{picture}");
    assert_eq!(picture.matches("\"r\"").count(), 1);
    assert!(step(program, "--at last --full").succeeds().contains("│ 100 │ / │"));
}

#[test]
fn an_error_ends_the_steps_and_the_displays_before_it_stay() {
    let failed = step("const f = x => head(x); display('a'); f(1);", "");
    assert_eq!((failed.status, headings(&failed.stdout).len()), (1, 3));
    assert!(failed.stdout.contains("│ \"a\"\n") && failed.stdout.contains("(stuck after 2 steps)"));
    assert!(failed.stderr.contains("`head` needs a pair"));
}

#[test]
fn an_iterative_process_needs_constant_space() {
    let program = "const f = n => n === 0 ? 0 : f(n - 1); f(150000);";
    for flags in ["--summary", "--at last"] {
        let shown = step(program, &format!("{flags} --limit 0 --max-memory 8M")).succeeds();
        assert!(shown.ends_with("150,001 new frames (150,003 steps, value 0)\n"), "{shown}");
    }
    assert_eq!(step(program, "--summary --limit 0 --max-memory 8M --format json").status, 1);
}

#[test]
fn a_programs_text_stays_text_in_every_export() {
    let program = r#"const s = "<i>&\\end%"; const f = x_y => "</svg>```"; display(s); f(s);"#;
    let export = |format| step(program, &format!("--format {format}")).succeeds();
    let (svg, html) = (export("svg"), export("html"));
    assert!(
        svg.starts_with("<svg ") && svg.ends_with("</svg>\n") && svg.contains("&lt;i&gt;&amp;")
    );
    assert_eq!(
        [&svg, &html].map(|text| (text.matches("</svg>").count(), text.contains("<i>"))),
        [(1, false), (5, false)]
    );
    let latex = export("latex");
    assert_eq!(latex.matches("\\begin{tikzpicture}").count(), 5);
    assert!(!latex.contains(['%', '_', '&']) && latex.ends_with("\\end{document}\n"), "{latex}");
    assert!(export("markdown").contains("````text\nstep 2: "));
}

#[test]
fn a_files_extension_chooses_svg_and_flags_of_the_other_model_are_refused() {
    let folder = Folder::new().with("a.js", WITHDRAW);
    folder.source("step --model environment --at 6 -o six.svg a.js").succeeds();
    assert!(folder.read("six.svg").contains(">balance: 70</text>"));
    let early = folder.source("step --model environment --limit 2 -o two.svg a.js");
    assert!((early.stdout + &early.stderr).contains("two.svg (stopped after 2 steps"));
    for flags in [
        "--model environment --depth 1",
        "--format svg",
        "--model environment --library",
        "--model environment --order lazy -c 3",
    ] {
        let refused = folder.source(&format!("step {flags} a.js"));
        assert_eq!((refused.status, refused.stdout.as_str()), (2, ""), "{flags}");
    }
}

#[test]
fn the_prompt_draws_its_own_frames_and_stepping_changes_nothing() {
    let session = |inputs: &str| {
        let folder = Folder::new().with("a.js", WITHDRAW);
        folder
            .feed("repl", &format!(":load a.js\nconst W2 = make_withdraw(5);\n{inputs}"))
            .succeeds()
    };
    let all = session(":cse --summary W1(1)\n:frames\n");
    assert!(all.contains("(3 steps, value 69)"), "{all}");
    assert!(
        all.contains("balance: 70") && all.contains("balance: 5") && !all.contains("amount: 30")
    );
    let one = session(":frames W2\n");
    assert!(
        one.contains("balance: 5") && !one.contains("balance: 70") && !one.contains("W1"),
        "{one}"
    );
    assert!(session("W2(1);\n:cse\n").contains("balance in E2 changes from 5 to 4"));
}

#[test]
fn the_stepper_mentions_the_environment_model_once_and_only_at_an_assignment() {
    let mentions = |finished: Finished| finished.succeeds().matches("`:cse`").count();
    let folder = Folder::new();
    assert_eq!(mentions(folder.feed("repl", "let n = 1;\n:step n + 1\n")), 0);
    assert_eq!(mentions(folder.feed("repl", "let n = 1;\n:step n = 2; n = 3\n:step n = 4\n")), 1);
    for (flags, count) in
        [("", 1), ("--summary", 0), ("--format json", 0), ("--format markdown", 0)]
    {
        assert_eq!(
            mentions(folder.source(&format!("step {flags} -e 'let n = 1; n = 2; n = 3;'"))),
            count
        );
    }
}
