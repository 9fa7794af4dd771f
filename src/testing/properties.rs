use proptest::prelude::*;

use super::{
    Features, Observed, TestHost, any_program, language, link, observe, on_cse, on_stepper, on_vm,
    programs, seeded, settings,
};
use crate::language::Language;
use crate::library::TABLE;
use crate::program::{Access, Linker};
use crate::source::Source;
use crate::stepper::{Detail, Presenter, Settings, Stepper, saved_definitions};
use crate::syntax::{self, LastSemicolon};
use crate::term::{Kind, Layout, Term};
use crate::vm::Machine;

const PURE: Features = Features { state: false, shows_functions: true };
const STATEFUL: Features = Features { state: true, shows_functions: true };
const DATA_ONLY: Features = Features { state: false, shows_functions: false };

fn engines_agree(text: &str, header: &str) -> Result<(), TestCaseError> {
    let program = link(text, language(header)).unwrap();
    let results =
        on_stepper(&program, TestHost::impatient()).zip(on_vm(&program, TestHost::impatient()));
    let (stepper, vm) = results.ok_or(TestCaseError::reject("it may never end"))?;
    prop_assert_eq!(&stepper, &vm, "{}", text);
    if !program.language.is_lazy() {
        prop_assert_eq!(on_cse(&program, TestHost::patient()), Some(vm), "{}", text);
    }
    Ok(())
}

/// The tree without its spans.
fn shape(term: &Term) -> String {
    let mut text = match term.kind() {
        Kind::Value(value) => format!("{value:?}"),
        Kind::Unary(operator, _) => format!("{operator:?}"),
        Kind::Binary(operator, ..) => format!("{operator:?}"),
        Kind::Logical(operator, ..) => format!("{operator:?}"),
        Kind::Lambda(lambda) => format!("{:?}", lambda.signature),
        kind => format!(
            "{:?} {:?}",
            std::mem::discriminant(kind),
            kind.variable().map(|variable| (&variable.name, variable.role))
        ),
    };
    term.kind().for_each_child(|child| text += &format!("({})", shape(child)));
    text
}

fn parse(text: &str) -> Term {
    syntax::parse(&Source::input(text), Language::FULL, LastSemicolon::Required)
        .unwrap_or_else(|error| panic!("{}\n{text}", error.message))
}

/// Enters all but the program's last statement at a prompt, and gives that statement's text.
fn enter_all_but_last(text: &str, language: Language) -> Option<(Linker, Machine, String)> {
    let start = parse(text).statements().last()?.span().range().start;
    let (mut linker, mut machine) =
        (Linker::new(language, Access::default()), Machine::new(language));
    let program =
        linker.link_input(&Source::input(&text[..start]), LastSemicolon::Required).unwrap();
    machine.run(&program, &mut TestHost::impatient(), |_| {}).ok()?;
    machine.take_declared().iter().for_each(|variable| linker.declare(variable));
    Some((linker, machine, text[start..].to_owned()))
}

fn enter(linker: &mut Linker, machine: &mut Machine, text: &str) -> Option<Observed> {
    let program = linker.link_input(&Source::input(text), LastSemicolon::Required).unwrap();
    observe(TestHost::impatient(), |host| {
        let value = machine.run(&program, host, |_| {})?;
        crate::session::value_text(machine, value, &program, host)
    })
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn engines_agree_on_strict_programs(text in programs(PURE)) {
        engines_agree(&text, "chapter=2")?;
    }

    #[test]
    fn engines_agree_on_lazy_programs(text in programs(PURE)) {
        engines_agree(&text, "variant=lazy")?;
    }

    #[test]
    fn engines_agree_on_assignment_loops_arrays_and_mutation(text in programs(STATEFUL)) {
        engines_agree(&text, "chapter=3")?;
    }

    /// The last statement runs three times, each from the state that the first began in.
    #[test]
    fn going_back_to_a_choice_undoes_all_that_followed(text in programs(STATEFUL)) {
        let start = parse(&text).statements().last().unwrap().span().range().start;
        let with = |choice: &str, header| link(&format!("{}{choice};{}", &text[..start], &text[start..]), language(header)).unwrap();
        let value = on_vm(&with("0", "chapter=3"), TestHost::impatient()).and_then(|run| run.outcome.ok());
        prop_assume!(value.is_some() && parse(&text[start..]).statements()[0].as_declaration().is_none());
        let program = with("amb(0, 0, 0)", "chapter=3 variant=non-det");
        let (mut machine, mut host) = (crate::cse::Machine::new(program.language), TestHost::patient());
        machine.load(&program);
        for _ in 0..3 {
            machine.run(&mut host);
            prop_assert_eq!(&machine.outcome(&mut host).and_then(Result::ok), &value, "{}", text);
            machine.retry();
        }
        prop_assert!(machine.is_exhausted());
    }

    #[test]
    fn printed_terms_parse_back_to_the_same_term(text in programs(STATEFUL), width in 10..120usize) {
        let term = parse(&text);
        let layout = Layout { width, ..Layout::ONE_LINE };
        let printed: String = term.statements().iter().map(|statement| layout.text(statement) + "\n").collect();
        prop_assert_eq!(shape(&parse(&printed)), shape(&term));
    }

    #[test]
    fn stepping_at_the_prompt_gives_what_running_gives((text, header) in any_program(true)) {
        let (mut linker, mut machine, last) = enter_all_but_last(&text, language(header)).ok_or(TestCaseError::reject("it fails early"))?;
        let program = linker.link_input(&Source::input(&last), LastSemicolon::Required).unwrap();
        let stepped = observe(TestHost::impatient(), |host| {
            Stepper::new(&program, Some(&machine), Settings::plain(program.language), host).finish(host)
        });
        let (stepped, run) = stepped.zip(enter(&mut linker, &mut machine, &last)).ok_or(TestCaseError::reject("it may never end"))?;
        prop_assert_eq!(stepped, run, "{}", text);
    }

    #[test]
    fn saved_definitions_behave_as_the_originals((text, header) in any_program(false)) {
        let (mut linker, mut machine, last) = enter_all_but_last(&text, language(header)).ok_or(TestCaseError::reject("it fails early"))?;
        let variables: Vec<_> = linker.declarations().into_iter().cloned().collect();
        let saved = saved_definitions(&variables, &variables, linker.language, &machine, &mut TestHost::patient());
        let saved: String = saved.into_iter().map(|statement| statement.text).collect();
        let reloaded = link(&(saved.clone() + &last), linker.language).unwrap_or_else(|error| panic!("{}\n{saved}", error.message));
        let original = enter(&mut linker, &mut machine, &last).filter(|original| original.outcome.is_ok());
        prop_assume!(original.is_some());
        prop_assert_eq!(on_vm(&reloaded, TestHost::patient()), original, "{}\nwas saved as\n{}", text, saved);
    }

    #[test]
    fn damaged_programs_are_parsed_or_refused_with_a_reason(text in programs(STATEFUL), place: prop::sample::Index, length in 0..4usize, junk in "[-(){};,=<>?:'`/*. a1\n\\[\\]]{0,3}") {
        let start = place.index(text.len());
        let damaged = format!("{}{junk}{}", &text[..start], &text[(start + length).min(text.len())..]);
        if let Err(error) = link(&damaged, Language::FULL) {
            prop_assert!(error.message != "this is not a Source program", "{}", damaged);
            prop_assert!(error.render(false, 100).contains('^'));
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// Its messages describe an array more briefly, so of an error only the line is compared.
    #[test]
    fn compiled_programs_agree_even_if_every_allocation_collects(text in programs(STATEFUL), chapter in 0..4) {
        let mut linker = Linker::new(language(if chapter > 0 { "chapter=3" } else { "variant=typed chapter=3" }), Access::default());
        let program = linker.link_file(&Source::input(&text));
        prop_assume!(program.is_ok());
        let (program, without_message) = (program.unwrap(), |run: Observed| (run.output, run.outcome.map_err(|(line, _)| line)));
        let expected = on_vm(&program, TestHost::impatient()).map(without_message);
        prop_assume!(expected.is_some());
        for collection in [crate::wasm::Collection::WhenFull, crate::wasm::Collection::Always] {
            let stopping = crate::wasm::Stopping::Promptly;
            let limit = crate::wasm::MemoryLimit { bytes: usize::MAX, in_use: || 0, keeps_output: false };
            let run = observe(TestHost::patient(), |host| Ok(crate::wasm::evaluate(&program, &mut linker, collection, host, limit, stopping)?));
            prop_assert_eq!(&run.map(without_message), &expected, "{}", text);
        }
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_step_is_a_program_with_the_same_value(text in programs(DATA_ONLY), library: bool) {
        let program = link(&text, language("chapter=2")).unwrap();
        let value = on_vm(&program, TestHost::impatient()).and_then(|run| run.outcome.ok()).filter(|value| !value.contains("=>") && !value.contains("function"));
        prop_assume!(value.is_some());
        let mut host = TestHost::patient();
        let mut stepper = Stepper::new(&program, None, settings(program.language, library), &mut host);
        for _ in 0..60 {
            let standalone = stepper.standalone();
            let linked = link(&standalone, program.language).unwrap_or_else(|error| panic!("{}\n{standalone}", error.message));
            prop_assert_eq!(on_vm(&linked, TestHost::patient()).unwrap().outcome.ok(), value.clone(), "{}\nbecame\n{}", text, standalone);
            if !stepper.step(&mut host) {
                break;
            }
        }
    }

    #[test]
    fn equations_change_no_result((text, header) in any_program(true)) {
        let program = link(&text, language(header)).unwrap();
        let settings = Settings { longest_step: 10_000, ..settings(program.language, false) };
        let by_equations = observe(TestHost::impatient(), |host| Stepper::new(&program, None, settings, host).finish(host));
        let results = by_equations.zip(on_vm(&program, TestHost::impatient()));
        let (by_equations, vm) = results.ok_or(TestCaseError::reject("it may never end"))?;
        prop_assert_eq!(by_equations, vm, "{}", text);
    }

    #[test]
    fn every_step_marks_one_redex_and_explains_itself((text, header) in any_program(true), library: bool) {
        let (program, mut host, mut presenter) = (link(&text, language(header)).unwrap(), TestHost::impatient(), Presenter::default());
        let mut stepper = Stepper::new(&program, None, settings(program.language, library), &mut host);
        for step in 0..100 {
            let shown = presenter.show(&stepper, Detail::FULL);
            let marked = Layout { brackets: true, ..Layout::ONE_LINE }.text(&shown.term);
            let has_redex = matches!(stepper.next(), crate::stepper::Next::Call { .. } | crate::stepper::Next::Other);
            // A shared thunk shows its redex at each of its places.
            let marks = marked.matches('«').count();
            prop_assert!(!has_redex || marks == 1 || (marks > 1 && marked.contains('⟨')), "{}", marked);
            prop_assert!(step == 0 || !shown.explanation().is_empty());
            if !stepper.step(&mut host) {
                break;
            }
        }
    }
}

#[test]
fn every_example_in_the_table_is_right_on_both_engines() {
    for (row, (expression, value)) in TABLE.iter().filter_map(|row| Some((row, row.example?))) {
        let mut headers = vec![format!("chapter={}", row.chapter)];
        headers.extend((row.chapter as u8 <= 2).then(|| "variant=lazy".to_owned()));
        for header in headers {
            let program = link(&format!("{expression};"), language(&header)).unwrap();
            for run in
                [on_vm(&program, TestHost::patient()), on_stepper(&program, TestHost::patient())]
            {
                assert_eq!(run.unwrap().outcome.as_deref(), Ok(value), "{expression} in {header}");
            }
        }
    }
}

#[test]
fn the_prelude_has_the_parameters_that_the_table_gives() {
    for row in
        TABLE.iter().filter(|row| matches!(row.behaviour, crate::library::Behaviour::Prelude))
    {
        let printed =
            on_vm(&link(&format!("{};", row.name), Language::FULL).unwrap(), TestHost::patient())
                .unwrap();
        assert!(
            printed.outcome.unwrap().starts_with(&format!("function {} {{", row.usage())),
            "{}",
            row.name
        );
    }
}

/// Guards the properties above against a generator that makes only trivial or failing programs.
#[test]
fn most_generated_programs_take_many_steps_to_a_value() {
    use proptest::strategy::ValueTree;
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let is_rich = |_: &usize| {
        let program =
            link(&programs(STATEFUL).new_tree(&mut runner).unwrap().current(), Language::FULL)
                .unwrap();
        let mut host = TestHost::impatient();
        let mut stepper =
            Stepper::new(&program, None, Settings::plain(program.language), &mut host);
        while stepper.step(&mut host) {}
        stepper.statistics().steps >= 10 && matches!(stepper.outcome(&mut host), Some(Ok(_)))
    };
    assert!((0..200).filter(is_rich).count() > 100);
}
