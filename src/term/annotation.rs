//! Types as they are written in Source Typed. They are gone before any engine runs.

use super::{Name, Value};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Annotation {
    pub form: TypeForm,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeForm {
    /// A basic type, `Pair`, `List`, an alias or an alias's parameter, with its type arguments.
    Named(Name, Vec<Annotation>),
    Literal(Value),
    Function(Vec<Annotation>, Box<Annotation>),
    Union(Vec<Annotation>),
    Array(Box<Annotation>),
}

/// `type name<parameters> = body;`
#[derive(Debug)]
pub struct TypeAlias {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Annotation,
    pub span: Span,
}
