use proptest::prelude::*;

use super::machines::{self, Answer, Datum, Machine};
use super::{Facts, Process, Target, analyze};
use crate::stepper::{Settings, Stepper};
use crate::term::Name;
use crate::testing::{Features, TestHost, language, link, on_stepper, programs, seeded};

const CONCRETE: [Machine; 3] = [Machine::Substitution, Machine::Environment, Machine::Store];

/// The dissertation's programs that end, each with its value.
const EXAMPLES: [(&str, &str); 13] = [
    ("x => x", "x => x"),
    ("(y => y)(x => x)", "x => x"),
    ("(y => z => y)(x => x)", "z => x => x"),
    ("(z => x => x)(y => y)", "x => x"),
    ("(x => x => x)(y => y)", "x => x"),
    ("(y => z => y(y))(x => x)", "z => (x => x)(x => x)"),
    ("(a => z => a)((y => y)(x => x))", "z => x => x"),
    ("((z => z)(y => y))(x => x)", "x => x"),
    ("(z => (y => y)(z))(x => x)", "x => x"),
    ("y => u", "y => u"),
    ("(f => (y => f(y))(a => a))((y => z => y)(x => x))", "x => x"),
    ("(x => z => x)(y => y)", "z => y => y"),
    ("x => y => x", "x => y => x"),
];

const ENDLESS: [&str; 3] = [
    "(f => f(f))(f => f(f))",
    "(f => (f(f))(f(f)))(f => (f(f))(f(f)))",
    "(f => c => f(f)(x => c))(f => c => f(f)(x => c))(y => y)",
];

fn run(machine: Machine, text: &str) -> Option<Result<Answer, String>> {
    let program = link(text, language("variant=yocto")).unwrap();
    machines::run(machine, &program, 60, false, &mut TestHost::patient())
        .answer
        .map(|answer| answer.map_err(|error| error.message.clone()))
}

/// A closure as a term: its function, applied to the values of its variables and reduced.
fn read_back(value: &Datum, store: &[(Datum, Datum)]) -> String {
    match value {
        Datum::Closure { function, environment } => {
            let parameters: String =
                environment.iter().map(|(name, _)| format!("{name} => ")).collect();
            let arguments: String = environment
                .iter()
                .map(|(_, value)| format!("({})", read_back(value, store)))
                .collect();
            read_back(
                &run(Machine::Substitution, &format!("({parameters}{function}){arguments}"))
                    .unwrap()
                    .unwrap()
                    .value,
                store,
            )
        }
        Datum::Address(address) => read_back(&store[*address].1, store),
        Datum::Term(text) => text.clone(),
        Datum::NamedAddress(_) | Datum::Set(_) => panic!("only concrete values can be read back"),
    }
}

fn concrete_value(machine: Machine, text: &str) -> Option<Result<String, String>> {
    run(machine, text).map(|answer| {
        answer.map(|answer| read_back(&answer.value, &answer.store.unwrap_or_default()))
    })
}

fn finite_covers_the_real_value(text: &str) -> bool {
    let predicted = match run(Machine::Finite, text).unwrap().map(|answer| answer.value) {
        Ok(Datum::Set(predicted)) => predicted,
        Ok(_) => return false,
        Err(message) => return message == "`u` is not declared",
    };
    let function = |closure: &Datum| {
        if let Datum::Closure { function, .. } = closure { Some(function.clone()) } else { None }
    };
    run(Machine::Store, text).is_none_or(|real| {
        real.is_ok_and(|real| {
            predicted.iter().any(|closure| function(closure) == function(&real.value))
        })
    })
}

/// Every name is bound, apart from `u`.
fn yocto_terms() -> impl Strategy<Value = String> {
    let name = || prop::sample::select(vec!["a", "b", "c"]);
    let leaf = prop_oneof![20 => name(), 1 => Just("u")].prop_map(str::to_owned);
    let body = leaf.prop_recursive(6, 40, 2, move |inner| {
        prop_oneof![
            (name(), inner.clone()).prop_map(|(name, body)| format!("({name} => {body})")),
            (inner.clone(), inner).prop_map(|(callee, argument)| format!("{callee}({argument})"))
        ]
    });
    body.prop_map(|body| format!("(a => b => c => {body})(a => a)(a => b => a)(a => a(a))"))
}

fn facts(text: &str, header: &str) -> Facts {
    analyze(&link(text, language(header)).unwrap(), &mut TestHost::patient()).unwrap()
}

fn processes(text: &str) -> Vec<(Process, Vec<String>)> {
    let summary = |function: &super::FunctionFacts| {
        (
            function.process,
            function.waiting_calls.iter().map(|call| call.text().to_owned()).collect(),
        )
    };
    facts(text, "chapter=4").functions.iter().map(summary).collect()
}

/// The names of the functions that the last statement's call may reach.
fn last_targets(text: &str) -> Vec<Name> {
    let facts = facts(text, "chapter=4");
    let call = facts.calls.iter().find(|call| call.span.range().end == text.len() - 1).unwrap();
    let name = |target: &Target| match target {
        Target::Function(position) => facts.functions[*position].name.clone().unwrap(),
        Target::Library(name) => name.as_str().into(),
    };
    call.targets.iter().map(name).collect()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_concrete_machines_and_the_stepper_agree(text in yocto_terms()) {
        let [by_substitution, by_environment, by_store] = CONCRETE.map(|machine| concrete_value(machine, &text));
        prop_assert_eq!((&by_substitution, &by_substitution), (&by_environment, &by_store));
        if let Some(expected) = by_substitution {
            let stepped = on_stepper(&link(&text, language("variant=yocto")).unwrap(), TestHost::patient()).unwrap();
            prop_assert_eq!(stepped.outcome.map_err(|(_, message)| message), expected);
        }
    }

    #[test]
    fn the_finite_machine_ends_and_is_sound(text in yocto_terms()) {
        prop_assert!(finite_covers_the_real_value(&text));
    }

    #[test]
    fn every_call_that_happens_was_predicted(
        (text, header) in prop_oneof![(programs(Features { state: true, shows_functions: true }), Just("chapter=3")), (programs(Features::default()), Just("variant=lazy"))],
    ) {
        let (program, mut host) = (link(&text, language(header)).unwrap(), TestHost::impatient());
        let facts = analyze(&program, &mut TestHost::patient()).unwrap();
        let mut stepper = Stepper::new(&program, None, Settings::plain(program.language), &mut host);
        while let (next, true) = (stepper.next_call(), stepper.step(&mut host)) {
            let Some((call, callee)) = next.filter(|(_, callee)| !callee.is_library()) else { continue };
            let function = facts.functions.iter().position(|function| function.span.key() == callee.key()).unwrap();
            let predicts = |facts: &super::CallFacts| match call.is_library() {
                true => facts.callbacks.contains(&Target::Function(function)),
                false => facts.span.key() == call.key() && facts.targets.contains(&Target::Function(function)) && facts.warning.is_none(),
            };
            prop_assert!(facts.functions[function].reachable && facts.calls.iter().any(predicts), "{} in\n{}", call.text(), text);
        }
    }
}

#[test]
fn the_dissertations_examples_give_their_values_on_every_machine() {
    for (text, value) in EXAMPLES {
        CONCRETE.into_iter().for_each(|machine| {
            assert_eq!(
                concrete_value(machine, text),
                Some(Ok(value.to_owned())),
                "{text} on {machine:?}"
            )
        });
        assert!(finite_covers_the_real_value(text), "{text}");
    }
}

#[test]
fn a_free_variable_is_an_error_when_it_is_reached() {
    for text in ["(y => u)(x => x)", "x", "(x => x)(u)"] {
        CONCRETE.into_iter().chain([Machine::Finite]).for_each(|machine| {
            assert!(run(machine, text).unwrap().unwrap_err().ends_with("is not declared"))
        });
    }
    let unreached = run(Machine::Finite, &format!("{}(u)", ENDLESS[0]));
    assert_eq!(unreached.unwrap().unwrap().value, Datum::Set(Vec::new()));
}

#[test]
fn parameters_of_one_name_have_addresses_of_their_own() {
    let only = |function: &str, name: &str, address: &str| {
        let environment = vec![(name.into(), Datum::NamedAddress(address.into()))];
        Datum::Set(vec![Datum::Closure { function: function.to_owned(), environment }])
    };
    let value = |text| run(Machine::Finite, text).unwrap().unwrap().value;
    assert_eq!(value("(x => x)((x => z => z)(y => y))"), only("z => z", "x", "x.2"));
    assert_eq!(value("(x => (x => x)(a => a))(b => b)"), only("a => a", "x", "x.1"));
}

#[test]
fn the_endless_examples_stop_at_the_limit_and_the_finite_machine_finds_no_value() {
    for text in ENDLESS {
        CONCRETE
            .into_iter()
            .for_each(|machine| assert_eq!(run(machine, text), None, "{text} on {machine:?}"));
        assert_eq!(run(Machine::Finite, text).unwrap().unwrap().value, Datum::Set(Vec::new()));
    }
}

#[test]
fn substitution_captures_no_free_variable() {
    assert_eq!(
        concrete_value(Machine::Substitution, "(f => u => f)(y => u)"),
        Some(Ok("u_1 => y => u".to_owned()))
    );
}

#[test]
fn functions_are_followed_through_data_assignment_and_the_library() {
    let declarations = "const f = x => x; const g = x => x; ";
    for (text, targets) in [
        ("tail(pair(f, g))(1);", vec!["g"]),
        ("const a = [f]; a[5] = g; a[7](1);", vec!["g"]),
        ("let h = f; h = math_abs; h(1);", vec!["f", "math_abs"]),
        ("const p = list(1); set_head(p, g); ((...r) => r[0])(...p)(1);", vec!["g"]),
        ("map(x => f, list(1)); head(map(x => g, list(1)))(1);", vec!["g"]),
        ("stream_ref(stream_map(x => f, integers_from(1)), 3)(1);", vec!["f"]),
        (
            "apply_in_underlying_javascript(apply_in_underlying_javascript, list(head, list(list(g))))(1);",
            vec!["g"],
        ),
    ] {
        let found = last_targets(&format!("{declarations}{text}"));
        let found: Vec<_> = found
            .iter()
            .map(|name| &**name)
            .filter(|name| !text.starts_with("apply") || name.len() == 1)
            .collect();
        assert_eq!(found, targets, "{text}");
    }
}

#[test]
fn a_warning_is_given_only_for_a_call_that_can_only_fail() {
    let warnings = |text| {
        facts(text, "chapter=2")
            .calls
            .iter()
            .filter_map(|call| call.warning.clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        warnings("const n = 1; n(2);"),
        ["this call can only fail: no function ever arrives here"]
    );
    assert_eq!(
        warnings("(f => f(1, 2))(x => x);"),
        ["this call can only fail: no function that arrives here takes 2 arguments"]
    );
    for harmless in [
        "const never = f => f(1);",
        "(f => f(1))(true ? 1 : x => x);",
        "(f => is_function(f) ? f() : f)(1);",
        "(f => is_undefined(f) ? 0 : f())(undefined);",
        "(f => { if (f === null) { return 0; } else {} return f(); })(null);",
    ] {
        assert_eq!(warnings(harmless), [""; 0], "{harmless}");
    }
}

#[test]
fn a_process_is_recursive_if_a_call_on_its_cycle_must_wait() {
    let recursive = |call: &str| (Process::Recursive, vec![call.to_owned()]);
    let (iterative, none) = ((Process::Iterative, vec![]), (Process::None, vec![]));
    assert_eq!(processes("const f = n => n === 0 ? 1 : n * f(n - 1);"), [recursive("f(n - 1)")]);
    assert_eq!(
        processes("const less = n => n - 1; const f = n => n === 0 || f(less(n)); f(3);"),
        [none.clone(), iterative.clone()]
    );
    assert_eq!(
        processes("const f = n => g(n); const g = n => 1 + f(n); f(1);"),
        [recursive("f(n)"), recursive("f(n)")]
    );
    assert_eq!(
        processes("const leaves = t => map(leaves, t); leaves(null);"),
        [recursive("map(leaves, t)")]
    );
    assert_eq!(
        processes("function f(xs) { while (false) {} } const g = xs => map(f, xs); g(null);"),
        [iterative, none]
    );
}

#[test]
fn a_cycle_through_a_shared_helper_is_doubtful() {
    let doubts = |text| {
        facts(text, "chapter=2").functions.iter().map(|each| each.is_doubtful).collect::<Vec<_>>()
    };
    let shared =
        "const id = x => x; const app = (f, x) => f(x); const g = x => app(id, x) + 1; app(g, 2);";
    assert_eq!(doubts(shared), [false, true, true]);
    assert_eq!(doubts("const leaves = t => map(leaves, t); leaves(null);"), [false]);
}

#[test]
fn a_callback_that_cannot_take_its_arguments_is_pointed_out() {
    let first_call = |text| facts(text, "chapter=2").calls.remove(0);
    let call = first_call("accumulate(x => x, 0, list(1));");
    assert!(call.warning.is_none() && call.caution.unwrap().ends_with("must take 2 arguments"));
    assert_eq!(first_call("accumulate((x, y) => x, 0, list(1));").caution, None);
}

#[test]
fn a_wrapper_starts_the_process_of_its_helper() {
    let text = "const iter = n => n === 0 ? 0 : iter(n - 1); const deep = n => n === 0 ? 0 : 1 + deep(n - 1);
        const a = n => iter(n); const b = n => a(n) + deep(n); const c = xs => map(a, xs); const d = n => n;
        c(list(1));";
    let starts: Vec<_> =
        facts(text, "chapter=2").functions.iter().map(|function| function.starts.name()).collect();
    assert_eq!(starts, ["none", "none", "iterative", "recursive", "iterative", "none"]);
}

#[test]
fn a_callback_that_is_no_function_is_pointed_out_without_a_warning() {
    let calls = facts("map(5, list(1));", "chapter=2").calls;
    assert!(
        calls[0].caution.as_ref().unwrap().contains("no function") && calls[0].warning.is_none()
    );
}
