//! What a client can do, and which language it asks for.

use std::path::Path;

use serde_json::Value as Json;

use super::position::Encoding;
use crate::language::{Choice, Language};
use crate::library::Module;
use crate::program::{Access, PreludeFile};
use crate::source::Source;

#[derive(Clone, Default)]
pub struct Settings {
    /// For what a file's first line leaves open.
    pub choice: Choice,
    pub access: Access,
}

#[derive(Default)]
pub struct Client {
    pub encoding: Encoding,
    pub reads_markdown: bool,
    pub nests_symbols: bool,
    pub shows_documents: bool,
}

impl Settings {
    /// A client gives an object such as `{"chapter": 2}`, alone or under the key `source`.
    /// A path in it starts from `folder`.
    pub fn overruled_by(&self, given: &Json, folder: &Path) -> Result<Settings, String> {
        let given = given.get("source").unwrap_or(given);
        let word = |key: &str| match &given[key] {
            Json::Null => None,
            Json::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        };
        let choice = Choice {
            chapter: word("chapter").map(|word| word.parse()).transpose()?,
            variant: word("variant").map(|word| word.parse()).transpose()?,
        };
        let choice = choice.or(self.choice);
        choice.language()?;
        let mut access = self.access.clone();
        let uses = match &given["use"] {
            Json::Array(names) => {
                names.iter().map(|name| name.as_str().unwrap_or_default()).collect()
            }
            names => Vec::from_iter(names.as_str()),
        };
        for name in uses.iter().flat_map(|names| names.split(',')).map(str::trim) {
            access.uses.extend((!name.is_empty()).then(|| Module::named(name)).transpose()?);
        }
        if let Some(path) = word("prelude").filter(|path| !path.is_empty()) {
            access.prelude = Some(PreludeFile {
                path: folder.join(&path),
                name: path,
                root: access.root.clone(),
            });
        }
        Ok(Settings { choice, access })
    }

    /// The language of a text, and what is wrong with its first line if that had to be ignored.
    pub fn language_of(&self, source: &Source) -> (Language, Option<String>) {
        let header = Choice::from_header(source.text.trim_start_matches('\u{feff}'));
        match header.and_then(|header| header.or(self.choice).language()) {
            Ok(language) => (language, None),
            Err(reason) => (self.choice.language().unwrap_or(Language::FULL), Some(reason)),
        }
    }
}

impl Client {
    /// From the parameters of `initialize`.
    pub fn of(params: &Json) -> Client {
        let capabilities = &params["capabilities"];
        let text = &capabilities["textDocument"];
        let encodings =
            capabilities["general"]["positionEncodings"].as_array().into_iter().flatten();
        let formats = text["hover"]["contentFormat"].as_array();
        // Helix opens a file when asked, but does not say that it can.
        let is_helix = params["clientInfo"]["name"] == "helix";
        Client {
            encoding: Encoding::chosen_from(encodings.filter_map(Json::as_str)),
            reads_markdown: formats.is_none_or(|all| all.contains(&"markdown".into())),
            nests_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            shows_documents: capabilities["window"]["showDocument"]["support"]
                .as_bool()
                .unwrap_or(is_helix),
        }
    }
}
