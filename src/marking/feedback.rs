//! A text for each student.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::paper::{Paper, label, worth};
use super::roster::{FEEDBACK_SUFFIX, HandIn};
use super::sheet::Sheet;
use crate::file::{Disk, Format, Purpose, Reach};
use crate::os;
use crate::styled::printable;

/// In bytes. File systems allow 255.
const LONGEST_NAME: usize = 200;

pub struct Feedback {
    folder: PathBuf,
    disk: Disk,
    force: bool,
    /// The folder that all the hand-ins lie in, which says nothing of any one.
    common: PathBuf,
    /// In lower case, as some file systems see them.
    names: FxHashSet<String>,
}

impl Feedback {
    pub fn new(folder: &Path, hand_ins: &[HandIn], force: bool) -> Result<Feedback, String> {
        std::fs::create_dir_all(folder).map_err(|error| os::cannot_write(folder, &error))?;
        let mut around = hand_ins.iter().take(1).flat_map(|first| first.path.ancestors().skip(1));
        let common =
            around.find(|folder| hand_ins.iter().all(|hand_in| hand_in.path.starts_with(folder)));
        Ok(Feedback {
            folder: folder.to_owned(),
            disk: os::disk(Reach::Everything),
            force,
            common: common.unwrap_or(Path::new("")).to_owned(),
            names: FxHashSet::default(),
        })
    }

    pub fn write(&mut self, paper: &Paper, hand_in: &HandIn, sheet: &Sheet) -> Result<(), String> {
        let own = hand_in.path.strip_prefix(&self.common).unwrap_or(&hand_in.path);
        let parts: Vec<_> = own.iter().map(|part| part.to_string_lossy()).collect();
        let name = parts.join("-").replace(['/', '\\', ':'], "");
        let name = name.strip_suffix(".js").unwrap_or(&name);
        let name = &name[..name.floor_char_boundary(LONGEST_NAME)];
        let mut numbered =
            std::iter::once(name.to_owned()).chain((2..).map(|number| format!("{name}-{number}")));
        let name = numbered.find(|name| self.names.insert(name.to_lowercase())).unwrap_or_default();
        let path = self.folder.join(name + FEEDBACK_SUFFIX);
        let text = text(paper, hand_in.student.as_ref().unwrap_or(&parts.join("/")), sheet);
        self.disk.target(path, Format::Text, Purpose::Export, self.force)?.write(text.as_bytes())
    }
}

fn text(paper: &Paper, name: &str, sheet: &Sheet) -> String {
    let (tests, passed) = (
        paper.tests().count(),
        paper.tests().filter(|(index, _)| sheet.failure(*index).is_none()).count(),
    );
    let mut text = format!(
        "{name}\npoints: {} of {}\ntests passed: {passed} of {tests}\n",
        sheet.points(paper),
        paper.max_points()
    );
    text.extend(sheet.problem.iter().map(|problem| format!("\n{problem}\n")));
    for (index, entry) in paper.entries.iter().enumerate() {
        let points = format!("{} of {}", sheet.earned(index, entry), worth(entry));
        if entry.demands.is_hidden && worth(entry) > 0.0 {
            let verdict = if sheet.failure(index).is_some() { "failed" } else { "passed" };
            text += &format!("\n{} (hidden)\n{points}: {verdict}\n", label(entry));
        } else if let Some(miss) = sheet.miss(index).filter(|_| !entry.demands.is_hidden) {
            let miss = sheet.retold.get(&index).unwrap_or(miss);
            let name =
                entry.demands.name.as_ref().map_or(String::new(), |name| format!("{name}\n"));
            let input = entry.written_input();
            text += &format!("\n{name}{input}\n{points}: {}\n{}", miss.reason, miss.outputs());
        }
    }
    printable(&text).into_owned()
}
