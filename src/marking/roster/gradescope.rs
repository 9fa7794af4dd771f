//! Gradescope numbers its folders, and says in a file beside them who has handed each in.

use rustc_hash::FxHashMap;
use yaml_rust2::{Yaml, YamlLoader};

use super::tree::{Contents, Kind, Node};

pub const METADATA: &str = "submission_metadata.yml";

pub struct Submitter {
    pub name: String,
    /// What tells two students of one name apart.
    pub email: String,
}

/// By the name of their folder. `None` if the file cannot be read.
pub fn submitters(metadata: &Node) -> Option<FxHashMap<String, Vec<Submitter>>> {
    let Kind::File(file) = &metadata.kind else { return None };
    let bytes = match &file.contents {
        Contents::OnDisk(path) => &std::fs::read(path).ok()?,
        Contents::Unpacked(bytes) => bytes,
    };
    let documents = YamlLoader::load_from_str(&String::from_utf8_lossy(bytes)).ok()?;
    let submitter = |person: &Yaml| {
        let email = person[":email"].as_str().unwrap_or_default().to_owned();
        Some(Submitter { name: person[":name"].as_str()?.to_owned(), email })
    };
    let submission = |(folder, facts): (&Yaml, &Yaml)| {
        let people = facts[":submitters"].as_vec()?.iter().filter_map(submitter);
        Some((folder.as_str()?.to_owned(), people.collect()))
    };
    Some(documents.first()?.as_hash()?.iter().filter_map(submission).collect())
}
