//! A tree-sitter tree copied into one array, in one walk.
//!
//! The copy takes a sixth of the memory, and lowering can look at a node as often as it likes,
//! where each look at tree-sitter's own is a call into C that searches from the parent.

use std::ops::Range;
use std::sync::LazyLock;

use tree_sitter::Tree;

use super::tree::grammar;

/// Finding a child's field is slow, so it is done only where lowering asks for one.
const WITH_FIELDS: [&str; 4] =
    ["arrow_function", "for_statement", "function_declaration", "type_alias_declaration"];

pub struct Flat {
    /// Each node is followed by its descendants.
    entries: Vec<FlatNode>,
    vocabulary: &'static Vocabulary,
}

struct FlatNode {
    kind: u16,
    /// 0 for none.
    field: u16,
    start: u32,
    end: u32,
    /// How many entries it takes, with its descendants.
    size: u32,
}

/// A grammar's kinds and fields, by their numbers.
struct Vocabulary {
    kinds: Vec<NodeKind>,
    fields: Vec<String>,
}

struct NodeKind {
    name: String,
    is_named: bool,
    has_fields: bool,
}

#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t Flat,
    index: u32,
    /// Where the tree's own text starts in the whole.
    origin: u32,
}

impl Flat {
    /// The tree must have no errors. There is no copy if `stops` says so on the way.
    pub fn of(tree: &Tree, typed: bool, stops: &dyn Fn() -> bool) -> Option<Flat> {
        let (vocabulary, mut cursor) = (Vocabulary::of(typed), tree.walk());
        let mut entries: Vec<FlatNode> = Vec::with_capacity(tree.root_node().descendant_count());
        // Each by its index, with how many of its children are yet to come.
        let mut ancestors: Vec<(usize, usize)> = Vec::new();
        while !stops() {
            let (node, parent) =
                (cursor.node(), ancestors.last().map(|(index, _)| &entries[*index]));
            let has_field =
                parent.is_some_and(|it| vocabulary.kinds[usize::from(it.kind)].has_fields);
            let field = has_field.then(|| cursor.field_id()).flatten().map_or(0, u16::from);
            let (start, end) = (node.start_byte() as u32, node.end_byte() as u32);
            entries.push(FlatNode { kind: node.kind_id(), field, start, end, size: 1 });
            // Counting children is cheaper than asking the cursor for one that is not there.
            if let Some(younger) = (node.child_count() as usize).checked_sub(1) {
                ancestors.push((entries.len() - 1, younger));
                cursor.goto_first_child();
                continue;
            }
            while let Some((parent, _)) = ancestors.pop_if(|(_, younger)| *younger == 0) {
                entries[parent].size = (entries.len() - parent) as u32;
                cursor.goto_parent();
            }
            let Some((_, younger)) = ancestors.last_mut() else {
                return Some(Flat { entries, vocabulary });
            };
            *younger -= 1;
            cursor.goto_next_sibling();
        }
        None
    }

    pub fn root(&self, origin: usize) -> Node<'_> {
        Node { tree: self, index: 0, origin: origin as u32 }
    }
}

impl Vocabulary {
    fn of(typed: bool) -> &'static Vocabulary {
        static JAVASCRIPT: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::read(false));
        static TYPESCRIPT: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::read(true));
        if typed { &TYPESCRIPT } else { &JAVASCRIPT }
    }

    fn read(typed: bool) -> Vocabulary {
        let grammar = grammar(typed);
        let kind = |id| {
            let name = grammar.node_kind_for_id(id).unwrap_or_default();
            let (is_named, has_fields) =
                (grammar.node_kind_is_named(id), WITH_FIELDS.contains(&name));
            NodeKind { name: name.to_owned(), is_named, has_fields }
        };
        let field = |id| grammar.field_name_for_id(id).unwrap_or_default().to_owned();
        Vocabulary {
            kinds: (0..grammar.node_kind_count() as u16).map(kind).collect(),
            fields: (0..=grammar.field_count() as u16).map(field).collect(),
        }
    }
}

impl<'t> Node<'t> {
    pub fn kind(self) -> &'static str {
        &self.node_kind().name
    }

    pub fn is_named(self) -> bool {
        self.node_kind().is_named
    }

    pub fn start_byte(self) -> usize {
        (self.origin + self.entry().start) as usize
    }

    pub fn end_byte(self) -> usize {
        (self.origin + self.entry().end) as usize
    }

    pub fn byte_range(self) -> Range<usize> {
        self.start_byte()..self.end_byte()
    }

    pub fn children(self) -> Vec<Node<'t>> {
        self.each_child().collect()
    }

    pub fn child(self, position: usize) -> Option<Node<'t>> {
        self.each_child().nth(position)
    }

    pub fn field(self, name: &str) -> Option<Node<'t>> {
        debug_assert!(self.node_kind().has_fields);
        let fields = &self.tree.vocabulary.fields;
        self.each_child().find(|child| fields[usize::from(child.entry().field)] == name)
    }

    pub fn each_child(self) -> impl Iterator<Item = Node<'t>> {
        let end = self.index + self.entry().size;
        let at = move |index| (index < end).then_some(Node { index, ..self });
        std::iter::successors(at(self.index + 1), move |last| at(last.index + last.entry().size))
    }

    fn entry(self) -> &'t FlatNode {
        &self.tree.entries[self.index as usize]
    }

    fn node_kind(self) -> &'static NodeKind {
        &self.tree.vocabulary.kinds[usize::from(self.entry().kind)]
    }
}
