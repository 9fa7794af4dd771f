//! Times the front end and each engine through the `source` command, which is the whole interface.

use std::fmt::Write;
use std::process::Command;

use criterion::{Criterion, criterion_group, criterion_main};

/// Each program with the `n` for the fast engines, and the `n` for the stepper.
const PROGRAMS: [(&str, &str, u32, u32); 3] = [
    ("calls", "const run = n => n < 2 ? n : run(n - 1) + run(n - 2);", 32, 22),
    (
        "lists",
        "const run = n => accumulate((x, y) => x + y, 0, map(x => x * x, enum_list(1, n)));",
        100_000,
        10_000,
    ),
    (
        "arrays",
        "function run(n) { const a = [0]; for (let i = 1; i < n; i = i + 1) { a[i] = a[i - 1] + i % 7; } return a[n - 1]; }",
        2_000_000,
        20_000,
    ),
];

fn time(criterion: &mut Criterion, name: &str, arguments: &[&str], program: &str) {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, program).expect("a writable temporary file");
    let mut command = Command::new(env!("CARGO_BIN_EXE_source"));
    command.args(arguments).arg(file.path());
    criterion.bench_function(name, |bencher| {
        bencher.iter(|| assert!(command.output().expect("the binary").status.success()));
    });
}

fn front_end(criterion: &mut Criterion) {
    time(criterion, "front end/start-up", &["run"], "1;");
    let mut program = String::from("const f0 = x => x;\n");
    for n in 1..5000 {
        writeln!(program, "const f{n} = x => x > 0 ? f{}(x - 1) : {n};", n - 1).expect("a string");
    }
    time(criterion, "front end/check", &["check"], &program);
    time(criterion, "front end/check types", &["check", "--typed"], &program);
    time(criterion, "front end/analyze", &["analyze"], &format!("{program}f4999(1);"));
}

fn engines(criterion: &mut Criterion) {
    for engine in ["vm", "stepper", "wasm"] {
        if engine == "wasm" && !cfg!(feature = "wasmtime") {
            continue;
        }
        for (name, program, large, small) in PROGRAMS {
            let program =
                format!("{program} run({});", if engine == "stepper" { small } else { large });
            time(criterion, &format!("{engine}/{name}"), &["run", "--engine", engine], &program);
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = front_end, engines
}
criterion_main!(benches);
