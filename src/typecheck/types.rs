//! Types, each stored once, so that equal types are equal numbers.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::styled::printable;
use crate::term::{Name, TypeAlias, Value};

/// A longer type is cut off in messages.
const LONGEST_TEXT: usize = 160;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AliasId(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Basic(&'static str),
    /// The basic type that it is an element of, and its notation.
    Literal(Type, Name),
    Function(Rc<[Type]>, Type),
    Union(Rc<[Type]>),
    Pair(Type, Type),
    List(Type),
    Array(Type),
    Alias(AliasId, Rc<[Type]>),
    /// An alias's parameter, inside its body.
    Parameter(usize),
}

pub struct Alias {
    pub written: Rc<TypeAlias>,
    pub body: Type,
}

pub struct Types {
    shapes: Vec<Shape>,
    numbers: FxHashMap<Shape, Type>,
    aliases: Vec<Alias>,
    /// Pairs of types that are known to have no value in common.
    pub disjoint: FxHashSet<(Type, Type)>,
}

impl Type {
    pub const ANY: Type = Type(0);
    pub const NUMBER: Type = Type(1);
    pub const STRING: Type = Type(2);
    pub const BOOLEAN: Type = Type(3);
    pub const UNDEFINED: Type = Type(4);
    pub const VOID: Type = Type(5);
    pub const NULL: Type = Type(6);

    /// In the order of the constants.
    const BASIC: [&str; 7] = ["any", "number", "string", "boolean", "undefined", "void", "null"];

    pub fn basic(name: &str) -> Option<Type> {
        Type::BASIC.iter().position(|basic| *basic == name).map(|position| Type(position as u32))
    }
}

impl Default for Types {
    fn default() -> Types {
        let (shapes, numbers, aliases, disjoint) = Default::default();
        let mut types = Types { shapes, numbers, aliases, disjoint };
        for name in Type::BASIC {
            types.make(Shape::Basic(name));
        }
        types
    }
}

impl Types {
    pub fn make(&mut self, shape: Shape) -> Type {
        *self.numbers.entry(shape).or_insert_with_key(|shape| {
            self.shapes.push(shape.clone());
            Type(self.shapes.len() as u32 - 1)
        })
    }

    pub fn shape(&self, of: Type) -> Shape {
        self.shapes[of.0 as usize].clone()
    }

    pub fn literal(&mut self, value: &Value) -> Type {
        let basic = match value {
            Value::Number(_) => Type::NUMBER,
            Value::String(_) => Type::STRING,
            Value::Boolean(_) => Type::BOOLEAN,
            Value::Null => return Type::NULL,
            _ => return Type::UNDEFINED,
        };
        self.make(Shape::Literal(basic, value.atom_text().unwrap_or_default().into()))
    }

    /// Of no types at all, it is `any`: nothing is known.
    pub fn union(&mut self, parts: impl IntoIterator<Item = Type>) -> Type {
        let (mut members, mut seen) = (Vec::new(), FxHashSet::default());
        for part in parts {
            let inner =
                if let Shape::Union(inner) = self.shape(part) { inner } else { [part].into() };
            members.extend(inner.iter().filter(|member| seen.insert(**member)));
        }
        members.retain(|member| !matches!(self.shape(*member), Shape::Literal(basic, _) if seen.contains(&basic)));
        match members.as_slice() {
            _ if members.is_empty() || seen.contains(&Type::ANY) => Type::ANY,
            [only] => *only,
            _ => self.make(Shape::Union(members.into())),
        }
    }

    /// Its body is set afterwards, since it may mention the alias itself.
    pub fn declare_alias(&mut self, written: &Rc<TypeAlias>) -> AliasId {
        self.aliases.push(Alias { written: written.clone(), body: Type::ANY });
        AliasId(self.aliases.len() - 1)
    }

    pub fn define_alias(&mut self, alias: AliasId, body: Type) {
        self.aliases[alias.0].body = body;
    }

    pub fn alias(&self, alias: AliasId) -> &Alias {
        &self.aliases[alias.0]
    }

    /// An alias's body, with the arguments for its parameters.
    pub fn instantiate(&mut self, body: Type, arguments: &[Type]) -> Type {
        if arguments.is_empty() {
            return body;
        }
        let shape = self.shape(body);
        let mut put = |part: &Type| self.instantiate(*part, arguments);
        let shape = match shape {
            Shape::Basic(_) | Shape::Literal(..) => return body,
            Shape::Parameter(position) => return arguments[position],
            Shape::Function(parameters, result) => {
                Shape::Function(parameters.iter().map(&mut put).collect(), put(&result))
            }
            Shape::Union(members) => Shape::Union(members.iter().map(put).collect()),
            Shape::Pair(head, tail) => Shape::Pair(put(&head), put(&tail)),
            Shape::List(element) => Shape::List(put(&element)),
            Shape::Array(element) => Shape::Array(put(&element)),
            Shape::Alias(alias, inner) => Shape::Alias(alias, inner.iter().map(put).collect()),
        };
        self.make(shape)
    }

    /// In Source's syntax.
    pub fn text(&self, shown: Type) -> String {
        let mut text = String::new();
        self.write(shown, &mut text);
        printable(&crate::styled::shortened(&text, LONGEST_TEXT)).into_owned()
    }

    fn write(&self, shown: Type, text: &mut String) {
        if text.len() > 4 * LONGEST_TEXT {
            return;
        }
        match self.shape(shown) {
            Shape::Basic(name) => *text += name,
            Shape::Literal(_, notation) => *text += &notation,
            Shape::Parameter(position) => *text += &format!("T{}", position + 1),
            Shape::Function(parameters, result) => {
                text.push('(');
                for (position, parameter) in parameters.iter().enumerate() {
                    let name = ["x", "y", "z"]
                        .get(position)
                        .map_or_else(|| format!("x{}", position + 1), |name| (*name).to_owned());
                    *text += &format!("{}{name}: ", if position > 0 { ", " } else { "" });
                    self.write(*parameter, text);
                }
                *text += ") => ";
                self.write(result, text);
            }
            Shape::Union(members) => {
                for (position, member) in members.iter().enumerate() {
                    *text += if position > 0 { " | " } else { "" };
                    self.write_operand(*member, text);
                }
            }
            Shape::Pair(head, tail) => self.write_applied("Pair", &[head, tail], text),
            Shape::List(element) => self.write_applied("List", &[element], text),
            Shape::Alias(alias, arguments) => {
                self.write_applied(&self.alias(alias).written.name, &arguments, text)
            }
            Shape::Array(element) => {
                self.write_operand(element, text);
                *text += "[]";
            }
        }
    }

    fn write_operand(&self, operand: Type, text: &mut String) {
        let (open, close) = if matches!(self.shape(operand), Shape::Function(..) | Shape::Union(_))
        {
            ("(", ")")
        } else {
            ("", "")
        };
        *text += open;
        self.write(operand, text);
        *text += close;
    }

    fn write_applied(&self, name: &str, arguments: &[Type], text: &mut String) {
        *text += name;
        for (position, argument) in arguments.iter().enumerate() {
            *text += if position > 0 { ", " } else { "<" };
            self.write(*argument, text);
        }
        *text += if arguments.is_empty() { "" } else { ">" };
    }
}
