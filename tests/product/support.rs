//! Runs the real binary in a scratch folder.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_source");

pub const ENGINES: &[&str] = &["vm", "stepper", "cse", "wasm"];

/// The same cases on every run. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make a longer or another run.
/// A property fails if it discards many cases, as the fault may be what makes it discard them.
pub fn seeded(cases: u32, seed: u64) -> Config {
    let (given, is_set) = (Config::default(), |name| std::env::var_os(name).is_some());
    let cases = if is_set("PROPTEST_CASES") { given.cases } else { cases };
    Config {
        cases,
        rng_seed: if is_set("PROPTEST_RNG_SEED") { given.rng_seed } else { RngSeed::Fixed(seed) },
        failure_persistence: None,
        max_global_rejects: 10 + cases / 2,
        max_shrink_iters: 200,
        ..given
    }
}

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `words` are split as a shell would.
    pub fn source(&self, words: &str) -> Finished {
        self.feed(words, "")
    }

    pub fn feed(&self, words: &str, input: &str) -> Finished {
        self.run(Command::new(BINARY).args(shlex::split(words).unwrap()), input)
    }

    pub fn run(&self, command: &mut Command, input: &str) -> Finished {
        let command = command
            .current_dir(self.0.path())
            // The ledger of exports stays out of the user's own cache.
            .env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The program may leave before it has read everything.
            scope.spawn(move || stdin.write_all(input.as_bytes()).ok());
            child.wait_with_output().unwrap()
        });
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Finished {
            status: output.status.code().unwrap_or_else(|| panic!("killed by a signal: {stderr}")),
            stdout,
            stderr,
        }
    }
}

impl Finished {
    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{self:?}")))
            .collect()
    }

    pub fn json(&self) -> Value {
        self.json_lines().pop().unwrap_or_else(|| panic!("{self:?}"))
    }

    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!((self.status, self.stderr.as_str()), (0, ""), "{}", self.stdout);
        self.stdout
    }
}
