//! The format that a file's name promises.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Program,
    Json,
    Markdown,
    Latex,
    Html,
    Svg,
    Csv,
    Xml,
    Wat,
    Wasm,
    Png,
    Wav,
    /// A document, an image or an archive that only other programs make.
    Foreign,
}

/// The first extension of a format is its usual one.
const EXTENSIONS: [(Format, &[&str]); 14] = [
    (Format::Text, &["txt"]),
    (Format::Program, &["js", "mjs", "source", "ts"]),
    (Format::Json, &["json", "jsonl"]),
    (Format::Markdown, &["md", "markdown"]),
    (Format::Latex, &["tex"]),
    (Format::Html, &["html", "htm"]),
    (Format::Svg, &["svg"]),
    (Format::Csv, &["csv"]),
    (Format::Xml, &["xml"]),
    (Format::Wat, &["wat"]),
    (Format::Wasm, &["wasm"]),
    (Format::Png, &["png"]),
    (Format::Wav, &["wav"]),
    (Format::Foreign, FOREIGN),
];

#[rustfmt::skip]
const FOREIGN: &[&str] = &[
    "pdf", "doc", "docx", "odt", "rtf", "pages", "xls", "xlsx", "ods", "numbers", "tsv", "ppt", "pptx",
    "odp", "jpg", "jpeg", "gif", "webp", "heic", "bmp", "tif", "tiff", "eps", "mp3", "mp4", "mov",
    "zip", "rar", "7z", "tar", "gz", "tgz", "yml", "yaml",
];

impl Format {
    /// `None` if the name promises nothing.
    pub fn of(path: &Path) -> Option<Format> {
        let own = path.extension()?;
        let has_own = |known: &[&str]| known.iter().any(|known| own.eq_ignore_ascii_case(known));
        EXTENSIONS.iter().find(|(_, known)| has_own(known)).map(|(format, _)| *format)
    }

    pub fn extension(self) -> &'static str {
        EXTENSIONS.iter().find(|(format, _)| *format == self).map_or("", |(_, known)| known[0])
    }

    /// Refuses a name that promises another format. A `.txt` file may hold any text.
    pub(super) fn check_name(self, path: &Path) -> Result<(), String> {
        let is_text = !matches!(self, Format::Wasm | Format::Png | Format::Wav);
        match Format::of(path) {
            None => Ok(()),
            Some(named) if named == self || (named == Format::Text && is_text) => Ok(()),
            Some(_) => Err(format!(
                "{} would not hold what its name says; name it {}",
                path.display(),
                path.with_extension(self.extension()).display()
            )),
        }
    }
}
