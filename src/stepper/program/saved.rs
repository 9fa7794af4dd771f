//! The definitions at the prompt, as a program for `:save`.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::Language;
use crate::program::Program;
use crate::runtime::{Definitions, Host};
use crate::source::Source;
use crate::stepper::show::names::Names;
use crate::stepper::show::survey::{Reach, Survey, builtin_name, owns_top_level_name};
use crate::stepper::show::unfold::Unfolder;
use crate::stepper::{Settings, Stepper};
use crate::term::{Handle, Kind, Layout, Name, Role, Term, Value, Variable};

use super::{EVERYTHING, Plan, imports, module_imports, printed};
use crate::stepper::show::recipes::module_row;

/// One statement of a saved program.
pub struct Saved {
    pub text: String,
    /// The same without annotations, and so not as it was typed.
    pub untyped: String,
    /// It declares an unforced thunk, which a strict language would evaluate.
    pub is_delayed: bool,
    /// It declares a name that was only mentioned, so that the program can run.
    pub is_stand_in: bool,
    /// The name that it declares, unless it is an import.
    pub name: Option<Name>,
}

impl Saved {
    /// An import or a type alias, which another variant has no use for.
    pub fn preamble(text: String) -> Saved {
        Saved { text, untyped: String::new(), is_delayed: false, is_stand_in: false, name: None }
    }
}

/// The current values of `variables`, and of those among `all` of the prompt's that they need, as
/// declarations. A function that captured nothing keeps its text as typed.
pub fn saved_definitions(
    variables: &[Variable],
    all: &[Variable],
    language: Language,
    earlier: &dyn Definitions,
    host: &mut dyn Host,
) -> Vec<Saved> {
    let mention = |variable: &Variable| Term::new(Kind::Name(variable.clone()), &variable.span);
    let main = Term::new(Kind::Block(Vec::new()), &Source::input("").span(0..0));
    let program = Program {
        language,
        library: variables.iter().map(mention).collect(),
        evaluated_library: Vec::new(),
        modules: Vec::new(),
        main,
    };
    let mut stepper =
        Stepper::new(&program, Some(earlier), Settings::plain(program.language), host);
    if let Some(script) = Rc::get_mut(&mut stepper.reducer.script) {
        // A variable stays one, even if nothing assigns it yet.
        script.assigned_globals.extend(
            all.iter().filter(|variable| variable.role == Role::Let).filter_map(Variable::slot),
        );
        script.top_level =
            all.iter().map(|variable| (variable.name.clone(), variable.clone())).collect();
    }
    // A name that stands for its predeclared namesake needs no declaration, or else is imported again.
    let is_namesake = |variable: &&Variable| {
        stepper.constant(variable).is_some_and(|value| {
            let row = module_row(&stepper, &value).map(|row| row.row().name);
            row.or_else(|| builtin_name(&stepper, &value)) == Some(&variable.name)
        })
    };
    let namesakes: FxHashSet<_> =
        variables.iter().filter(is_namesake).map(|variable| variable.name.clone()).collect();
    if let Some(script) = Rc::get_mut(&mut stepper.reducer.script) {
        script.top_level.retain(|name, _| !namesakes.contains(name));
    }
    let stepper = &stepper;
    let mut survey = Survey::with_roots(stepper, Reach::Program, variables);
    let own = variables.iter().filter(|variable| !namesakes.contains(&variable.name));
    let variables = &own.cloned().collect::<Vec<_>>();
    let owners: Vec<_> =
        survey.objects().filter(|handle| owns_top_level_name(stepper, *handle)).collect();
    survey.label(owners.iter().copied());
    let plan = Plan::new(stepper, &mut survey);
    // Once the file is loaded, declaring a name again would change a closure that had captured it.
    let mut names = Names::for_program(stepper, &survey, "saved_");
    let keeps_names =
        survey.imports.iter().all(|row| *names.imported(stepper, *row).name == *row.row().name);
    let mut unfolder = Unfolder::new(stepper, &survey, &mut names, EVERYTHING);
    let mut statements = unfolder.opaque_declarations();
    statements.extend(plan.declarations(&mut unfolder, |_| true));
    let has_declaration = |variable: &Variable| {
        let value = stepper.constant(variable).and_then(|value| value.handle());
        value.is_some_and(|handle| {
            owners.contains(&handle) && stepper.store.name_of(handle) == Some(&variable.name)
        })
    };
    let others = survey
        .globals
        .iter()
        .filter(|global| variables.iter().all(|variable| variable.home != global.home));
    for variable in variables.iter().filter(|variable| !has_declaration(variable)).chain(others) {
        let value = unfolder.value(&stepper.content(variable).unwrap_or(Value::Undefined));
        let declared = unfolder.names.variable(stepper, variable);
        statements.push(unfolder.made(Kind::Declare(declared, value)));
    }
    let undeclared = survey.globals.iter().filter(|global| stepper.content(global).is_none());
    let stand_ins: FxHashSet<_> =
        undeclared.map(|global| unfolder.names.variable(stepper, global).name.clone()).collect();
    let typed: FxHashMap<_, _> = owners
        .iter()
        .filter(|_| keeps_names)
        .filter_map(|handle| typed_text(stepper, *handle))
        .collect();
    let as_typed = |(statement, text): (&Term, String)| {
        let declaration = statement.as_declaration();
        let is_delayed = declaration.is_some_and(|(_, value)| matches!(value.kind(), Kind::Call { callee, .. } if callee.as_lambda().is_some()));
        let name = declaration.map(|(variable, _)| &variable.name);
        let own = name.and_then(|name| typed.get(name));
        let mut written = own.map_or(&text, |(own, _)| own).clone();
        // The unfolded function has the values of constants in the place of their names.
        let untyped = declaration.zip(own).map_or(text, |((variable, _), (_, lambda))| {
            let own = statement.with_kind(Kind::Declare(variable.clone(), lambda.clone()));
            Layout::PROGRAM.text(&own) + "\n"
        });
        if let Some(annotation) =
            name.and_then(|name| stepper.script.top_level.get(name)?.annotation.get())
        {
            written = written.replacen(" = ", &format!(": {} = ", annotation.span.text()), 1);
        }
        Saved {
            text: written,
            untyped,
            is_delayed,
            is_stand_in: name.is_some_and(|name| stand_ins.contains(name)),
            name: name.cloned(),
        }
    };
    let carried_over = |line: String| Saved { untyped: line.clone(), ..Saved::preamble(line) };
    imports(&mut unfolder)
        .into_iter()
        .map(|line| if language.is_wasm() { Saved::preamble(line) } else { carried_over(line) })
        .chain(module_imports(&mut unfolder).into_iter().map(carried_over))
        .chain(statements.iter().zip(printed(&unfolder, statements.clone())).map(as_typed))
        .collect()
}

fn typed_text(stepper: &Stepper, handle: Handle) -> Option<(Name, (String, Term))> {
    let function = stepper.store.function(&Value::Function(handle))?;
    let (name, lambda, span) =
        (function.name.clone()?, function.lambda.as_lambda()?, function.lambda.span());
    let mut at_home = lambda.written.is_none() && !span.is_library();
    function.lambda.walk(&mut |part| {
        at_home &= part
            .kind()
            .variable()
            .is_none_or(|variable| variable.slot().is_none() || variable.role == Role::Open);
    });
    let text = if lambda.signature.name.is_some() {
        format!("{}\n", span.text())
    } else {
        format!("const {name} = {};\n", span.text())
    };
    at_home.then(|| (name, (text, function.lambda.clone())))
}
