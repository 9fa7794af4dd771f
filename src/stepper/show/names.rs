//! Gives every named thing in a state a name of its own, and keeps it while the thing lives.

use rustc_hash::FxHashMap;

use super::runes::OpaqueLabels;
use super::survey::{Survey, owns_top_level_name};
use crate::stepper::Stepper;
use crate::stepper::reducer::store::Object;
use crate::term::{Handle, Home, Name, Opaque, PrimitiveId, Role, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entity {
    /// An object or a cell, by its serial number.
    Stored(u64),
    Global(u32),
    Builtin(&'static str),
    /// A row of a built-in module.
    Imported(PrimitiveId),
    /// By its identity, in a program.
    Opaque(usize),
}

#[derive(Default)]
pub struct Names {
    variables: FxHashMap<Entity, Variable>,
    /// The names in the state before, which are kept if they can be.
    earlier: FxHashMap<Entity, Variable>,
    holders: FxHashMap<Name, Entity>,
    /// For each base name, the last number that was tried after it.
    numbers: FxHashMap<Name, usize>,
    /// By serial number. A label is never used again, and survives going back and forth.
    thunk_labels: FxHashMap<u64, Variable>,
    labels_used: usize,
    pub opaques: OpaqueLabels,
    /// In a program the user's names give way to the library's, unless there is a `prefix` for those.
    is_program: bool,
    /// Goes before the names of what is not the user's at the top level, but is declared there.
    prefix: &'static str,
}

impl Names {
    pub fn for_program(stepper: &Stepper, survey: &Survey, prefix: &'static str) -> Names {
        let mut names = Names { is_program: true, prefix, ..Names::default() };
        survey.builtins.iter().for_each(|name| drop(names.builtin(stepper, name)));
        let mut imports: Vec<_> = survey.imports.iter().copied().collect();
        imports.sort_by_key(|row| row.0);
        imports.into_iter().for_each(|row| drop(names.imported(stepper, row)));
        names.update(stepper, survey);
        names
    }

    /// Names go first to the top level, then to the library, then to those who had them before, and then by age.
    pub fn update(&mut self, stepper: &Stepper, survey: &Survey) {
        if !self.is_program {
            self.earlier = std::mem::take(&mut self.variables);
            self.holders.clear();
            self.numbers.clear();
        }
        survey.globals.iter().for_each(|global| drop(self.variable(stepper, global)));
        survey.state.variables.iter().for_each(|global| drop(self.variable(stepper, global)));
        let mut objects: Vec<Handle> =
            survey.objects().chain(survey.state.objects.clone()).collect();
        objects.sort_by_key(|handle| {
            let serial = stepper.store.serial(*handle);
            let is_new = !self.earlier.contains_key(&Entity::Stored(serial));
            (!owns_top_level_name(stepper, *handle), is_new, serial)
        });
        let owners = objects.partition_point(|handle| owns_top_level_name(stepper, *handle));
        for (position, handle) in objects.iter().enumerate() {
            if position == owners {
                survey.builtins.iter().for_each(|name| drop(self.builtin(stepper, name)));
            }
            let is_named = match &stepper.store[*handle] {
                Object::Function(function) => function.name.is_some(),
                Object::Cell(variable, _) => variable.assigned.get() || self.is_program,
                _ => false,
            };
            if is_named || survey.is_labelled(*handle) {
                self.object(stepper, *handle);
            }
        }
    }

    pub fn imported(&mut self, stepper: &Stepper, row: PrimitiveId) -> Variable {
        self.claim(stepper, Entity::Imported(row), row.row().name.into(), Role::Constant, false)
    }

    pub fn declare_opaque(&mut self, stepper: &Stepper, opaque: &Opaque) -> Variable {
        let base = format!("{}part", self.prefix).into();
        self.claim(stepper, Entity::Opaque(opaque.identity()), base, Role::Constant, false)
    }

    pub fn declared_opaque(&self, opaque: &Opaque) -> Option<Variable> {
        self.variables.get(&Entity::Opaque(opaque.identity())).cloned()
    }

    pub fn holder(&self, name: &str) -> Option<Entity> {
        self.holders.get(name).copied()
    }

    /// The name without the number, if one was added here.
    pub fn base_of<'n>(&self, name: &'n str) -> &'n str {
        let was_added = |(base, number): &(&str, &str)| {
            let last = self.numbers.get(*base).copied().unwrap_or(0);
            number.parse().is_ok_and(|number| (1..=last).contains(&number))
        };
        name.rsplit_once('_').filter(was_added).map_or(name, |(base, _)| base)
    }

    /// The label that a thunk had when it was last shown.
    pub fn known_label(&self, serial: u64) -> Option<Name> {
        self.thunk_labels.get(&serial).map(|variable| variable.name.clone())
    }

    /// A thunk whose whole content is another goes on under its old label.
    pub fn pass_on_label(&mut self, outer: u64, inner: u64) {
        if let Some(label) = self.thunk_labels.get(&outer).cloned() {
            self.thunk_labels.entry(inner).or_insert(label);
        }
    }

    pub fn builtin(&mut self, stepper: &Stepper, name: &'static str) -> Variable {
        let prefix = if self.is_program { self.prefix } else { "library_" };
        let hidden = !prefix.is_empty() && stepper.script.top_level.contains_key(name);
        let base = if hidden { format!("{prefix}{name}").into() } else { name.into() };
        self.claim(stepper, Entity::Builtin(name), base, Role::Constant, !hidden)
    }

    /// For a variable that is shown by name, as it is not substituted.
    pub fn variable(&mut self, stepper: &Stepper, variable: &Variable) -> Variable {
        match variable.home {
            Home::Global(slot) => {
                let owner = stepper
                    .script
                    .top_level
                    .get(&variable.name)
                    .filter(|owner| owner.home == variable.home);
                let role = match owner.unwrap_or(variable).role {
                    Role::Open if !stepper.is_assigned(variable) => Role::Constant,
                    role => role,
                };
                self.claim(
                    stepper,
                    Entity::Global(slot),
                    variable.name.clone(),
                    role,
                    owner.is_some(),
                )
            }
            Home::Store(cell) if variable.assigned.get() || self.is_program => {
                self.object(stepper, cell)
            }
            // A constant that waits for its declaration is an ordinary binder.
            Home::Store(_) | Home::Local => variable.clone(),
        }
    }

    pub fn object(&mut self, stepper: &Stepper, handle: Handle) -> Variable {
        let entity = Entity::Stored(stepper.store.serial(handle));
        let (base, role) = match &stepper.store[handle] {
            Object::Function(function) => {
                let is_declaration = function
                    .lambda
                    .as_lambda()
                    .is_some_and(|lambda| lambda.signature.name.is_some());
                (
                    function.name.clone().unwrap_or_else(|| "f".into()),
                    if is_declaration { Role::Function } else { Role::Constant },
                )
            }
            Object::Array(array) => {
                let letter =
                    if array.bracketed || array.elements.len() != 2 { "array" } else { "p" };
                (array.name.clone().unwrap_or_else(|| letter.into()), Role::Constant)
            }
            Object::Cell(variable, _) => (variable.name.clone(), variable.role),
            Object::Thunk(_) | Object::Free if self.is_program => {
                ("delayed".into(), Role::Constant)
            }
            Object::Thunk(_) | Object::Free => return self.thunk_label(stepper, handle),
        };
        self.claim(stepper, entity, base, role, owns_top_level_name(stepper, handle))
    }

    /// Labels stand in brackets, apart from names: a to z, then a1 to z1, and so on.
    pub fn thunk_label(&mut self, stepper: &Stepper, thunk: Handle) -> Variable {
        let (round, letter) =
            (self.labels_used / 26, char::from(b'a' + (self.labels_used % 26) as u8));
        let label = self.thunk_labels.entry(stepper.store.serial(thunk)).or_insert_with(|| {
            self.labels_used += 1;
            let label = if round == 0 { letter.to_string() } else { format!("{letter}{round}") };
            Variable::new(label.into(), &stepper.script.span, Role::Constant, Home::Local)
        });
        label.clone()
    }

    fn claim(
        &mut self,
        stepper: &Stepper,
        entity: Entity,
        base: Name,
        role: Role,
        owns_name: bool,
    ) -> Variable {
        if let Some(variable) = self.variables.get(&entity) {
            return variable.clone();
        }
        let is_helper = matches!(entity, Entity::Stored(_)) && !owns_name;
        let base = match is_helper && !base.starts_with(self.prefix) {
            true => format!("{}{base}", self.prefix).into(),
            false => base,
        };
        let is_free = |name: &str| {
            let reserved = stepper.script.top_level.get(name).is_some_and(|owner| {
                self.is_program
                    || matches!(entity, Entity::Global(_))
                    || owner.role == Role::Function
                    || stepper.content(owner).is_some_and(|value| value.is_function())
            });
            !self.holders.contains_key(name) && (!reserved || (owns_name && *name == *base))
        };
        let earlier = self.earlier.get(&entity).map(|variable| variable.name.clone());
        let mut name = earlier
            .filter(|name| is_free(name) && !owns_name && name.starts_with(&*base))
            .unwrap_or_else(|| base.clone());
        let mut number = self.numbers.get(&base).copied().unwrap_or(0);
        while !is_free(&name) {
            number += 1;
            name = format!("{base}_{number}").into();
        }
        self.numbers.insert(base, number);
        self.holders.insert(name.clone(), entity);
        let variable = Variable::new(name, &stepper.script.span, role, Home::Local);
        self.variables.insert(entity, variable.clone());
        variable
    }
}
