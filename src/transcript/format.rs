//! Reading and writing the lines of a transcript.

use std::ops::Range;

use super::blocks::{self, Block, Page};
use super::marks::Malformed;
use super::marks::after;
use super::marks::command;
use super::marks::fence;
use crate::stepper::Process;
use crate::styled::is_unprintable;

/// Raise this in a release that changes any wording.
pub const EDITION: u32 = 3;

/// That of a transcript without a mark.
pub const FIRST_EDITION: u32 = 1;

/// An input, with what followed it.
#[derive(Debug, PartialEq)]
pub struct Entry {
    pub input: Input,
    /// Counted from 0, like the other line numbers here.
    pub line: usize,
    pub answers: Answers,
    pub demands: Demands,
    /// That of the wording in `expected`: what the last mark so far says.
    pub edition: u32,
    /// Where this entry's own mark stands, if it has one.
    pub mark_line: Option<usize>,
    /// Still escaped, as in the file.
    pub expected: Vec<String>,
    pub expected_lines: Range<usize>,
    /// What the lines of its fenced block start with.
    pub margin: String,
    /// It is the last of a block whose end is in doubt.
    pub may_run_into_prose: bool,
}

pub struct Transcript {
    pub entries: Vec<Entry>,
    /// Lines that look like the start of a test, in blocks that are not run.
    pub passed_over: Vec<usize>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Input {
    /// After `$ source`.
    Command(String),
    Typed(String),
}

/// What the outside world told one input.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answers {
    pub seed: Option<u64>,
    /// Each time, with how often in a row it was given.
    pub times: Vec<(f64, usize)>,
    pub prompts: Vec<Option<String>>,
    /// The current folder, as seen from the transcript's.
    pub folder: Option<String>,
    /// The input holds the definitions that a recording began with, whose place a hand-in takes.
    pub is_replaceable: bool,
}

/// What `source mark` asks of an input, and gives for it. Replaying ignores this.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Demands {
    pub points: Option<f64>,
    pub process: Option<Process>,
    /// Predeclared names that the hand-in is to declare for itself.
    pub defined: Vec<String>,
}

/// Sums of points stay exact to six places below this.
const MOST_POINTS: f64 = 1e6;

const REPLACEABLE: &str = "replaced by --load";

pub fn parse(text: &str, is_markdown: bool) -> Result<Transcript, Malformed> {
    let lines: Vec<&str> = text.lines().collect();
    let starts_plainly = lines
        .iter()
        .find(|line| !line.trim().is_empty())
        .is_some_and(|line| command(line).is_some());
    let has_fences = lines.iter().any(|line| fence(line).is_some());
    let page = if !starts_plainly && (is_markdown || has_fences) {
        blocks::find(&lines)?
    } else {
        let lines = lines.into_iter().enumerate().collect();
        let whole = Block { lines, margin: String::new(), is_closed: true };
        Page { blocks: vec![whole], passed_over: Vec::new() }
    };
    let mut entries = Vec::new();
    for block in page.blocks {
        for (number, line) in block.lines {
            read_line(line, number, &block.margin, &mut entries)?;
        }
        if let Some(last) = entries.last_mut() {
            last.may_run_into_prose = !block.is_closed;
        }
    }
    Ok(Transcript { entries, passed_over: page.passed_over })
}

fn read_line(
    line: &str,
    number: usize,
    margin: &str,
    entries: &mut Vec<Entry>,
) -> Result<(), Malformed> {
    let input = command(line)
        .map(|words| Input::Command(words.to_owned()))
        .or(after(line, '>').map(|text| Input::Typed(text.to_owned())));
    if let Some(input) = input {
        let (answers, demands, expected) = Default::default();
        entries.push(Entry {
            input,
            line: number,
            answers,
            demands,
            edition: entries.last().map_or(FIRST_EDITION, |entry| entry.edition),
            mark_line: None,
            expected,
            expected_lines: number + 1..number + 1,
            margin: margin.to_owned(),
            may_run_into_prose: false,
        });
        return Ok(());
    }
    // Whatever comes before the first input is prose.
    let Some(entry) = entries.last_mut() else { return Ok(()) };
    let follows_input = entry.expected_lines == (number..number);
    match (&mut entry.input, after(line, '.'), after(line, '~')) {
        (Input::Typed(text), Some(more), _) if follows_input => *text += &format!("\n{more}"),
        (_, _, Some(mark)) if follows_input && let Some(edition) = edition_in(mark) => {
            (entry.edition, entry.mark_line) = (edition, Some(number));
        }
        // A teacher may add these to a recording before or after the output.
        (_, _, Some(demand)) if let Some(read) = entry.demands.read(demand) => {
            read.map_err(|wanted| {
                (number, format!("cannot read `~ {}`; {wanted}", demand.trim()))
            })?;
            if !follows_input {
                return Ok(());
            }
        }
        (_, _, Some(answer)) if follows_input => entry
            .answers
            .read(answer)
            .ok_or((number, format!("cannot read the answer `{answer}`")))?,
        // Blank lines count only between lines of output.
        _ if line.trim().is_empty() => return Ok(()),
        _ => {
            entry.expected.resize(number - entry.expected_lines.start, String::new());
            entry.expected.push(line.trim_end().to_owned());
            entry.expected_lines.end = number + 1;
            return Ok(());
        }
    }
    entry.expected_lines = number + 1..number + 1;
    Ok(())
}

/// The line that names the present edition.
pub fn edition_mark() -> String {
    format!("~ edition {EDITION}")
}

fn edition_in(mark: &str) -> Option<u32> {
    mark.strip_prefix("edition ")?.trim().parse().ok()
}

impl Demands {
    /// `None` if the line is no demand. It fails with the form that the line should have.
    fn read(&mut self, line: &str) -> Option<Result<(), &'static str>> {
        let mut words = line.split([' ', '\t', ',']).filter(|word| !word.is_empty());
        let (kind, words) = (words.next()?, words.collect::<Vec<_>>());
        match (kind, &words[..]) {
            ("points", [points])
                if let Some(points) =
                    points.parse().ok().filter(|points| (0.0..=MOST_POINTS).contains(points)) =>
            {
                self.points = Some(f64::abs(points))
            }
            ("points", _) => return Some(Err("give a number from 0 to 1000000, such as 2 or 0.5")),
            ("process", ["iterative"]) => self.process = Some(Process::Iterative),
            ("process", ["recursive"]) => self.process = Some(Process::Recursive),
            ("process", _) => return Some(Err("a process is `iterative` or `recursive`")),
            ("defines", []) => return Some(Err("give one or more names")),
            ("defines", names) => self.defined.extend(names.iter().map(|name| (*name).to_owned())),
            _ => return None,
        }
        Some(Ok(()))
    }
}

impl Answers {
    fn read(&mut self, line: &str) -> Option<()> {
        match line.trim_end().split_once(' ')? {
            ("seed", seed) => self.seed = Some(seed.parse().ok()?),
            ("time", time) => {
                let (time, count) = time.split_once(" x").unwrap_or((time, "1"));
                self.times
                    .push((time.parse().ok()?, count.parse().ok().filter(|count| *count > 0)?));
            }
            ("prompt", answer) => self.prompts.push(serde_json::from_str(answer).ok()?),
            ("folder", folder) => self.folder = Some(folder.to_owned()),
            _ if line.trim_end() == REPLACEABLE => self.is_replaceable = true,
            _ => return None,
        }
        Some(())
    }

    fn lines(&self) -> Vec<String> {
        let times = self.times.iter().map(|(time, count)| {
            if *count > 1 { format!("time {time} x{count}") } else { format!("time {time}") }
        });
        let prompts =
            self.prompts.iter().map(|answer| format!("prompt {}", serde_json::json!(answer)));
        let others = self
            .folder
            .iter()
            .map(|folder| format!("folder {folder}"))
            .chain(self.seed.map(|seed| format!("seed {seed}")))
            .chain(self.is_replaceable.then(|| REPLACEABLE.to_owned()));
        others.chain(times).chain(prompts).map(|line| format!("~ {line}")).collect()
    }
}

/// One input with its answers and output, ending with a line end.
pub fn entry_text(input: &str, answers: &Answers, output: &str) -> String {
    let marks = std::iter::once('>').chain(std::iter::repeat('.'));
    let input = input.split('\n').zip(marks).map(|(line, mark)| {
        if line.is_empty() { mark.to_string() } else { format!("{mark} {line}") }
    });
    input.chain(answers.lines()).chain(output_lines(output)).map(|line| line + "\n").collect()
}

/// Output as it stands in a transcript. A backslash goes before a line that would be misread, and
/// after one that ends in a space or a backslash, so that different outputs never look alike.
pub fn output_lines(output: &str) -> Vec<String> {
    let lines: Vec<&str> =
        output.strip_suffix('\n').map_or(Vec::new(), |text| text.split('\n').collect());
    let last_with_text = lines.iter().rposition(|line| !line.is_empty());
    let escape = |(position, line): (usize, &&str)| {
        let is_marked = ['>', '.', '$', '~'].into_iter().any(|mark| after(line, mark).is_some());
        let is_lost = line.is_empty() && last_with_text.is_none_or(|last| position > last);
        let has_controls = line.contains(is_unprintable);
        let before = if is_marked
            || is_lost
            || has_controls
            || line.starts_with('\\')
            || fence(line).is_some()
        {
            "\\"
        } else {
            ""
        };
        let after = if line.ends_with(|letter: char| letter.is_whitespace() || letter == '\\') {
            "\\"
        } else {
            ""
        };
        format!("{before}{}{after}", crate::styled::printable(line))
    };
    lines.iter().enumerate().map(escape).collect()
}

/// One of the `output_lines`, without the backslashes that it was given.
pub fn unescaped(line: &str) -> &str {
    let line = line.strip_prefix('\\').unwrap_or(line);
    line.strip_suffix('\\').unwrap_or(line)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn awkward_lines() -> impl Strategy<Value = Vec<String>> {
        let piece = prop::sample::select(vec![
            ">", ".", "$", "~", " ", "source", "```", "~~~", "\\", "x", "\r", "\u{a0}", "seed 1",
        ]);
        prop::collection::vec(
            prop::collection::vec(piece, 0..4).prop_map(|pieces| pieces.concat()),
            0..6,
        )
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn any_output_survives_the_round_trip(lines in awkward_lines(), markdown: bool) {
            let output: String = lines.iter().map(|line| format!("{line}\n")).collect();
            let answers = Answers { seed: Some(7), times: vec![(5.0, 2)], prompts: vec![None, Some("a\n".into())], folder: None, is_replaceable: true };
            let session = format!("$ source repl\n{}> 2\n", entry_text("f(\n\n1)", &answers, &output));
            let entries = parse(&if markdown { format!("Text.\n```\n{session}```\n") } else { session }, markdown).unwrap().entries;
            prop_assert_eq!(entries.len(), 3);
            prop_assert_eq!(&entries[1].input, &Input::Typed("f(\n\n1)".into()));
            prop_assert_eq!(&entries[1].answers, &answers);
            prop_assert_eq!(&entries[1].expected, &output_lines(&output));
        }

        #[test]
        fn any_text_is_read_or_refused_at_one_of_its_lines(lines in awkward_lines(), markdown: bool) {
            match parse(&lines.join("\n"), markdown) {
                Ok(Transcript { entries, .. }) => prop_assert!(entries.iter().all(|entry| entry.expected_lines.end <= lines.len())),
                Err((line, _)) => prop_assert!(line < lines.len()),
            }
        }
    }
}
