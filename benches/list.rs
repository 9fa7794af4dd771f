//! What is timed. To time another command, add a `Benchmark::new` to a group.

mod class;
mod editor;
mod frames;
mod machines;
mod media;

pub struct Group {
    pub name: &'static str,
    pub benchmarks: Vec<Benchmark>,
}

pub struct Benchmark {
    pub name: &'static str,
    /// The words after `source`. It runs in a new folder that holds `files`.
    pub command: &'static str,
    /// Names and texts.
    pub files: Vec<(String, String)>,
    /// If set, Node runs `main.js` too with these flags, and must find the same value.
    pub node_flags: Option<&'static [&'static str]>,
}

/// The files in `programs/` that Node can run.
const PLAIN: [&str; 13] = [
    "accounts",
    "change",
    "closures",
    "derivatives",
    "dispatch",
    "fib",
    "integrals",
    "matrices",
    "queens",
    "sieve",
    "sorting",
    "table",
    "trees",
];
/// These need tail calls, which Node lacks.
const ITERATIVE: [&str; 3] = ["streams", "strings", "tail_calls"];
/// These need chapter 4 or Lazy, which do not compile.
const ONLY_EVALUATED: [&str; 2] = ["interpreter", "lazy_lists"];

pub fn groups() -> Vec<Group> {
    let mut vm = programs("run main.js", &["--jitless"]);
    vm.extend(ONLY_EVALUATED.map(|name| Benchmark::new(name, "run main.js", &program(name))));
    let mut groups = vec![
        Group { name: "vm", benchmarks: vm },
        Group { name: "wasm", benchmarks: programs("run --engine wasm main.js", &[]) },
        Group { name: "stepper", benchmarks: stepper() },
        Group { name: "listings", benchmarks: listings() },
        Group { name: "start", benchmarks: start() },
        Group { name: "front", benchmarks: front_end() },
    ];
    for more in [media::groups, machines::groups, frames::groups, class::groups, editor::groups] {
        groups.extend(more());
    }
    groups
}

fn programs(command: &'static str, node_flags: &'static [&'static str]) -> Vec<Benchmark> {
    let alone = |name| Benchmark::new(name, command, &program(name));
    let beside_node = |name| Benchmark { node_flags: Some(node_flags), ..alone(name) };
    PLAIN.map(beside_node).into_iter().chain(ITERATIVE.map(alone)).collect()
}

fn stepper() -> Vec<Benchmark> {
    let summary = |name, text| Benchmark::new(name, "step --summary --limit 0 main.js", text);
    vec![
        summary("tree", "const f = n => n < 2 ? n : f(n - 1) + f(n - 2); f(25);"),
        summary("deep", "const f = n => n === 0 ? 0 : 1 + f(n - 1); f(200000);"),
        summary("long", "const f = n => n === 0 ? 0 : f(n - 1); f(500000);"),
    ]
}

/// Whole listings, of some 50,000 rows each.
fn listings() -> Vec<Benchmark> {
    const STRICT: &str = "step --print --limit 0 main.js";
    const LAZY: &str = "step --print --limit 0 --lazy main.js";
    const TREE: &str = "const f = n => n < 2 ? n : f(n - 1) + f(n - 2); f(19);";
    const SIEVE: &str = "const from = n => pair(n, from(n + 1));
        const sieve = xs => pair(head(xs), sieve(filter(x => x % head(xs) !== 0, tail(xs))));
        list_ref(sieve(from(2)), 110);";
    vec![
        Benchmark::new("tree", STRICT, TREE),
        Benchmark::new("deep", STRICT, "const f = n => n === 0 ? 0 : n + f(n - 1); f(11000);"),
        Benchmark::new(
            "loop",
            STRICT,
            "const a = []; for (let i = 0; i < 12500; i = i + 1) { a[i] = i * i; }",
        ),
        Benchmark::new(
            "pile",
            LAZY,
            "const f = (n, a) => n === 0 ? a : f(n - 1, a + 1); f(11000, 0);",
        ),
        Benchmark::new("sieve", LAZY, SIEVE),
        Benchmark::new("json", "step --format json --limit 0 main.js", TREE),
        Benchmark::new("html", "step --format html --limit 0 main.js", TREE),
    ]
}

fn start() -> Vec<Benchmark> {
    let text = program("startup");
    vec![
        Benchmark::new("evaluated", "run main.js", &text),
        Benchmark::new("compiled", "run --engine wasm main.js", &text),
    ]
}

/// On 5,000 functions, each of which calls the one before.
fn front_end() -> Vec<Benchmark> {
    let link = |n| format!("const f{n} = x => x > 0 ? f{}(x - 1) : {n};\n", n - 1);
    let chain: String = (1..5000).map(link).collect();
    let text = format!("const f0 = x => x;\n{chain}f4999(1);");
    vec![
        Benchmark::new("check", "check main.js", &text),
        Benchmark::new("types", "check --typed main.js", &text),
        Benchmark::new("analyze", "analyze main.js", &text),
    ]
}

fn program(name: &str) -> String {
    let path = format!("{}/benches/programs/{name}.js", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("cannot read {path}: {error}"))
}

impl Benchmark {
    /// `main` is the text of `main.js`. Push any other files to `files`.
    fn new(name: &'static str, command: &'static str, main: &str) -> Benchmark {
        let files = vec![("main.js".to_owned(), main.to_owned())];
        Benchmark { name, command, files, node_flags: None }
    }
}
