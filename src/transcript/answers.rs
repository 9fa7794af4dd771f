//! The `~` lines that hold what the outside world told one input.

use serde_json::json;

use crate::file::Disk;
use crate::session;

const REPLACEABLE: &str = "replaced by --load";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answers {
    pub seed: Option<u64>,
    /// Each time, with how often in a row it was given.
    pub times: Vec<(f64, usize)>,
    pub prompts: Vec<Option<String>>,
    /// The current folder, as seen from the transcript's.
    pub folder: Option<String>,
    /// The path and the text of each file that has changed since this input read it.
    pub files: Vec<(String, String)>,
    /// The input holds definitions that a recording began with, whose place a hand-in takes.
    pub is_replaceable: bool,
}

impl Answers {
    /// The words that such lines begin with.
    pub(super) const KINDS: [&str; 6] = ["seed", "time", "prompt", "folder", "file", REPLACEABLE];

    /// `None` if the line, which is given without its `~`, is no answer.
    pub(super) fn read(&mut self, line: &str) -> Option<()> {
        match line.trim().split_once(' ')? {
            ("seed", seed) => self.seed = Some(seed.parse().ok()?),
            ("time", time) => {
                let (time, count) = time.split_once(" x").unwrap_or((time, "1"));
                self.times
                    .push((time.parse().ok()?, count.parse().ok().filter(|count| *count > 0)?));
            }
            ("prompt", answer) => self.prompts.push(serde_json::from_str(answer).ok()?),
            ("folder", folder) => self.folder = Some(folder.to_owned()),
            ("file", file) => self.files.push(serde_json::from_str(file).ok()?),
            _ if line.trim() == REPLACEABLE => self.is_replaceable = true,
            _ => return None,
        }
        Some(())
    }

    pub(super) fn lines(&self) -> Vec<String> {
        let times = self.times.iter().map(|(time, count)| {
            if *count > 1 { format!("time {time} x{count}") } else { format!("time {time}") }
        });
        let prompts = self.prompts.iter().map(|answer| format!("prompt {}", json!(answer)));
        let others = (self.folder.iter().map(|folder| format!("folder {folder}")))
            .chain(self.files.iter().map(|file| format!("file {}", json!(file))))
            .chain(self.seed.map(|seed| format!("seed {seed}")))
            .chain(self.is_replaceable.then(|| REPLACEABLE.to_owned()));
        others.chain(times).chain(prompts).map(|line| format!("~ {line}")).collect()
    }

    /// Lets `act` find the files as they were.
    pub(super) fn with_files<T>(&self, disk: &Disk, act: impl FnOnce() -> T) -> T {
        let hold = |(path, text): &(String, String)| {
            disk.hold(path.as_ref(), Some(text.as_bytes().into()))
        };
        let earlier: Vec<_> = self.files.iter().map(hold).collect();
        let result = act();
        for ((path, _), contents) in self.files.iter().zip(earlier).rev() {
            disk.hold(path.as_ref(), contents);
        }
        result
    }

    pub(super) fn add_time(&mut self, time: f64) {
        match self.times.last_mut() {
            Some((last, count)) if *last == time => *count += 1,
            _ => self.times.push((time, 1)),
        }
    }
}

impl From<session::Answers> for Answers {
    fn from(mut given: session::Answers) -> Answers {
        let prompts = std::iter::from_fn(|| given.prompts.take()).collect();
        let mut answers = Answers { seed: given.seed, prompts, ..Answers::default() };
        std::iter::from_fn(|| given.times.take()).for_each(|time| answers.add_time(time));
        answers
    }
}
