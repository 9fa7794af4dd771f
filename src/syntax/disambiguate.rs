//! Keeps plain JavaScript from being read as TypeScript, by changing the skeleton of a typed text.
//!
//! The grammar takes many names for keywords, and commits to type arguments in `a < (-1)`. So names
//! are blanked, which also makes the basic types ordinary type names. And each `<` that lies in no
//! type becomes a `>`, which has the same precedence and no other reading.

use super::Watch;
use super::token::{Class, Token};

/// Before a word these are left as they are, so that TypeScript's constructs can be refused by name.
const TYPESCRIPT_WORDS: [&str; 9] =
    ["abstract", "async", "declare", "is", "keyof", "namespace", "readonly", "satisfies", "type"];

struct Tokens<'a> {
    text: &'a str,
    tokens: &'a [Token],
    watch: &'a Watch<'a>,
}

pub fn from_typescript(text: &str, tokens: &[Token], skeleton: &mut [u8], watch: &Watch) {
    let all = Tokens { text, tokens, watch };
    // For each open bracket, how many `?` inside it wait for their `:`.
    let (mut waiting, mut outer) = (0_usize, Vec::new());
    let (mut type_end, mut is_in_alias) = (0, false);
    for (index, token) in tokens.iter().enumerate().take_while(|_| !watch.stops()) {
        let (spelling, before) = (token.text(text), index.wrapping_sub(1));
        let is_keyword = token.class == Class::Name && all.is_keyword(index);
        let mut starts_type = false;
        match spelling {
            _ if token.class == Class::Name && !is_keyword => skeleton[token.range()].fill(b'_'),
            "as" | "satisfies" => starts_type = true,
            "type" => (starts_type, is_in_alias) = (true, true),
            "=" | ">=" if is_in_alias => (starts_type, is_in_alias) = (true, false),
            ";" => is_in_alias = false,
            "(" | "[" | "{" => outer.push(std::mem::take(&mut waiting)),
            ")" | "]" | "}" => waiting = outer.pop().unwrap_or(0),
            "?" => waiting += usize::from(all.spelling(index + 1) != ":"),
            ":" if waiting == 0 => starts_type = true,
            ":" => {
                waiting -= 1;
                starts_type = all.spelling(before) == ")" && all.is_result_type(index + 1);
            }
            "<" if index >= type_end && all.ends_operand(before) => {
                let is_generic = all.spelling(before.wrapping_sub(1)) == "function";
                skeleton[token.range().start] = if is_generic { b'<' } else { b'>' };
            }
            // The grammar would read the `?.` of `t?.5:1` as one symbol. Only the text gives a number's value.
            _ if token.class == Class::Number && all.spelling(before) == "?" => {
                skeleton[token.range()].fill(b'1');
            }
            _ => {}
        }
        if starts_type && index + 1 >= type_end {
            type_end = all.type_end(index + 1);
        }
    }
}

impl Tokens<'_> {
    /// The index after the longest type that starts at `start`. It takes some that lowering refuses.
    fn type_end(&self, start: usize) -> usize {
        let (mut end, mut open, mut is_complete) = (start, 0_usize, false);
        for index in (start..self.tokens.len()).take_while(|_| !self.watch.stops()) {
            let (spelling, before) = (self.spelling(index), self.spelling(index - 1));
            let is_word = self.class(index) != Some(Class::Symbol);
            match (is_complete, spelling) {
                (false, "(" | "[" | "{") => open += 1,
                (false, "-" | "|" | "..." | "typeof") => {}
                (false, "keyof" | "readonly") if self.is_keyword(index) => {}
                (false, _) if is_word => is_complete = true,
                (_, ")" | "]" | "}") if open > 0 => (open, is_complete) = (open - 1, true),
                (true, "[") if self.spelling(index + 1) == "]" => open += 1,
                (true, "<") if self.class(index - 1) == Some(Class::Name) => {
                    (open, is_complete) = (open + 1, false);
                }
                (true, "|" | "&" | "extends" | "is") => is_complete = false,
                (true, "," | ":") if open > 0 => is_complete = false,
                (true, "=>") if before == ")" => is_complete = false,
                // No operand follows a type, so in `a as T < b > (c)` the angles compare.
                (true, ">") if self.starts_operand(index + 1) => break,
                // The scanner joins an angle to what follows it, as in `List<T>= null`.
                _ if open > 0 && spelling.starts_with('>') => {
                    (open, is_complete) =
                        (open.saturating_sub(spelling.matches('>').count()), true);
                    if open == 0 && spelling.ends_with('=') {
                        return index + 1;
                    }
                }
                _ => break,
            }
            if open == 0 && is_complete {
                end = index + 1;
            }
        }
        end
    }

    /// Whether a type starts here that `=>` follows, as in `c ? (x): List<T> => x : y`.
    fn is_result_type(&self, start: usize) -> bool {
        let end = self.type_end(start);
        self.spelling(end) == "=>"
            || (self.spelling(end - 1).ends_with('=') && self.spelling(end) == ">")
    }

    /// Whether a name is one of TypeScript's words here.
    fn is_keyword(&self, index: usize) -> bool {
        let (before, next) = (index.wrapping_sub(1), index + 1);
        match self.spelling(index) {
            "as" => {
                self.ends_operand(before)
                    && (self.starts_operand(next) || matches!(self.spelling(next), "{" | "["))
            }
            "from" => self.spelling(before) == "}" && self.class(next) == Some(Class::String),
            word => {
                TYPESCRIPT_WORDS.contains(&word)
                    && self.class(next).is_some_and(|next| next != Class::Symbol)
                    && self.spelling(next) != "as"
            }
        }
    }

    fn starts_operand(&self, index: usize) -> bool {
        match (self.class(index), self.spelling(index)) {
            (Some(Class::Name), spelling) => spelling != "as",
            (Some(Class::Number | Class::String), _) => true,
            (_, "[") => self.spelling(index + 1) != "]",
            (_, spelling) => {
                matches!(spelling, "(" | "-" | "!" | "true" | "false" | "null" | "void" | "typeof")
            }
        }
    }

    fn ends_operand(&self, index: usize) -> bool {
        matches!(self.class(index), Some(Class::Name | Class::Number | Class::String))
            || matches!(self.spelling(index), ")" | "]" | "true" | "false" | "null" | "void")
            || self.spelling(index).starts_with('>')
    }

    /// Empty outside the text.
    fn spelling(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| token.text(self.text))
    }

    fn class(&self, index: usize) -> Option<Class> {
        self.tokens.get(index).map(|token| token.class)
    }
}
