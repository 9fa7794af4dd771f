//! Renames the binders that would capture a different variable of their name once printed.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Home, Kind, Name, Signature, Term, Variable};

/// Every other name stays as it is.
pub fn avoid_capture(term: &Term) -> Term {
    avoid_capture_telling(term).0
}

/// Also gives each name that was changed, with its new one.
pub fn avoid_capture_telling(term: &Term) -> (Term, Vec<(Name, Name)>) {
    let mut search = CaptureSearch::default();
    search.visit(term);
    if search.capturing.is_empty() {
        return (term.clone(), Vec::new());
    }
    let mut renaming = Renaming { search, ..Renaming::default() };
    (renaming.rebuild(term), renaming.changed)
}

/// `base` if it is free, or else the first free one of `base_1`, `base_2`, ...
fn numbered_name(base: &Name, is_free: impl Fn(&str) -> bool) -> Name {
    let numbered = (1..).map(|number| Name::from(format!("{base}_{number}")));
    std::iter::once(base.clone())
        .chain(numbered)
        .find(|name| is_free(name))
        .unwrap_or_else(|| base.clone())
}

/// One variable can be bound at several places of a shown term, so binders go by their order in it.
#[derive(Default)]
struct CaptureSearch {
    binders_passed: usize,
    /// Every name in the term, with the binders of that name around the current place.
    scopes: FxHashMap<Name, Vec<(Variable, usize)>>,
    capturing: FxHashSet<usize>,
}

impl CaptureSearch {
    fn visit(&mut self, term: &Term) {
        for binder in term.binders() {
            self.scopes
                .entry(binder.name.clone())
                .or_default()
                .push((binder.clone(), self.binders_passed));
            self.binders_passed += 1;
        }
        if let Some(variable) = term.kind().variable() {
            let around = self.scopes.entry(variable.name.clone()).or_default();
            let in_the_way = around.iter().rev().take_while(|(binder, _)| binder != variable);
            self.capturing.extend(in_the_way.map(|(_, order)| *order));
        }
        term.kind().for_each_child(|child| self.visit(child));
        for binder in term.binders() {
            self.scopes.get_mut(&binder.name).and_then(Vec::pop);
        }
    }
}

#[derive(Default)]
struct Renaming {
    search: CaptureSearch,
    binders_passed: usize,
    current: FxHashMap<Variable, Vec<Variable>>,
    changed: Vec<(Name, Name)>,
}

impl Renaming {
    fn rebuild(&mut self, term: &Term) -> Term {
        for binder in term.binders() {
            let mut renamed = binder.clone();
            if self.search.capturing.contains(&self.binders_passed) {
                let name =
                    numbered_name(&binder.name, |name| !self.search.scopes.contains_key(name));
                self.search.scopes.insert(name.clone(), Vec::new());
                self.changed.push((binder.name.clone(), name.clone()));
                renamed = binder.copy(name, Home::Local);
            }
            self.current.entry(binder.clone()).or_default().push(renamed);
            self.binders_passed += 1;
        }
        let mut kind = term.kind().map_children(|child| self.rebuild(child));
        if let Some(variable) = term.kind().variable() {
            kind = kind.with_variable(self.renamed(variable));
        }
        if let Kind::Lambda(lambda) = &mut kind {
            let parameters =
                lambda.signature.parameters.iter().map(|old| self.renamed(old)).collect();
            lambda.signature =
                Rc::new(Signature { parameters, ..Signature::clone(&lambda.signature) });
        }
        for binder in term.binders() {
            self.current.get_mut(binder).and_then(Vec::pop);
        }
        term.with_kind(kind)
    }

    fn renamed(&self, variable: &Variable) -> Variable {
        self.current.get(variable).and_then(|names| names.last()).unwrap_or(variable).clone()
    }
}
