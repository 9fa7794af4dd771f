//! Writes a state, or the definitions at the prompt, as a complete program.

mod saved;
mod standalone;

pub use saved::{Saved, saved_definitions};

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::Chapter;
use crate::library;
use crate::program::{BOOK_PACKAGE, standard_module};
use crate::runtime::Memory;
use crate::stepper::Stepper;
use crate::stepper::reducer::store::Object;
use crate::stepper::show::Detail;
use crate::stepper::show::survey::Survey;
use crate::stepper::show::unfold::{Unfolder, shows_as_pair};
use crate::term::{
    Handle, Home, Kind, Lambda, Layout, PrimitiveId, Role, Signature, Term, Value, Variable,
    avoid_capture,
};

const EVERYTHING: Detail = Detail { nodes: usize::MAX, items: usize::MAX };

/// A deeper structure is declared in parts, to stay well within what can be parsed.
const DEEPEST_LITERAL: usize = 200;

/// A line for each built-in module that is drawn on.
fn module_imports(unfolder: &mut Unfolder) -> Vec<String> {
    let mut rows: Vec<_> = unfolder.survey.imports.iter().copied().collect();
    rows.sort_by_key(|row| row.0);
    let module_name = |row: &PrimitiveId| row.module().map_or("", |module| module.name);
    let mut item = |row: &PrimitiveId| {
        let (outer, inner) = (row.row().name, unfolder.names.imported(unfolder.stepper, *row));
        if *inner.name == *outer { outer.to_owned() } else { format!("{outer} as {}", inner.name) }
    };
    let line = |rows: &[PrimitiveId]| {
        let items: Vec<_> = rows.iter().map(&mut item).collect();
        format!("import {{ {} }} from \"{}\";\n", items.join(", "), module_name(&rows[0]))
    };
    rows.chunk_by(|one, other| module_name(one) == module_name(other)).map(line).collect()
}

/// The library's names that the user has hidden come under other names, from the book's package. The
/// WebAssembly dialect predeclares nothing, so there all that are needed are imported.
fn imports(unfolder: &mut Unfolder) -> Vec<String> {
    let is_dialect = unfolder.stepper.script.language.is_wasm();
    let mut names: Vec<_> = unfolder.survey.builtins.iter().copied().collect();
    names.extend(is_dialect.then_some("undefined"));
    names.sort_unstable();
    names.dedup();
    let import = |name| {
        let inner = unfolder.names.builtin(unfolder.stepper, name).name.clone();
        let item = if *inner == *name { name.to_owned() } else { format!("{name} as {inner}") };
        let module = match is_dialect {
            true => standard_module(library::lookup(name)?.1),
            false => (*inner != *name).then_some(BOOK_PACKAGE),
        };
        Some(format!("import {{ {item} }} from \"{}\";\n", module?))
    };
    names.into_iter().filter_map(import).collect()
}

/// Each statement's text, with its line end.
fn printed(unfolder: &Unfolder, statements: Vec<Term>) -> Vec<String> {
    let program = avoid_capture(&unfolder.made(Kind::Block(statements)));
    program.statements().iter().map(|statement| Layout::PROGRAM.text(statement) + "\n").collect()
}

/// What needs a declaration, in an order in which the declarations can run.
struct Plan {
    order: Vec<Handle>,
    /// The elements that lead back to an array not declared yet, and are assigned afterwards.
    back_edges: FxHashSet<(Handle, usize)>,
}

impl Plan {
    fn new(stepper: &Stepper, survey: &mut Survey) -> Plan {
        let store = &stepper.store;
        let mut objects: Vec<_> = survey.objects().collect();
        objects.sort_by_key(|handle| store.serial(*handle));
        let (arrays, mut back_edges) = children_first(stepper, &objects, survey);
        if stepper.script.language.chapter < Chapter::Three {
            // Only Lazy has cycles here, and its pairs may mention what comes later.
            back_edges.clear();
        }
        let is_pair = |handle: &&Handle| {
            store.array(**handle).is_some_and(|array| shows_as_pair(stepper, array))
        };
        for pair in arrays.iter().filter(is_pair) {
            let tail = store.element(*pair, 1);
            let is_inline = |next: Handle| {
                !survey.is_labelled(next) && store.array(next).is_some_and(|next| !next.bracketed)
            };
            if !store.as_pair(&tail).is_some_and(is_inline) {
                survey.builtins.insert(if tail == Value::Null { "list" } else { "pair" });
            }
        }
        let is_function = |handle: &Handle| matches!(&store[*handle], Object::Function(function) if function.name.is_some() || survey.is_labelled(*handle));
        let functions = objects.iter().copied().filter(is_function);
        let thunks =
            objects.iter().copied().filter(|handle| matches!(store[*handle], Object::Thunk(_)));
        let cells =
            objects.iter().copied().filter(|handle| matches!(store[*handle], Object::Cell(..)));
        let arrays = arrays.into_iter().filter(|handle| survey.is_labelled(*handle));
        Plan { order: functions.chain(thunks).chain(arrays).chain(cells).collect(), back_edges }
    }

    fn declarations(
        &self,
        unfolder: &mut Unfolder,
        mut wanted: impl FnMut(Handle) -> bool,
    ) -> Vec<Term> {
        let (stepper, mut declarations, mut patches) = (unfolder.stepper, Vec::new(), Vec::new());
        for &handle in self.order.iter().filter(|handle| wanted(**handle)) {
            let variable = unfolder.names.object(stepper, handle);
            let value = match &stepper.store[handle] {
                Object::Function(_) => unfolder.contents(&Value::Function(handle)),
                Object::Cell(_, value) => {
                    unfolder.value(value.as_ref().unwrap_or(&Value::Undefined))
                }
                Object::Array(array) => {
                    let is_late = |index: usize| {
                        self.back_edges.contains(&(handle, index))
                            || index >= array.elements.dense.len()
                    };
                    for (index, element) in
                        array.elements.iter().filter(|(index, _)| is_late(*index))
                    {
                        let [array, index, value] =
                            [&Value::Array(handle), &Value::Number(index as f64), element]
                                .map(|part| unfolder.value(part));
                        patches.push(unfolder.made(Kind::Expression(
                            unfolder.made(Kind::AssignIndex { array, index, value }),
                        )));
                    }
                    if (0..array.elements.dense.len()).any(is_late) {
                        let early =
                            array.elements.dense.iter().enumerate().map(|(index, element)| {
                                if is_late(index) { &Value::Null } else { element }
                            });
                        let elements = early.map(|element| unfolder.value(element)).collect();
                        unfolder.made(Kind::Array(elements))
                    } else {
                        unfolder.contents(&Value::Array(handle))
                    }
                }
                // Only an argument is delayed, so the expression is passed through a function.
                Object::Thunk(_) | Object::Free => {
                    let parameter =
                        Variable::new("x".into(), &variable.span, Role::Parameter, Home::Local);
                    let callee =
                        lambda(vec![parameter.clone()], unfolder.made(Kind::Name(parameter)));
                    let mut code = unfolder.contents(&Value::Thunk(handle));
                    // At the prompt, only a function may mention a name that is not declared yet.
                    if unfolder.survey.globals.iter().any(|it| stepper.content(it).is_none()) {
                        let callee = lambda(Vec::new(), code);
                        code = unfolder.made(Kind::Call { callee, arguments: Vec::new() });
                    }
                    unfolder.made(Kind::Call { callee, arguments: vec![code] })
                }
            };
            declarations.push(unfolder.made(Kind::Declare(variable, value)));
        }
        [declarations, patches].concat()
    }
}

/// The arrays, each after those it holds, and the edges for which that is impossible.
/// Labels both ends of those edges, and enough arrays to keep every literal shallow.
fn children_first(
    stepper: &Stepper,
    objects: &[Handle],
    survey: &mut Survey,
) -> (Vec<Handle>, FxHashSet<(Handle, usize)>) {
    let store = &stepper.store;
    let children = |handle| store.array(handle).into_iter().flat_map(|array| array.elements.iter());
    let (mut order, mut back_edges) = (Vec::new(), FxHashSet::default());
    // An array's depth as a literal; `None` while it is being visited.
    let mut depths: FxHashMap<Handle, Option<usize>> = FxHashMap::default();
    for &root in objects.iter().filter(|handle| store.array(**handle).is_some()) {
        let mut path = Vec::new();
        if let Entry::Vacant(unseen) = depths.entry(root) {
            unseen.insert(None);
            path.push((root, children(root)));
        }
        while let Some((holder, remaining)) = path.last_mut() {
            let holder = *holder;
            match remaining.next().map(|(index, element)| (index, store.settled(element.clone()))) {
                Some((_, Value::Array(child))) if !depths.contains_key(&child) => {
                    depths.insert(child, None);
                    path.push((child, children(child)));
                }
                Some((index, Value::Array(child))) if depths[&child].is_none() => {
                    back_edges.insert((holder, index));
                    survey.label([holder, child]);
                }
                Some(_) => {}
                None => {
                    let inner = children(holder)
                        .filter_map(|(_, element)| store.settled(element.clone()).handle());
                    let inner = inner
                        .filter(|child| !survey.is_labelled(*child))
                        .filter_map(|child| *depths.get(&child)?);
                    let depth = inner.max().unwrap_or(0) + 1;
                    survey.label((depth >= DEEPEST_LITERAL).then_some(holder));
                    depths.insert(holder, Some(depth));
                    order.push(holder);
                    path.pop();
                }
            }
        }
    }
    (order, back_edges)
}

fn lambda(parameters: Vec<Variable>, body: Term) -> Term {
    let signature = Rc::new(Signature { name: None, parameters, rest: false, result: None });
    body.with_kind(Kind::Lambda(Lambda { signature, body: body.clone(), written: None }))
}
