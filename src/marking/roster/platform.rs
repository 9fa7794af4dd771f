//! What the names in a learning platform's download say.
//!
//! | Platform | Name |
//! |---|---|
//! | Gradescope | `submission_ID/` |
//! | Moodle | `STUDENT_ID_assignsubmission_PLUGIN/`, also with a last `_`; or flat, with `_FILE` after it |
//! | Canvas | `student_ID_UPLOAD_FILE`, with `LATE_` before the ID if it was late; `anon_ID_UPLOAD_FILE` if the marking is anonymous; `student_ID_text.html` or `_link.html` for what is no file |

use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Debug, PartialEq, Eq)]
pub struct Label {
    pub platform: Platform,
    /// The same for all that one student, or one group, has handed in.
    pub id: String,
    /// The part of the name that tells whose it is.
    pub owner: String,
    pub part: Content,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Platform {
    Gradescope,
    Moodle,
    Canvas,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Content {
    Folder,
    /// With the name that the student gave it. Canvas numbers uploads in the order in which they came.
    File {
        name: String,
        upload: Option<u64>,
    },
    /// Text or a link that was typed into the platform's page.
    Online,
}

/// Canvas gives each student one name, and each of their uploads a number of its own. Names such as
/// `ps1_2026_10_ann.js` and `ps1_2026_10_bob.js` break that, and only look like its names.
pub fn drop_false_labels(labels: &mut [Option<Label>]) {
    let (mut numbers, mut names) = (FxHashSet::default(), FxHashMap::default());
    let mut of_canvas = labels.iter().flatten().filter(|label| label.platform == Platform::Canvas);
    let is_sound = of_canvas.all(|Label { id, owner, part, .. }| {
        let name = owner.replace("LATE_", "");
        let is_unique = match part {
            Content::File { upload, .. } => numbers.insert((id, *upload)),
            _ => true,
        };
        is_unique && *names.entry(id).or_insert(name.clone()) == name
    });
    for label in labels.iter_mut().filter(|_| !is_sound) {
        label.take_if(|label| label.platform == Platform::Canvas);
    }
}

pub fn label(name: &str, is_folder: bool) -> Option<Label> {
    gradescope(name)
        .filter(|_| is_folder)
        .or_else(|| moodle(name))
        .or_else(|| canvas(name).filter(|_| !is_folder))
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn gradescope(name: &str) -> Option<Label> {
    name.strip_prefix("submission_").filter(|id| is_number(id))?;
    Some(Label {
        platform: Platform::Gradescope,
        id: name.into(),
        owner: name.into(),
        part: Content::Folder,
    })
}

fn moodle(name: &str) -> Option<Label> {
    let (owner, rest) = name.split_once("_assignsubmission_")?;
    let part = match rest.split_once('_').unwrap_or((rest, "")) {
        ("file", "") => Content::Folder,
        ("file", name) => Content::File { name: name.into(), upload: None },
        _ => Content::Online,
    };
    Some(Label { platform: Platform::Moodle, id: owner.into(), owner: owner.into(), part })
}

fn canvas(name: &str) -> Option<Label> {
    let words: Vec<_> = name.split('_').collect();
    let label_at = |place: usize| {
        let (id, is_anonymous) = (words[place], words[place - 1] == "anon");
        let part = match &words[place + 1..] {
            _ if !is_number(id) && !is_anonymous => return None,
            ["text.html" | "link.html"] => Content::Online,
            [upload, name @ ..] if !name.is_empty() && is_number(upload) => {
                Content::File { name: name.join("_"), upload: upload.parse().ok() }
            }
            _ => return None,
        };
        Some(Label {
            platform: Platform::Canvas,
            id: id.into(),
            owner: words[..=place].join("_"),
            part,
        })
    };
    // A date is nobody's name.
    (1..words.len()).find_map(label_at).filter(|_| !is_number(words[0]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_tells_its_owner_and_its_part() {
        let file = |name: &str, upload| Content::File { name: name.into(), upload };
        for (name, owner, part) in [
            ("kim_LATE_104_9005_my_1_2_hw.js", "kim_LATE_104", file("my_1_2_hw.js", Some(9005))),
            ("o_neil_7_12_a.js", "o_neil_7", file("a.js", Some(12))),
            ("LATE_anon_x7Kq2_31_a.js", "LATE_anon_x7Kq2", file("a.js", Some(31))),
            ("lee_103_text.html", "lee_103", Content::Online),
            ("Ann Lee_17_assignsubmission_file_q_1.js", "Ann Lee_17", file("q_1.js", None)),
            ("Ann Lee_17_assignsubmission_file", "Ann Lee_17", Content::Folder),
            ("Team_assignsubmission_onlinetext_", "Team", Content::Online),
        ] {
            let label = label(name, false).unwrap();
            assert_eq!((label.owner.as_str(), label.part), (owner, part));
        }
        for name in ["ann_103.js", "hw_1_ann.js", "1_2_a.js", "submission_metadata.yml"] {
            assert_eq!(label(name, false), None, "{name}");
        }
    }
}
