//! The programs in `tests/cases/`, on every engine. They are model-written; each one's `by` says
//! whether its result was recorded from js-slang or Source Academy's modules, or derived from a specification.

use serde_json::Value;

use crate::support::{ENGINES, Folder};

pub fn suite(name: &str) -> Vec<Value> {
    let suite =
        std::fs::read_to_string(format!("{}/tests/cases/{name}.jsonl", env!("CARGO_MANIFEST_DIR")))
            .unwrap();
    let cases: Vec<Value> =
        suite.split_terminator('\n').map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!cases.is_empty());
    cases
}

fn run_suite(name: &str, engines: &[&str]) {
    let mut faults = Vec::new();
    for (number, case) in suite(name).iter().enumerate() {
        let folder = folder_of(case);
        let chosen = engines_for(case, number, engines);
        faults.extend(chosen.iter().filter_map(|engine| fault(case, &folder, engine)));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Holds the case's program as `main.js`, and its other files.
pub fn folder_of(case: &Value) -> Folder {
    let files = case["files"].as_object().into_iter().flatten();
    let main = Folder::new().with("main.js", case["program"].as_str().unwrap());
    files.fold(main, |folder, (name, text)| folder.with(name, text.as_str().unwrap()))
}

/// Those of the engines that can run the case. A program with a static or a type error is refused
/// before it reaches an engine, so the engines take such cases in turn.
fn engines_for<'a>(case: &Value, number: usize, engines: &[&'a str]) -> Vec<&'a str> {
    let can_run = |engine: &&str| match *engine {
        "stepper" | "cse" => case["long"] != true,
        "wasm" => case["chapter"] != 4,
        _ => true,
    };
    let able: Vec<_> = engines.iter().copied().filter(can_run).collect();
    assert!(!able.is_empty(), "no engine runs {}", case["id"]);
    match case["expect"]["error"]["phase"].as_str() {
        Some("static" | "type") => vec![able[number % able.len()]],
        _ => able,
    }
}

/// Texts are compared exactly. That includes the last digits of `math_sin` and its kin, which are
/// V8's on every platform.
fn fault(case: &Value, folder: &Folder, engine: &str) -> Option<String> {
    let finished = folder.source(&format!(
        "run main.js --json --engine {engine} --chapter {} --variant {}",
        case["chapter"], case["variant"]
    ));
    let (result, expected, error) = (finished.json(), &case["expect"], &case["expect"]["error"]);
    let agrees = ["output", "value"].iter().all(|part| result[part] == expected[part])
        && finished.status == i32::from(!error.is_null())
        && result["error"]["phase"] == error["phase"]
        && (error["line"].is_null() || result["error"]["line"] == error["line"])
        && error["contains"].as_str().is_none_or(|part| {
            result["error"]["message"].as_str().is_some_and(|message| message.contains(part))
        });
    (!agrees).then(|| format!("{} on {engine}: got {finished:?}, expected {expected}", case["id"]))
}

#[test]
fn the_four_chapters() {
    run_suite("language", ENGINES);
}

#[test]
fn hard_substitutions() {
    run_suite("substitution", ENGINES);
}

#[test]
fn lazy() {
    run_suite("lazy", &["vm", "stepper"]);
}

#[test]
fn built_in_modules() {
    run_suite("academy", &["vm", "stepper"]);
}

#[test]
fn typed() {
    run_suite("typed", ENGINES);
}

#[test]
fn the_webassembly_dialect() {
    run_suite("wasm", ENGINES);
}

#[test]
fn yocto() {
    run_suite("yocto", &["stepper"]);
}
