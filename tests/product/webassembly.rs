//! Compiled modules in `source` and in Node, and the dialect's imports by URL.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Command;

use crate::support::{Finished, Folder};

/// Whether Node 20 or later, which has tail calls, is installed. If not, the test says that it is
/// skipped, or fails where `SOURCE_REQUIRE_NODE` is set.
fn has_node() -> bool {
    let script = "process.exit(parseInt(process.versions.node) >= 20 ? 0 : 1)";
    let found =
        Command::new("node").args(["-e", script]).output().is_ok_and(|node| node.status.success());
    if !found {
        assert!(std::env::var_os("SOURCE_REQUIRE_NODE").is_none(), "Node 20 or later is required");
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        // The harness would hide what `eprintln!` writes.
        writeln!(std::io::stderr(), "skipped {test}: it needs Node 20 or later").ok();
    }
    found
}

fn in_node(program: &str, input: &str) -> Finished {
    let folder = Folder::new().with("main.js", program);
    folder.source("compile main.js -o out.wasm").succeeds();
    folder.run(Command::new("node").arg("out.mjs"), input)
}

#[test]
fn node_prints_what_run_prints() {
    if !has_node() {
        return;
    }
    let program = r#"
        const a = [1.5, "é\n", null];
        a[4] = 1 / 3;
        display(a);
        display_list(map(x => x * 1e20, enum_list(1, 3)));
        display(math_pow(2, 0.5), "root:");
        const down = (n, xs) => n === 0 ? head(xs) : down(n - 1, pair(n, null));
        pair(down(3000000, null), eval_stream(integers_from(7), 2));"#;
    let expected = "[1.5, \"é\\n\", null, undefined, 0.3333333333333333]\n\
        list(100000000000000000000, 200000000000000000000, 300000000000000000000)\n\
        root: 1.4142135623730951\n\
        [1, [7, [8, null]]]\n";
    assert_eq!(Folder::new().feed("run -", program).succeeds(), expected);
    assert_eq!(in_node(program, "").succeeds(), expected);
}

#[test]
fn a_module_in_node_reads_its_prompts_from_standard_input() {
    if !has_node() {
        return;
    }
    assert_eq!(in_node("prompt(\"Who?\") + \"!\";", "Ada\n").stdout, "\"Ada!\"\n");
}

#[test]
fn an_error_in_node_has_its_line() {
    if !has_node() {
        return;
    }
    let failed = in_node("display(1);\nmap(x => x, 2);", "");
    assert_eq!((failed.status, failed.stdout.as_str()), (1, "1\n"));
    assert!(failed.stderr.contains("main.js:2:1"), "{failed:?}");
    let failed = in_node("const f = n => 1 + f(n);\nf(1);", "");
    assert!(failed.status == 1 && failed.stderr.contains("too deep"), "{failed:?}");
}

/// `source run` leaves these to the host, so only a module that stands alone has the code for them.
#[test]
fn a_module_in_node_words_its_own_errors() {
    if !has_node() {
        return;
    }
    for (program, message) in [
        (
            "1 + 'a';",
            "`+` needs two numbers or two strings, but got the number 1 and the string \"a\"",
        ),
        ("tail(math_abs);", "`tail` needs a pair, but got the function `math_abs`"),
        ("const f = x => x; f();", "`f` takes 1 argument, but got 0"),
        ("null(...[1]);", "only a function can be called, but this is null"),
        (
            "[1][0.5];",
            "an index must be a whole number from 0 to 4,294,967,294, but it is the number 0.5",
        ),
        ("true[0] = 1;", "only an array can be indexed, but this is the boolean true"),
        ("error(list(1), 'bad:');", "bad: [1, null]"),
    ] {
        let failed = in_node(program, "");
        assert_eq!(failed.stderr.lines().next(), Some(&*format!("error: {message}")));
    }
}

#[test]
fn the_text_has_the_names_tail_calls_and_only_the_library_in_use() {
    let program = "function spin(n) { return n === 0 ? reverse(null) : spin(n - 1); } spin(3);";
    let text = Folder::new().feed("compile - --emit wat", program).succeeds();
    assert!(text.contains("(func $spin") && text.contains("return_call $reverse"), "{text}");
    assert!(!text.contains("$accumulate"));
}

#[test]
fn the_limits_hold_in_compiled_code() {
    for (flags, program, expected) in [
        ("", "const f = n => n === 0 ? 0 : 1 + f(n - 1); f(100000);", "100000"),
        ("", "const f = n => 1 + f(n); f(1);", "too deep"),
        ("--timeout 0.2", "while (true) {}", "time"),
        ("--timeout 0.2", "const f = () => f(); f();", "time"),
        ("--max-memory 64M", "let xs = null; while (true) { xs = pair(1, xs); }", "memory"),
        ("--max-memory 64M", "const a = []; a[4000000000] = 1; array_length(a);", "4000000001"),
        (
            "--max-memory 64M",
            "const f = (n, p) => n === 0 ? head(p) + 776 : f(n - 1, pair(n, n)); f(2e7, null);",
            "777",
        ),
    ] {
        let result = Folder::new()
            .feed(&format!("run - --json --engine wasm {flags}"), &format!("display(0);{program}"))
            .json();
        let outcome = result["value"].as_str().or(result["error"]["message"].as_str()).unwrap();
        assert!(outcome.contains(expected) && result["output"] == "0\n", "{program}: {result}");
    }
}

/// A pair takes 16 bytes. The stack of saved values and the memory's spare room are not the program's data.
#[test]
fn compiled_code_may_use_the_memory_that_it_is_allowed() {
    for (limit, pairs, fits) in
        [(16, 100_000, true), (16, 2_500_000, false), (140, 2_500_000, true)]
    {
        let program = format!(
            "let xs = null; for (let i = 1; i <= {pairs}; i = i + 1) {{ xs = pair(i, xs); }} head(xs);"
        );
        let command = format!("run - --json --engine wasm --max-memory {limit}M");
        let result = Folder::new().feed(&command, &program).json();
        match result["error"]["message"].as_str() {
            Some(message) => assert!(!fits && message.contains("limit of 16 MiB"), "{result}"),
            None => assert!(fits && result["value"] == format!("{pairs}"), "{result}"),
        }
    }
}

#[test]
fn many_locals_outlive_collections_in_linear_space() {
    let prefix = "const x = 1; let add = (p, n) => head(p) + n; const churn = () => length(enum_list(1, 500000));";
    let nest = |open: &str| format!("{}churn(){};", open.repeat(1000), ")".repeat(1000));
    let each = |part: fn(usize) -> String| (0..1000).map(part).collect::<String>();
    let (declarations, sum) =
        (each(|n| format!("const a{n} = list(x);")), each(|n| format!(" + head(a{n})")));
    let locals = format!(
        "function f(n) {{ {declarations} return n === 0 ? churn(){sum} : f(n - 1); }} f(20000);"
    );
    for program in [nest("(x + "), nest("add(list(x), "), locals] {
        let printed = Folder::new()
            .feed("run - --engine wasm --max-memory 400M", &format!("{prefix} {program}"));
        assert_eq!(printed.succeeds(), "501000\n");
    }
}

/// Each lambda captures the parameters of all those around it, so the code grows with their square.
#[test]
fn the_limits_hold_while_compiling() {
    let each = |part: fn(usize) -> String| (0..5000).map(part).collect::<String>();
    let nest = format!("({} 0{})(1);", each(|n| format!("x{n} => ")), each(|n| format!(" + x{n}")));
    let folder = Folder::new().with("main.js", &nest);
    for command in ["run main.js", "run main.js --engine wasm", "compile main.js"] {
        let stopped = folder.source(&format!("{command} --max-memory 24M"));
        assert!(stopped.stderr.contains("memory limit of 24 MiB"), "{command}: {}", stopped.status);
    }
}

#[test]
fn a_function_too_long_for_webassembly_is_refused() {
    let statements = "x = a[x] = a[x] % x;".repeat(30_000);
    let folder = Folder::new().with("long.js", format!("const a = [1]; let x = a; {statements}"));
    let refused = folder.source("compile long.js -c 3 -o long.wasm");
    assert!(
        refused.status == 1 && refused.stderr.contains("too long for WebAssembly"),
        "{refused:?}"
    );
    assert!(!folder.path("long.wasm").exists());
}

/// Serves `files` on loopback until the tests end, and gives the server's URL.
fn serve(files: Vec<(&'static str, String)>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
            let path = request.first().and_then(|line| line.split(' ').nth(1));
            let (status, body) = match files.iter().find(|(name, _)| Some(*name) == path) {
                Some((_, body)) => ("200 OK", body.as_str()),
                None => ("404 Not Found", ""),
            };
            let head = format!("HTTP/1.1 {status}\r\nConnection: close\r\n");
            // The client hangs up on a body that is too large.
            write!(stream, "{head}Content-Length: {}\r\n\r\n{body}", body.len()).ok();
        }
    });
    url
}

#[test]
fn modules_are_fetched_only_when_allowed_and_stay_away_from_files() {
    let folder = Folder::new().with("secret.source", "export const x = 1;");
    let secret = folder.path("secret.source");
    let url = serve(vec![
        ("/a.source", "import { y } from \"./b\"; export const x = y + 1;".into()),
        ("/b.source", "export const y = 41;".into()),
        ("/relative.source", "import { x } from \"./secret.source\"; export { x };".into()),
        (
            "/file.source",
            format!("import {{ x }} from {:?};", format!("file://{}", secret.display())),
        ),
        ("/large.source", format!("export const x = 1;{}", " ".repeat(1 << 20))),
    ]);
    for (flags, module, expected) in [
        ("--allow-net", "a.source", "42"),
        ("", "a.source", "only under `--allow-net`"),
        ("--allow-net", "relative.source", "cannot fetch"),
        ("--allow-net", "file.source", "only other URLs"),
        ("--allow-net", "large.source", "larger than 1 MiB"),
    ] {
        let program = format!("import {{ x }} from \"{url}/{module}\"; x;");
        let result =
            folder.feed(&format!("run - --json --wasm --engine vm {flags}"), &program).json();
        match result["error"]["message"].as_str() {
            Some(message) => assert!(expected != "42" && message.contains(expected), "{message}"),
            None => assert_eq!(result["value"], expected),
        }
    }
}

#[test]
fn damaged_attributes_and_host_modules_run_or_are_refused() {
    let modules = [
        "@SourceImports\nf math sqrt number number\n",
        "__attributes = \"direct;constraint=x:number\";\nfunction f(x) { return x; }\nexport { f };",
    ];
    for module in modules {
        for place in (0..module.len().min(42)).step_by(2) {
            for junk in ["", "é;", ":,=\n"] {
                let damaged = format!("{}{junk}{}", &module[..place], &module[place + 1..]);
                let result = Folder::new()
                    .with("m.source", &damaged)
                    .feed("run - --wasm --engine vm --json", "import { f } from \"./m\"; f(1);")
                    .json();
                assert!(result["value"] == "1" || result["error"]["line"].is_u64(), "{damaged}");
            }
        }
    }
}

/// A million of them take these two engines too long, so a small memory shows that none waits.
#[test]
fn tail_calls_between_overloads_need_constant_space() {
    let run = |engine: &str, call: &str| {
        let module = format!(
            "__attributes = 'direct;constraint=n:number';
            function run(n) {{ return n === 0 ? 'done' : run(n, 'step'); }}
            __attributes = 'direct;constraint=n:number,s:string';
            function run(n, s) {{ return {call}; }} export {{ run }};"
        );
        let words = format!("run - --wasm --engine {engine} --max-memory 2M");
        Folder::new().with("m.source", module).feed(&words, "import { run } from 'm'; run(40000);")
    };
    for engine in ["stepper", "cse"] {
        assert_eq!(run(engine, "run(n - 1)").succeeds(), "\"done\"\n");
        assert!(run(engine, "'' + run(n - 1)").stderr.contains("memory limit"), "{engine}");
    }
}

#[test]
fn steps_show_which_overload_is_chosen() {
    let module = "__attributes = \"direct\";\nfunction f(x) { return 1; }\n\
        __attributes = \"direct;constraint=x:string\";\nfunction f(x) { return 2; }\nexport { f };";
    let program = "import { f } from './m'; f('a');";
    let printed = Folder::new().with("m.source", module).feed("step --wasm -", program).succeeds();
    assert!(printed.contains("«f(\"a\")»") && printed.contains("«f$line4(\"a\")»"), "{printed}");
}

#[test]
fn an_overload_is_not_taken_for_the_library_function_of_its_name() {
    for name in ["display_all", "map"] {
        let module = format!(
            "__attributes = 'direct;constraint=x:string'; function {name}(x) {{}} export {{ {name} }};"
        );
        let program = format!("import {{ {name} }} from './m'; {name}(1);");
        let failed =
            Folder::new().with("m.source", module).feed("run --wasm --engine vm -", &program);
        assert!(failed.stderr.starts_with("error: no overload of"), "{failed:?}");
        assert!(!failed.stderr.contains("help:") && !failed.stderr.contains("note:"), "{failed:?}");
    }
}

#[test]
fn analysis_and_printing_see_the_overloads_and_not_what_chooses_them() {
    let module = "__attributes = 'direct';\nfunction f(g, y) { return g(y); }\n\
        __attributes = 'direct';\nfunction f(x) { return 1 + f(x => x, x); }\n\
        __attributes = 'direct';\nfunction f() { return 0; }\nexport { f };";
    let folder = Folder::new().with("m.source", module);
    let result =
        |words, text| folder.feed(words, &format!("import {{ f }} from 'm'; {text}")).json();
    let facts = result("analyze --wasm --json -", "f(2);");
    let functions = facts["functions"].as_array().unwrap();
    assert!(functions.iter().all(|function| function["process"] == "none"), "{facts}");
    let unused = functions.iter().filter(|function| function["reachable"] == false);
    assert_eq!(unused.map(|function| &function["line"]).collect::<Vec<_>>(), [6]);
    assert_eq!(facts["warnings"], serde_json::json!([]));
    let warning = &result("analyze --wasm --json -", "f(1, 2, 3);")["warnings"][0]["message"];
    assert!(warning.as_str().unwrap().ends_with("takes 3 arguments"));
    assert_eq!(result("run --wasm --json -", "f;")["value"], "function f() {\n  return 0;\n}");
}

#[test]
fn compiling_replaces_a_loader_but_no_other_script() {
    let folder = Folder::new().with("a.js", "1;").with("b.js", "1;").with("b.mjs", "mine");
    assert_eq!([0, 1].map(|_| folder.source("compile a.js").status), [0, 0]);
    assert_eq!((folder.source("compile b.js").status, folder.read("b.mjs")), (2, "mine".into()));
}

#[test]
fn the_dialect_differs_from_its_specification_as_the_manual_says() {
    let run = |program: &str| Folder::new().feed("run - --wasm", program);
    for (program, value) in [
        ("let n = 0; while (n < 3) { n = n + 1; } n;", "3"),
        (
            "let n = 0; for (let i = 0; i < 9; i = i + 1) { if (i === 2) { break; } n = n + 1; } n;",
            "2",
        ),
        ("if (true) { 1; }", "1"),
        ("[true === true, 1 === 'a', null];", "[true, false, null]"),
        ("const f = (...xs) => xs[1]; f(...[1, 2]);", "2"),
    ] {
        assert_eq!(run(program).succeeds(), format!("{value}\n"));
    }
    for word in ["eval", "arguments", "await"] {
        assert!(run(&format!("const {word} = 1;")).stderr.contains("is a reserved word"));
    }
}
