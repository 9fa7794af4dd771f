//! Reading and writing the lines of a transcript.

use rustc_hash::FxHashSet;

use super::answers::Answers;
use super::blocks::{self, Block, Page};
use super::demands::Demands;
use super::marks::{Malformed, after, command, fence};
use crate::diagnostic::closest;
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
    /// The line after the input and the `~` lines that follow it directly.
    pub body_start: usize,
    /// The output, the comments and the blank lines from there on.
    body: Vec<Line>,
    /// What the lines of its fenced block start with.
    pub margin: String,
    /// It is the last of a block whose end is in doubt.
    pub may_run_into_prose: bool,
}

/// As it stands in the file, so still escaped.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub number: usize,
    pub text: String,
}

pub struct Transcript {
    /// Those that stand before the first `$ source`.
    pub demands: Demands,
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

const COMMENT: &str = "//";

pub fn parse(text: &str, is_markdown: bool) -> Result<Transcript, Malformed> {
    let lines: Vec<&str> = text.lines().collect();
    let starts_plainly = lines
        .iter()
        .find(|line| !line.trim().is_empty() && after(line, '~').is_none())
        .is_some_and(|line| command(line).is_some());
    let has_fences = lines.iter().any(|line| fence(line).is_some());
    let page = if !starts_plainly && (is_markdown || has_fences) {
        blocks::find(&lines)?
    } else {
        let lines = lines.into_iter().enumerate().collect();
        Page::from(Block { lines, margin: String::new(), is_closed: true })
    };
    let mut transcript = Transcript {
        demands: Demands::default(),
        entries: Vec::new(),
        passed_over: page.passed_over,
    };
    for block in page.blocks {
        for (number, line) in block.lines {
            transcript
                .read_line(line, number, &block.margin)
                .map_err(|message| (number, message))?;
        }
        if let Some(last) = transcript.entries.last_mut() {
            last.may_run_into_prose = !block.is_closed;
        }
    }
    Ok(transcript)
}

impl Transcript {
    fn read_line(&mut self, line: &str, number: usize, margin: &str) -> Result<(), String> {
        let input = command(line)
            .map(|words| Input::Command(words.to_owned()))
            .or(after(line, '>').map(|text| Input::Typed(text.to_owned())));
        if let Some(input) = input {
            let (answers, demands, body) = Default::default();
            self.entries.push(Entry {
                input,
                line: number,
                answers,
                demands,
                edition: self.entries.last().map_or(FIRST_EDITION, |entry| entry.edition),
                mark_line: None,
                body_start: number + 1,
                body,
                margin: margin.to_owned(),
                may_run_into_prose: false,
            });
            return Ok(());
        }
        match (self.entries.last_mut(), after(line, '~')) {
            (Some(entry), _) => entry.read_line(line, number),
            (None, Some(mark)) => read_demand(mark, &mut self.demands),
            // Whatever else comes before the first input is prose.
            (None, None) => Ok(()),
        }
    }
}

impl Entry {
    fn read_line(&mut self, line: &str, number: usize) -> Result<(), String> {
        let follows_input = self.body_start == number;
        match (&mut self.input, after(line, '.'), after(line, '~')) {
            (Input::Typed(text), Some(more), _) if follows_input => *text += &format!("\n{more}"),
            (_, _, Some(mark)) if let Some(edition) = edition_in(mark) => {
                (self.edition, self.mark_line) = (edition, Some(number));
            }
            (_, _, Some(mark)) if self.answers.read(mark).is_some() => {}
            (_, _, Some(mark)) => read_demand(mark, &mut self.demands)?,
            _ => {
                self.body.push(Line { number, text: line.trim_end().to_owned() });
                return Ok(());
            }
        }
        self.body_start += usize::from(follows_input);
        Ok(())
    }

    /// The lines of output, without the comments and the blank lines around those.
    ///
    /// Before version 3 a displayed line that starts with `//` had no backslash, so such a line
    /// counts as output if it is among those that are `printed` now.
    pub fn output(&self, printed: &[String]) -> Vec<Line> {
        let printed: FxHashSet<_> = printed.iter().map(|line| unescaped(line)).collect();
        let is_remark =
            |text: &str| text.trim_start().starts_with(COMMENT) && !printed.contains(text);
        let last =
            self.body.iter().rposition(|line| !line.text.is_empty() && !is_remark(&line.text));
        let (mut output, mut blanks, mut follows_comment) = (Vec::new(), Vec::new(), false);
        for line in last.map_or(&[][..], |last| &self.body[..=last]) {
            let is_marked = line.text.starts_with(COMMENT);
            if line.text.is_empty() {
                blanks.extend((!follows_comment).then(|| line.clone()));
                continue;
            }
            follows_comment = is_marked && is_remark(&line.text);
            if follows_comment {
                blanks.clear();
            } else {
                output.append(&mut blanks);
                let escape = if is_marked { "\\" } else { "" };
                output.push(Line { number: line.number, text: format!("{escape}{}", line.text) });
            }
        }
        output
    }

    /// The text of [`Entry::output`].
    pub fn expected(&self, printed: &[String]) -> Vec<String> {
        self.output(printed).into_iter().map(|line| line.text).collect()
    }
}

fn read_demand(mark: &str, demands: &mut Demands) -> Result<(), String> {
    let advice = match demands.read(mark) {
        Some(Ok(())) => return Ok(()),
        Some(Err(form)) => form.to_owned(),
        None => {
            let first_word = |text| str::split_whitespace(text).next().unwrap_or_default();
            let kinds = || Demands::KINDS.into_iter().chain(Answers::KINDS).chain(["edition"]);
            let word =
                closest(first_word(mark), kinds().map(first_word)).unwrap_or(first_word(mark));
            match kinds().find(|kind| first_word(kind) == word) {
                Some(kind) if !mark.trim_start().starts_with(kind) => {
                    format!("did you mean `~ {kind}`?")
                }
                Some(_) => "it has another form, and stands after an input".to_owned(),
                None => {
                    "there is no such line, and output that starts with `~` gets a `\\` before it"
                        .to_owned()
                }
            }
        }
    };
    Err(format!("cannot read `~ {}`; {advice}", mark.trim()))
}

/// The line that names the present edition.
pub fn edition_mark() -> String {
    format!("~ edition {EDITION}")
}

fn edition_in(mark: &str) -> Option<u32> {
    mark.strip_prefix("edition ")?.trim().parse().ok()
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
            || line.starts_with(COMMENT)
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
            "//",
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
            let answers = Answers { seed: Some(7), times: vec![(5.0, 2)], prompts: vec![None, Some("a\n".into())], folder: None, files: vec![("a b".into(), "\n".into())], is_replaceable: true };
            let session = format!("$ source repl\n{}> 2\n", entry_text("f(\n\n1)", &answers, &output));
            let entries = parse(&if markdown { format!("Text.\n```\n{session}```\n") } else { session }, markdown).unwrap().entries;
            prop_assert_eq!(entries.len(), 3);
            prop_assert_eq!(&entries[1].input, &Input::Typed("f(\n\n1)".into()));
            prop_assert_eq!(&entries[1].answers, &answers);
            prop_assert_eq!(entries[1].expected(&output_lines(&output)), output_lines(&output));
        }

        #[test]
        fn any_text_is_read_or_refused_at_one_of_its_lines(lines in awkward_lines(), markdown: bool) {
            match parse(&lines.join("\n"), markdown) {
                Ok(Transcript { entries, .. }) => prop_assert!(entries.iter().all(|entry| entry.body_start <= lines.len())),
                Err((line, _)) => prop_assert!(line < lines.len()),
            }
        }
    }
}
