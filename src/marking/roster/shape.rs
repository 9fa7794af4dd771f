//! Tells a class's folder from a student's where no platform's names do.
//!
//! The evidence is in the programs. One student declares each tested name once, so files that all
//! declare the same one are the answers of several.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{self, Node};
use super::{Task, Upload, uploads};
use crate::marking::naming::{is_aside, is_main, version};
use crate::marking::submission::Program;
use crate::term::Name;

/// No student has more files and folders side by side than this.
const MOST_ITEMS: usize = 100;

/// How the teacher has come to point at a folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// It is most likely the class.
    Alone,
    AmongOthers,
    /// It is all that the folder which was named alone holds.
    Wrapped,
}

pub struct Shape {
    pub is_class: bool,
    /// Why a person should check that.
    pub doubt: Option<String>,
}

/// A file or a folder that lies directly in the folder.
struct Item {
    name: String,
    is_folder: bool,
    /// The tested names that it declares.
    answers: FxHashSet<Name>,
    is_imported: bool,
}

pub fn of(folder: &Node, naming: Naming, task: Task) -> Shape {
    let nodes = folder.children().iter().filter(|node| holds_text(node));
    let named: Vec<_> = nodes.map(|node| (node.name(), node)).collect();
    match task {
        Task::Program(tested) => of_items(&named, &folder.shown, naming, tested),
        Task::Reduction => {
            Shape { is_class: naming == Naming::Alone || named.len() > 1, doubt: None }
        }
    }
}

/// For files and folders under the names that a student would have given them.
pub fn of_items(
    named: &[(String, &Node)],
    shown: &Path,
    naming: Naming,
    tested: &FxHashSet<Name>,
) -> Shape {
    if named.len() > MOST_ITEMS {
        return Shape { is_class: true, doubt: None };
    }
    let items = items(named, tested);
    let own: Vec<_> =
        items.iter().filter(|item| !item.is_imported && !is_aside(&item.name)).collect();
    let (mut rivals, mut seen) = (FxHashMap::<&Name, Vec<&Item>>::default(), FxHashSet::default());
    // A second upload, or a zip beside its contents, is no second student.
    for item in own.iter().filter(|item| seen.insert(stem(&item.name))) {
        item.answers.iter().for_each(|name| rivals.entry(name).or_default().push(item));
    }
    let most = rivals.values().map(Vec::len).max().unwrap_or(0);
    let has_rival_folders =
        rivals.values().any(|all| all.iter().filter(|it| it.is_folder).count() > 1);
    let has_main = own.iter().any(|item| is_main(&item.name));
    let is_idle = |item: &&Item| item.answers.is_empty();
    let shown = shown.display();
    let as_class = || format!("{shown} is taken for a class, but may be one student's folder");
    let as_student = || format!("{shown} is taken for one student's, but may be a class");
    let (is_class, doubt) = match naming {
        _ if most > 2 || has_rival_folders => (true, None),
        Naming::Wrapped if most == 2 => (false, Some(as_student())),
        Naming::Alone if most == 2 && !has_main => (true, None),
        _ if most == 2 => (true, Some(as_class())),
        Naming::Alone if !has_main => {
            let fit_together = items.len() > 1 && !own.iter().any(is_idle);
            (true, fit_together.then(as_class))
        }
        _ => (false, (own.len() > 1 && own.iter().any(is_idle)).then(as_student)),
    };
    Shape { is_class, doubt }
}

/// Whether the folder holds nothing but classes, as a course does that has sections.
pub fn holds_classes(folder: &Node, task: Task) -> bool {
    let (mut is_sure, mut nodes) = (false, folder.children().iter().filter(|it| holds_text(it)));
    let is_class = |node: &Node| {
        let shape = of(unwrapped(node), Naming::AmongOthers, task);
        is_sure |= shape.doubt.is_none();
        shape.is_class
    };
    matches!(task, Task::Program(_)) && nodes.all(is_class) && is_sure
}

/// The only folder in it that holds text, if no file beside that does.
pub fn only_folder(folder: &Node) -> Option<&Node> {
    let mut nodes = folder.children().iter().filter(|node| holds_text(node));
    nodes.next().filter(|only| only.is_folder() && nodes.next().is_none())
}

/// What is inside the folders that an archiver has put around it.
pub fn unwrapped(folder: &Node) -> &Node {
    only_folder(folder).map_or(folder, unwrapped)
}

pub fn holds_text(node: &Node) -> bool {
    node.leaves().iter().any(|leaf| tree::may_be_text(&leaf.path))
}

fn stem(name: &str) -> String {
    Path::new(&version(name).0).file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn items(named: &[(String, &Node)], tested: &FxHashSet<Name>) -> Vec<Item> {
    let uploads: Vec<Vec<Upload>> =
        named.iter().map(|(name, node)| uploads(node, name, None)).collect();
    let programs: Vec<Vec<_>> = (uploads.iter())
        .map(|own| {
            own.iter()
                .take(MOST_ITEMS)
                .filter_map(|it| Program::read(it, Path::new("")).ok())
                .collect()
        })
        .collect();
    let item = |(index, (name, node)): (usize, &(String, &Node))| {
        let others = programs.iter().enumerate().filter(|(other, _)| *other != index);
        let names = programs[index].iter().flat_map(Program::names);
        Item {
            name: name.clone(),
            is_folder: node.is_folder(),
            answers: names.filter(|name| tested.contains(*name)).cloned().collect(),
            is_imported: (others.flat_map(|(_, others)| others))
                .any(|other| programs[index].iter().any(|own| other.imports(own))),
        }
    };
    named.iter().enumerate().map(item).collect()
}
