//! Who has handed in what: from the folders, zips and files that the teacher names to a list of hand-ins.

mod archive;
mod gradescope;
mod platform;
mod shape;
mod tree;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

pub use tree::{Contents, FEEDBACK_SUFFIX};

use super::naming::version;
use super::submission::Program;
use crate::file::Format;
use crate::os;
use crate::term::Name;
use gradescope::Submitter;
use platform::{Content, Label, Platform};
use shape::Naming;
use tree::{File, Kind, Node};

pub struct Roster {
    pub hand_ins: Vec<HandIn>,
    /// What has been left out, and why.
    pub notes: Vec<String>,
}

/// All that one student, or one group, has handed in.
#[derive(Serialize, Deserialize)]
pub struct HandIn {
    /// Its path as the teacher would write it.
    pub name: String,
    /// Their names, if the download has those and the path does not.
    pub student: Option<String>,
    /// Absolute. The names of the uploads start from it.
    pub folder: OsString,
    /// Those that may be text.
    pub uploads: Vec<Upload>,
    /// Why a person should check that these are the right files.
    pub review: Vec<String>,
    /// Its name as an absolute path.
    #[serde(skip)]
    pub path: PathBuf,
    /// The absolute paths of the files and folders that it consists of.
    #[serde(skip)]
    pub places: Vec<PathBuf>,
}

#[derive(Serialize, Deserialize)]
pub struct Upload {
    /// As the student named it, with `/` between folders.
    pub name: String,
    /// A later upload has a higher one.
    pub number: Option<u64>,
    /// Or why it cannot be read.
    pub file: Result<File, String>,
}

/// What the students were to hand in.
#[derive(Clone, Copy)]
pub enum Task<'a> {
    /// A program, whose tests mention these names.
    Program(&'a FxHashSet<Name>),
    Reduction,
}

struct Builder<'a> {
    task: Task<'a>,
    roster: Roster,
    /// The hand-ins of each student whom Gradescope names, by their name and address.
    by_submitter: FxHashMap<(String, String), Vec<usize>>,
}

/// The items of one row.
#[derive(Default)]
struct Group {
    owner: Option<String>,
    items: Vec<(Node, Option<Content>)>,
    doubt: Option<String>,
}

impl Group {
    fn of(node: Node) -> Group {
        Group { items: vec![(node, None)], ..Group::default() }
    }

    /// For the only group with names like Canvas's, which may be a class's: `hw_1_1001_ann.js`.
    fn tested_as_one(self, task: Task) -> Vec<Group> {
        let (Task::Program(tested), Some(owner)) = (task, &self.owner) else { return vec![self] };
        let named = self.items.iter().filter_map(|(node, part)| match part {
            Some(Content::File { name, .. }) if shape::holds_text(node) => {
                Some((name.clone(), node))
            }
            _ => None,
        });
        let named: Vec<_> = named.collect();
        let shape = shape::of_items(&named, owner.as_ref(), Naming::Wrapped, tested);
        match shape.is_class {
            true => self.items.into_iter().map(|(node, _)| Group::of(node)).collect(),
            false => vec![Group { doubt: shape.doubt, ..self }],
        }
    }
}

impl HandIn {
    /// What a table for reading calls it.
    pub fn title(&self) -> String {
        let folder = self.path.file_name().unwrap_or_default().to_string_lossy();
        self.student.as_ref().map_or(self.name.clone(), |student| format!("{folder} ({student})"))
    }
}

impl Roster {
    /// Whether the path names a folder or a zip.
    pub fn may_be_in(path: &Path) -> bool {
        path.is_dir() || tree::is_zip(path)
    }

    /// The teacher's own files may lie among the hand-ins, and are passed over.
    pub fn of(named: &[PathBuf], teachers: &[&Path], task: Task) -> Result<Roster, String> {
        let teachers: Vec<_> = teachers.iter().map(|path| os::identity(path)).collect();
        let mut nodes = named.iter().map(|path| Node::open(path)).collect::<Result<Vec<_>, _>>()?;
        nodes.retain(|node| !teachers.contains(&node.path));
        nodes.iter_mut().for_each(|node| node.remove(&teachers));
        let roster = Roster { hand_ins: Vec::new(), notes: Vec::new() };
        let mut builder = Builder { task, roster, by_submitter: FxHashMap::default() };
        match nodes.pop_if(|only| named.len() == 1 && label(only).is_none()) {
            Some(only) if only.is_folder() => builder.add_folder(only, Naming::Alone),
            Some(Node { shown, kind: Kind::Unreadable(reason), .. }) if tree::is_zip(&shown) => {
                return Err(format!("cannot read {}: {reason}", shown.display()));
            }
            only => {
                builder.add_class(only.map_or(nodes, |only| vec![only]), Some(Naming::AmongOthers))
            }
        }
        builder.flag_doubles();
        let Roster { hand_ins, notes } = builder.roster;
        match hand_ins.is_empty() {
            true => Err(notes
                .iter()
                .fold("there are no hand-ins to mark".into(), |all, note| all + "; " + note)),
            false => Ok(Roster { hand_ins, notes }),
        }
    }
}

fn label(node: &Node) -> Option<Label> {
    platform::label(&node.name(), node.is_folder() && !tree::is_zip(&node.path))
}

fn labels(nodes: &[Node]) -> Vec<Option<Label>> {
    let mut labels: Vec<_> = nodes.iter().map(label).collect();
    platform::drop_false_labels(&mut labels);
    labels
}

/// Whether the folder is a platform's download, or has one somewhere in it. A student's own files may
/// look like Canvas's, so it takes the names of two students for that.
fn holds_download(folder: &Node) -> bool {
    let labels: Vec<_> = labels(folder.children()).into_iter().flatten().collect();
    let students: FxHashSet<_> =
        labels.iter().filter_map(|it| it.owner.split('_').next()).collect();
    label(folder).is_none()
        && (students.len() > 1
            || labels.iter().any(|label| label.platform != Platform::Canvas)
            || folder.children().iter().any(holds_download))
}

/// The files at or below a node that goes by `name`. A link may stand for anything, so it is listed too.
fn uploads(node: &Node, name: &str, number: Option<u64>) -> Vec<Upload> {
    let file = match &node.kind {
        Kind::Folder(children) => {
            let inner =
                |child: &Node| [name, &child.name()].join(if name.is_empty() { "" } else { "/" });
            return children
                .iter()
                .flat_map(|child| uploads(child, &inner(child), number))
                .collect();
        }
        Kind::File(_) if !tree::may_be_text(name.as_ref()) => return Vec::new(),
        Kind::File(file) => Ok(file.clone()),
        Kind::Unreadable(reason) => Err(reason.clone()),
    };
    vec![Upload { name: name.to_owned(), number, file }]
}

impl Builder<'_> {
    /// A folder that may be a class's or a student's.
    fn add_folder(&mut self, folder: Node, naming: Naming) {
        if holds_download(&folder) {
            return self.open(folder, None);
        } else if let Some(only) = shape::only_folder(&folder).filter(|_| naming == Naming::Alone) {
            // An archiver puts a folder around what it packs.
            let is_packed = tree::is_zip(&folder.path) || tree::is_zip(&only.path);
            let is_download = is_packed && only.children().len() > 1;
            let naming = if is_download { Naming::Alone } else { Naming::Wrapped };
            return self.open(folder, Some(naming));
        }
        let shape = shape::of(shape::unwrapped(&folder), naming, self.task);
        if shape.is_class
            && (shape::only_folder(&folder).is_some() || shape::holds_classes(&folder, self.task))
        {
            return self.open(folder, Some(Naming::AmongOthers));
        }
        let answers = folder.children().iter().zip(labels(folder.children()));
        let answers: Vec<_> = answers.filter(|(node, _)| shape::holds_text(node)).collect();
        let is_download = !answers.is_empty() && answers.iter().all(|(_, label)| label.is_some());
        let first = self.roster.hand_ins.len();
        match shape.is_class || is_download {
            true => self.open(folder, None),
            false => self.add_row(Group::of(folder)),
        }
        for hand_in in &mut self.roster.hand_ins[first..] {
            hand_in.review.extend(shape.doubt.clone().filter(|_| !is_download));
        }
    }

    fn open(&mut self, folder: Node, naming: Option<Naming>) {
        if let Kind::Folder(children) = folder.kind {
            self.add_class(children, naming);
        }
    }

    /// With a `naming`, a folder among the nodes may be a class itself.
    fn add_class(&mut self, nodes: Vec<Node>, naming: Option<Naming>) {
        let metadata = nodes.iter().find(|node| node.name() == gradescope::METADATA);
        let mut submitters = metadata.and_then(gradescope::submitters).unwrap_or_default();
        let mut versions: FxHashMap<PathBuf, Vec<usize>> = FxHashMap::default();
        for mut group in self.groups(nodes) {
            let (first, _) = &group.items[0];
            let (name, row) = (first.name(), self.roster.hand_ins.len());
            let first_version = first.path.with_file_name(version(&name).0);
            let may_be_class = naming.filter(|_| first.is_folder() && group.owner.is_none());
            if let Some(naming) = may_be_class.or(holds_download(first).then_some(Naming::Alone)) {
                self.add_folder(group.items.remove(0).0, naming);
                continue;
            }
            // Many students are told apart by a number after a dash, but none by one in brackets.
            if group.owner.is_none() && (version(&name).1 == 0 || name.contains('(')) {
                versions.entry(first_version).or_default().push(row);
            }
            self.add_row(group);
            if let Some(people) = submitters.remove(&name) {
                self.name_row(row, people);
            }
        }
        for rows in versions.into_values() {
            self.flag_together(&rows, "it may be another version of");
        }
    }

    /// Brings each student's items together, and leaves out what is nobody's answer.
    fn groups(&mut self, nodes: Vec<Node>) -> Vec<Group> {
        let (mut groups, mut places) = (Vec::<Group>::new(), FxHashMap::default());
        for (label, node) in labels(&nodes).into_iter().zip(nodes) {
            match label {
                Some(Label { part: Content::Online, .. }) => {
                    self.leave_out(&node, "it was typed into a web page")
                }
                Some(Label { platform, id, owner, part }) => {
                    let key = (node.path.with_file_name(id), platform);
                    let place = *places.entry(key).or_insert(groups.len());
                    groups.extend(
                        (place == groups.len())
                            .then(|| Group { owner: Some(owner), ..Group::default() }),
                    );
                    groups[place].items.push((node, Some(part)));
                }
                None if self.is_answer(&node) => groups.push(Group::of(node)),
                None => self.leave_out(&node, "it is no hand-in"),
            }
        }
        if let [((_, Platform::Canvas), place)] = Vec::from_iter(places)[..] {
            let parted = groups.remove(place).tested_as_one(self.task);
            groups.splice(place..place, parted);
        }
        groups
    }

    fn is_answer(&self, node: &Node) -> bool {
        let is_feedback = |leaf: &&Node| leaf.name().ends_with(FEEDBACK_SUFFIX);
        // Notes, and the table of an earlier run, declare nothing.
        let is_notes = || match (self.task, Format::of(&node.path)) {
            (Task::Reduction, _) | (_, Some(Format::Program)) => false,
            (_, Some(Format::Markdown)) => true,
            _ => uploads(node, &node.name(), None).iter().any(|upload| {
                Program::read(upload, Path::new("")).is_ok_and(|it| it.names().next().is_none())
            }),
        };
        match &node.kind {
            Kind::Folder(children) => children.is_empty() || !node.leaves().iter().all(is_feedback),
            Kind::File(_) => tree::may_be_text(&node.path) && !is_notes(),
            Kind::Unreadable(_) => tree::may_be_text(&node.path) || tree::is_zip(&node.path),
        }
    }

    fn leave_out(&mut self, node: &Node, reason: &str) {
        self.roster.notes.push(format!("{} is left out, as {reason}", node.shown.display()));
    }

    fn add_row(&mut self, Group { owner, items, doubt }: Group) {
        let own_uploads = |(node, part): &(Node, Option<Content>)| match part {
            Some(Content::File { name, upload }) => uploads(node, name, *upload),
            _ if node.is_folder() => uploads(node, "", None),
            _ => uploads(node, &node.name(), None),
        };
        let (first, part) = &items[0];
        let is_whole = first.is_folder() && !matches!(part, Some(Content::File { .. }));
        let folder =
            if is_whole { &first.path } else { first.path.parent().unwrap_or(&first.path) };
        let [name, path] = [&first.shown, &first.path].map(|path| match &owner {
            Some(owner) if items.len() > 1 => path.with_file_name(owner),
            _ => path.clone(),
        });
        self.roster.hand_ins.push(HandIn {
            name: name.to_string_lossy().into_owned(),
            student: None,
            path,
            folder: folder.into(),
            uploads: items.iter().flat_map(own_uploads).collect(),
            review: Vec::from_iter(doubt),
            places: items.into_iter().map(|(node, _)| node.path).collect(),
        });
    }

    fn name_row(&mut self, row: usize, people: Vec<Submitter>) {
        let names: Vec<_> = people.iter().map(|person| person.name.as_str()).collect();
        self.roster.hand_ins[row].student = Some(names.join(", "));
        for Submitter { name, email } in people {
            self.by_submitter.entry((name, email)).or_default().push(row);
        }
    }

    fn flag_doubles(&mut self) {
        let mut doubles: Vec<_> = std::mem::take(&mut self.by_submitter).into_iter().collect();
        doubles.sort();
        for ((name, _), rows) in doubles {
            self.flag_together(&rows, &format!("{name} has also handed in"));
        }
    }

    /// Each of several rows points at another.
    fn flag_together(&mut self, rows: &[usize], relation: &str) {
        for (row, other) in rows.iter().zip(rows.iter().cycle().skip(1)).filter(|_| rows.len() > 1)
        {
            let remark = format!("{relation} {}", self.roster.hand_ins[*other].name);
            self.roster.hand_ins[*row].review.push(remark);
        }
    }
}
