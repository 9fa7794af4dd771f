//! The texts that the editor has open, and the files around them. An open text wins over the disk.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{
    DidChangeTextDocumentParams, DidOpenTextDocumentParams, TextDocumentPositionParams, Uri,
};

use super::names::NameIndex;
use super::position::{Encoding, path_of, uri_of};
use super::settings::Settings;
use super::{Answer, Server, invalid};
use crate::language::Language;
use crate::os;
use crate::program::{Access, Linker, PreludeFile};
use crate::source::{Origin, Source, with_line_feeds};
use crate::syntax;
use crate::term::Import;

/// The search for a file's importers looks at this many entries of folders, the nearest first.
const MOST_ENTRIES_SEARCHED: usize = 20_000;

pub struct Workspace {
    /// By URI.
    open: BTreeMap<String, Rc<Document>>,
    /// Those whose diagnostics are out of date.
    unchecked: BTreeSet<String>,
    folders: Vec<PathBuf>,
    settings: Settings,
}

/// One version of a text.
pub struct Document {
    pub uri: Uri,
    /// `None` if it was read from the disk.
    pub version: Option<i32>,
    /// Its [`os::identity`], if it is a file.
    pub path: Option<PathBuf>,
    pub source: Rc<Source>,
    pub language: Language,
    pub header_fault: Option<String>,
    names: OnceCell<NameIndex>,
}

impl Document {
    pub fn new(uri: Uri, version: Option<i32>, text: &str, settings: &Settings) -> Rc<Document> {
        let path = path_of(&uri);
        let source = match &path {
            Some(path) => Source::new(&path.to_string_lossy(), text, Origin::File(path.clone())),
            None => Source::input(text),
        };
        let (language, header_fault) = settings.language_of(&source);
        let (path, names) = (path.as_deref().map(os::identity), OnceCell::new());
        Rc::new(Document { uri, version, path, source, language, header_fault, names })
    }

    pub fn names(&self) -> &NameIndex {
        self.names.get_or_init(|| NameIndex::of(&self.source, self.language))
    }

    /// Cheaper than knowing.
    fn may_import(&self) -> bool {
        syntax::has_keyword(&self.source.text, "import")
    }
}

impl Workspace {
    pub fn new(settings: Settings) -> Workspace {
        let (open, unchecked, folders) = Default::default();
        Workspace { open, unchecked, folders, settings }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn linker(&self, document: &Document) -> Linker {
        Linker::new(document.language, self.settings.access.clone())
    }

    pub fn prelude(&self) -> Option<Rc<Document>> {
        let PreludeFile { path, root, .. } = self.settings.access.prelude.clone()?;
        self.file(&Access { root, ..self.settings.access.clone() }.permit(path).ok()?)
    }

    /// Without one, the folder that the server was started in.
    pub fn first_folder(&self) -> &Path {
        self.folders.first().map_or(Path::new(""), PathBuf::as_path)
    }

    pub fn set_folders(&mut self, folders: impl Iterator<Item = Uri>) {
        self.folders = folders.filter_map(|uri| Some(os::identity(&path_of(&uri)?))).collect();
    }

    pub fn configure(&mut self, settings: Settings) {
        self.settings = settings;
        for old in std::mem::take(&mut self.open).into_values() {
            self.store(old.uri.clone(), old.version, &old.source.text);
        }
    }

    pub fn open(&mut self, DidOpenTextDocumentParams { text_document }: DidOpenTextDocumentParams) {
        self.store(text_document.uri, Some(text_document.version), &text_document.text);
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams, encoding: Encoding) {
        let Some(old) = self.open.get(params.text_document.uri.as_str()) else { return };
        let mut source = old.source.clone();
        for change in params.content_changes {
            let whole = 0..source.text.len();
            let replaced = change.range.map_or(whole, |range| encoding.offsets(&source, range));
            let (before, after) = (&source.text[..replaced.start], &source.text[replaced.end..]);
            // On its own, so that a last `\r` does not join the line end that follows it.
            source = Source::input(&[before, &with_line_feeds(&change.text), after].concat());
        }
        self.store(params.text_document.uri, Some(params.text_document.version), &source.text);
    }

    pub fn close(&mut self, uri: &Uri) {
        if let Some(path) = self.open.remove(uri.as_str()).and_then(|old| old.path.clone()) {
            self.settings.access.disk.hold(&path, None);
            self.doubt_importers();
        }
    }

    fn store(&mut self, uri: Uri, version: Option<i32>, text: &str) {
        let document = Document::new(uri, version, text, &self.settings);
        let key = document.uri.to_string();
        self.open.insert(key.clone(), document.clone());
        self.unchecked.insert(key);
        if let Some(path) = &document.path {
            self.settings.access.disk.hold(path, Some(text.as_bytes().into()));
            self.doubt_importers();
        }
    }

    /// Some file has changed, so whatever reads another must be checked again.
    pub fn doubt_importers(&mut self) {
        let has_prelude = self.settings.access.prelude.is_some();
        let importers = self.open.iter().filter(|(_, text)| has_prelude || text.may_import());
        self.unchecked.extend(importers.map(|(key, _)| key.clone()));
    }

    pub fn take_unchecked(&mut self) -> Vec<Rc<Document>> {
        let keys = std::mem::take(&mut self.unchecked);
        keys.iter().filter_map(|key| self.open.get(key).cloned()).collect()
    }

    pub fn document(&self, uri: &Uri) -> Answer<Rc<Document>> {
        let on_disk = || self.file(&self.settings.access.permit(path_of(uri)?).ok()?);
        let found = self.open.get(uri.as_str()).cloned().or_else(on_disk);
        found.ok_or_else(|| invalid(format!("{} is not open", uri.as_str())))
    }

    fn open_file(&self, identity: &Path) -> Option<&Rc<Document>> {
        self.open.values().find(|document| document.path.as_deref() == Some(identity))
    }

    pub fn file(&self, path: &Path) -> Option<Rc<Document>> {
        let identity = os::identity(path);
        self.open_file(&identity).cloned().or_else(|| {
            let text = os::read_text(&identity).ok()?.text;
            Some(Document::new(uri_of(&identity)?, None, &text, &self.settings))
        })
    }

    /// The URI by which the editor knows a source's file.
    pub fn uri_of(&self, source: &Source) -> Option<Uri> {
        let Origin::File(path) = &source.origin else { return None };
        let identity = os::identity(path);
        self.open_file(&identity).map(|open| open.uri.clone()).or_else(|| uri_of(&identity))
    }

    /// The [`os::identity`] of what an import reads.
    pub fn imported_path(&self, importer: &Document, import: &Import) -> Option<PathBuf> {
        let (origin, is_dialect) = (&importer.source.origin, importer.language.is_wasm());
        Some(os::identity(&self.settings.access.imported_file(&import.path, origin, is_dialect)?))
    }

    pub fn imported(&self, importer: &Document, import: &Import) -> Option<Rc<Document>> {
        self.file(&self.imported_path(importer, import)?)
    }

    /// The texts that may import from `module`: the open ones, and those in the editor's folder
    /// that holds it, or else in its own.
    pub fn possible_importers(&self, module: &Path) -> Vec<Rc<Document>> {
        let folder = self.folders.iter().find(|folder| module.starts_with(folder));
        let paths = programs_under(folder.map(PathBuf::as_path).or(module.parent()));
        let closed = paths.into_iter().filter(|path| self.open_file(path).is_none());
        let closed = closed.filter_map(|path| self.file(&self.settings.access.permit(path).ok()?));
        self.open.values().cloned().chain(closed).filter(|text| text.may_import()).collect()
    }
}

/// Links are not followed, and hidden folders and npm's are left out.
fn programs_under(folder: Option<&Path>) -> Vec<PathBuf> {
    let mut folders: VecDeque<PathBuf> = folder.map(Path::to_owned).into_iter().collect();
    let (mut programs, mut allowance) = (Vec::new(), MOST_ENTRIES_SEARCHED);
    while let Some(folder) = folders.pop_front().filter(|_| allowance > 0) {
        for entry in folder.read_dir().into_iter().flatten().flatten().take(allowance) {
            allowance -= 1;
            let (path, name) = (entry.path(), entry.file_name());
            let is_program = path.extension().is_some_and(|it| it == "js" || it == "source");
            match entry.file_type() {
                _ if name.as_encoded_bytes().starts_with(b".") || name == "node_modules" => {}
                Ok(kind) if kind.is_dir() => folders.push_back(path),
                Ok(kind) if kind.is_file() && is_program => programs.push(path),
                _ => {}
            }
        }
    }
    programs.sort();
    programs
}

impl Server<'_> {
    /// The document and the offset that a request is about.
    pub(super) fn cursor(&self, at: &TextDocumentPositionParams) -> Answer<(Rc<Document>, usize)> {
        let document = self.workspace.document(&at.text_document.uri)?;
        let offset = self.client.encoding.offset(&document.source, at.position);
        Ok((document, offset))
    }
}
