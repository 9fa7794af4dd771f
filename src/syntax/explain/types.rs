//! Follows the syntax of types.

use super::{Followed, Follower};
use crate::syntax::token::Class;

impl Follower<'_> {
    pub(super) fn annotation(&mut self) -> Followed {
        if self.peek() != ":" {
            return Ok(());
        }
        self.typed_word("a type annotation")?;
        self.written_type()
    }

    pub(super) fn casts(&mut self) -> Followed {
        while self.peek() == "as" {
            self.typed_word("`as`")?;
            self.written_type()?;
        }
        Ok(())
    }

    pub(super) fn type_alias(&mut self) -> Followed {
        self.typed_word("a type alias")?;
        self.single_type()?;
        self.require("=", "`=` and a type")?;
        self.written_type().and_then(|()| self.semicolon())
    }

    fn typed_word(&mut self, what: &str) -> Followed {
        if !self.input.language.is_typed() {
            let remedy = "start with `--typed`, or type `:variant typed`";
            return Err(self.here(&format!("{what} is only in Source Typed; {remedy}"), None));
        }
        self.next += 1;
        Ok(())
    }

    pub(super) fn written_type(&mut self) -> Followed {
        self.nested(|this| {
            this.single_type()?;
            while this.take("|") {
                this.single_type()?;
            }
            Ok(())
        })
    }

    fn single_type(&mut self) -> Followed {
        let opener = self.next;
        let is_function = self.peek() == "("
            && (self.peek_at(1) == ")"
                || matches!(self.peek_at(2), ":" | ",")
                || self.peek_at(3) == "=>");
        if is_function {
            self.parameters()?;
            self.require("=>", "`=>` and the result's type")?;
            return self.written_type();
        } else if self.take("(") {
            self.written_type()?;
            self.close(opener, ")")?;
        } else if self.take_class(Class::Name) {
            self.type_arguments()?;
        } else if !["true", "false", "null", "void"].into_iter().any(|word| self.take(word))
            && !self.take_class(Class::String)
        {
            self.take("-");
            self.take_class(Class::Number)
                .then_some(())
                .ok_or_else(|| self.expected("a type", None))?;
        }
        while self.peek() == "[" && self.peek_at(1) == "]" {
            self.next += 2;
        }
        Ok(())
    }

    fn type_arguments(&mut self) -> Followed {
        let opener = self.next;
        if !self.take("<") {
            return Ok(());
        }
        self.written_type()?;
        while self.take(",") {
            self.written_type()?;
        }
        if self.peek().len() > 1 && self.peek().starts_with('>') {
            self.angles_taken += 1;
            return Ok(());
        }
        self.close(opener, ">")
    }
}
