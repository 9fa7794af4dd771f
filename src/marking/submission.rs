//! Reads one student's files, and chooses those to load.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::{is_aside, is_main, version};
use super::roster::{Contents, HandIn, Upload};
use crate::file::{Disk, Format, Reach, TextFile};
use crate::os;
use crate::program::without_dots;
use crate::source::{Origin, Source};
use crate::syntax;
use crate::system::System;
use crate::term::{Kind, Name, Term};

/// In bytes, for a file and for all that are loaded. Parsing takes 300 times a text's size.
pub const LARGEST: usize = 1 << 20;

/// Of the files that may be text, whether they are loaded or not.
const MOST_FILES: usize = 500;

/// Files that were unpacked or copied together may differ in their times by so many seconds.
const SAME_TIME: u64 = 10;

/// No more competing names are told of.
const MOST_TOLD: usize = 3;

pub struct Submission {
    /// In the order in which they are to run.
    pub loaded: Vec<Rc<Source>>,
    /// All the student's files, under the names by which they import each other.
    pub disk: Disk,
    pub folder: PathBuf,
    pub review: Vec<String>,
}

/// A file that could be read, with what its top level declares and imports.
pub struct Program<'a> {
    pub upload: &'a Upload,
    pub source: Rc<Source>,
    /// Each name with its statement.
    declarations: Vec<(Name, Term)>,
    /// From the hand-in's folder, and without an extension.
    imports: Vec<String>,
}

impl<'a> Program<'a> {
    pub fn read(upload: &'a Upload, folder: &Path) -> Result<Program<'a>, String> {
        let source =
            Source::new(&upload.name, &text(upload)?, Origin::File(folder.join(&upload.name)));
        let (mut declarations, mut imports) = (Vec::new(), Vec::new());
        for statement in syntax::sketch(&source).statements() {
            declarations
                .extend(statement.declared().iter().map(|it| (it.name.clone(), statement.clone())));
            if let Kind::Import(import) = statement.kind() {
                imports.push(module(&format!("{}/../{}", upload.name, import.path)));
            }
        }
        Ok(Program { upload, source, declarations, imports })
    }

    fn name(&self) -> &str {
        &self.upload.name
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.declarations.iter().map(|(name, _)| name)
    }

    fn answers(&self, tested: &FxHashSet<Name>) -> bool {
        self.names().any(|name| tested.contains(name))
    }

    pub fn imports(&self, other: &Program) -> bool {
        [other.name(), &version(other.name()).0]
            .iter()
            .any(|name| self.imports.contains(&module(name)))
    }

    /// Files such as `q-1.js` and `q-2.js` may be different tasks, so the names alone do not tell.
    fn replaces(&self, older: &Program, tested: &FxHashSet<Name>) -> bool {
        let is_redone = |name: &Name| self.names().any(|own| own == name);
        version(self.name()).0.eq_ignore_ascii_case(&version(older.name()).0)
            && is_newer(self.upload, older.upload)
            && (older.declarations.is_empty() || older.names().any(is_redone))
            && older.names().filter(|name| tested.contains(*name)).all(is_redone)
    }

    /// A program is looked for first under its own extensions, then as `.txt`, and then under any name.
    fn rank(&self) -> usize {
        let likely = [Some(Format::Program), Some(Format::Text)];
        likely
            .iter()
            .position(|format| *format == Format::of(self.name().as_ref()))
            .unwrap_or(likely.len())
    }
}

fn module(path: &str) -> String {
    without_dots(path).trim_end_matches(".js").trim_end_matches(".source").to_owned()
}

fn text(upload: &Upload) -> Result<String, String> {
    let read = match upload.file.as_ref().map(|file| &file.contents) {
        Err(reason) => Err(reason.clone()),
        Ok(Contents::Unpacked(bytes)) => Ok(bytes.clone()),
        Ok(Contents::OnDisk(path)) => os::Os.read(path.as_ref(), LARGEST + 1),
    };
    let decode = |bytes: Vec<u8>| match bytes.len() > LARGEST {
        true => Err(format!("it is larger than {} MiB", LARGEST >> 20)),
        false => Ok(TextFile::decode(bytes)?.text),
    };
    read.and_then(decode).map_err(|reason| format!("cannot read {}: {reason}", upload.name))
}

fn is_newer(one: &Upload, other: &Upload) -> bool {
    let [own, others] =
        [one, other].map(|upload| upload.file.as_ref().map_or(0, |file| file.modified));
    match one.number.zip(other.number).filter(|(own, others)| own != others) {
        Some((own, others)) => own > others,
        None if own.abs_diff(others) > SAME_TIME => own > others,
        None => version(&one.name).1 > version(&other.name).1,
    }
}

impl Submission {
    /// `tested` are the names that the tests mention. It fails if there is nothing to load.
    pub fn read(hand_in: &HandIn, tested: &FxHashSet<Name>) -> Result<Submission, String> {
        if hand_in.uploads.len() > MOST_FILES {
            return Err(format!("it has more than {MOST_FILES} files"));
        }
        let (folder, mut review) = (PathBuf::from(&hand_in.folder), Vec::new());
        let (mut all, mut faults) = (Vec::new(), Vec::new());
        for upload in &hand_in.uploads {
            match Program::read(upload, &folder) {
                Ok(program) => all.push(program),
                Err(fault) => faults.push((upload, fault)),
            }
        }
        let disk = os::disk(Reach::HandIn);
        for program in &all {
            disk.hold(&folder.join(program.name()), Some(program.source.text.as_bytes().into()));
        }
        let mut programs = Vec::new();
        for program in &all {
            if let Some(newer) = all.iter().find(|other| other.replaces(program, tested)) {
                review.push(format!(
                    "{} is passed over for the newer {}",
                    program.name(),
                    newer.name()
                ));
                continue;
            }
            programs.push(program);
        }
        for program in &programs {
            let first_name = version(program.name()).0;
            if programs.iter().all(|other| other.name() != first_name) {
                disk.hold(&folder.join(first_name), Some(program.source.text.as_bytes().into()));
            }
        }
        let loaded = choose(&programs, tested, &mut review);
        let is_missed = |upload: &Upload| {
            upload.file.is_err() || Format::of(upload.name.as_ref()) == Some(Format::Program)
        };
        if loaded.is_empty() {
            let fault = faults.into_iter().map(|(_, fault)| fault).next();
            return Err(fault.unwrap_or("the folder holds no program".to_owned()));
        } else if loaded.iter().map(|program| program.source.text.len()).sum::<usize>() > LARGEST {
            return Err(format!("its programs are larger than {} MiB", LARGEST >> 20));
        }
        review.extend(
            faults.into_iter().filter(|(upload, _)| is_missed(upload)).map(|(_, fault)| fault),
        );
        review.extend(unimported(&programs, &loaded, tested).take(MOST_TOLD));
        review.extend(competitions(&loaded).into_iter().take(MOST_TOLD));
        let loaded = loaded.iter().map(|program| program.source.clone()).collect();
        Ok(Submission { loaded, disk, folder, review })
    }
}

/// `main.js` if it has answers. Otherwise all of the likeliest kind that no other imports.
fn choose<'p, 'a>(
    programs: &[&'p Program<'a>],
    tested: &FxHashSet<Name>,
    review: &mut Vec<String>,
) -> Vec<&'p Program<'a>> {
    let is_imported = |program: &Program| programs.iter().any(|other| other.imports(program));
    let mut roots: Vec<_> =
        programs.iter().copied().filter(|program| !is_imported(program)).collect();
    if roots.is_empty() {
        // They import each other, which loading any of them will say.
        roots.extend(programs.first());
    }
    let answering: Vec<_> =
        roots.iter().copied().filter(|program| program.answers(tested)).collect();
    let likely = if answering.is_empty() { &roots } else { &answering };
    let mains = likely.iter().copied().filter(|program| is_main(program.name()));
    let main =
        mains.min_by_key(|program| (is_aside(program.name()), program.name().matches('/').count()));
    let rank = likely.iter().map(|program| program.rank()).min();
    let mut chosen: Vec<_> = match main {
        Some(main) => vec![main],
        None => roots.iter().copied().filter(|program| Some(program.rank()) == rank).collect(),
    };
    let passed_over =
        answering.iter().filter(|it| chosen.iter().all(|own| own.name() != it.name()));
    review.extend(
        passed_over
            .map(|program| format!("{} has answers too, and is passed over", program.name())),
    );
    // The last declaration of a name counts, so among rivals the likeliest answer is loaded last.
    let is_rival = |one: &Program, other: &Program| {
        one.names().any(|name| tested.contains(name) && other.names().any(|its| its == name))
    };
    let outranked = |program: &Program| {
        let rivals = answering.iter().filter(|other| is_rival(program, other));
        rivals.filter(|other| is_newer(other.upload, program.upload)).count()
    };
    chosen.sort_by_cached_key(|it| (!is_aside(it.name()), std::cmp::Reverse(outranked(it))));
    chosen
}

/// A sentence for each tested name that only a module declares, and that nothing loaded imports.
fn unimported(
    programs: &[&Program],
    loaded: &[&Program],
    tested: &FxHashSet<Name>,
) -> impl Iterator<Item = String> {
    let is_module = |program: &&&Program| programs.iter().any(|other| other.imports(program));
    let is_lacking = |name: &&Name| {
        tested.contains(*name) && loaded.iter().flat_map(|it| it.names()).all(|own| own != *name)
    };
    programs.iter().filter(is_module).flat_map(move |module| {
        let sentence =
            |name| format!("{} declares `{name}`, but it is not imported", module.name());
        module.names().filter(is_lacking).map(sentence)
    })
}

/// A sentence for each name that is declared in more than one way.
fn competitions(loaded: &[&Program]) -> Vec<String> {
    let (mut by_name, mut order) = (FxHashMap::<&Name, Vec<&Term>>::default(), Vec::new());
    for (name, statement) in loaded.iter().flat_map(|program| &program.declarations) {
        let earlier = by_name.entry(name).or_default();
        order.extend(earlier.is_empty().then_some(name));
        earlier.push(statement);
    }
    let sentence = |name: &Name| {
        let (last, earlier) = by_name[name].split_last()?;
        let is_same = |other: &&Term| other.span().text() == last.span().text();
        let (file, line) = (&last.span().source.name, last.span().position().line);
        (!earlier.iter().all(is_same)).then(|| {
            format!(
                "`{name}` is declared {} times, and the one at {file}:{line} counts",
                earlier.len() + 1
            )
        })
    };
    order.into_iter().filter_map(sentence).collect()
}

/// The newest text that a hand-in has, for a reduction by hand, and why a person should check that.
pub fn read_work(hand_in: &HandIn) -> Result<(Rc<Source>, Option<String>), String> {
    // A program beside the work is a copy of the teacher's.
    let is_program = |upload: &Upload| Format::of(upload.name.as_ref()) == Some(Format::Program);
    let has_others = !hand_in.uploads.iter().all(is_program);
    let works = hand_in.uploads.iter().filter(|upload| !(has_others && is_program(upload)));
    let newest = works.reduce(|one, other| if is_newer(other, one) { other } else { one });
    let newest = newest.ok_or("the folder holds no text")?;
    let doubt = (hand_in.uploads.len() > 1)
        .then(|| format!("of its several files, {} is checked", newest.name));
    Ok((Source::new(&newest.name, &text(newest)?, Origin::File(newest.name.clone().into())), doubt))
}
