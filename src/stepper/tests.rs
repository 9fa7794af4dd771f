//! Each rule's steps, worked out by hand. « and » enclose the next redex.

use super::show::Shown;
use super::*;
use crate::term::{Decoration, Kind, Layout};
use crate::testing::{TestHost, language, link, settings};

fn states(text: &str, header: &str, adjust: fn(&mut Settings)) -> (Vec<Shown>, Stepper) {
    let (program, mut host, mut presenter) =
        (link(text, language(header)).unwrap(), TestHost::patient(), Presenter::default());
    let mut settings = settings(program.language, false);
    adjust(&mut settings);
    let mut stepper = Stepper::new(&program, None, settings, &mut host);
    let mut shown = vec![presenter.show(&stepper, Detail::FULL)];
    while stepper.step(&mut host) {
        shown.push(presenter.show(&stepper, Detail::FULL));
    }
    (shown, stepper)
}

fn text_of(shown: &Shown) -> String {
    let layout = Layout { brackets: true, ..Layout::ONE_LINE };
    let store: Vec<_> = shown
        .store
        .iter()
        .map(|(name, value)| format!("{name} = {}", layout.text(value)))
        .collect();
    let ended = shown.ended.iter().map(|(statement, _)| layout.text(statement) + " then ");
    ended.collect::<String>()
        + &layout.text(&shown.term)
        + if store.is_empty() { "" } else { " where " }
        + &store.join(", ")
}

#[track_caller]
fn check_with(header: &str, adjust: fn(&mut Settings), text: &str, expected: &[&str]) {
    assert_eq!(states(text, header, adjust).0.iter().map(text_of).collect::<Vec<_>>(), expected);
}

#[track_caller]
fn check(text: &str, expected: &[&str]) {
    check_with("chapter=4", |_| {}, text, expected);
}

#[track_caller]
fn check_lazy(text: &str, expected: &[&str]) {
    check_with("variant=lazy", |_| {}, text, expected);
}

#[test]
fn operands_reduce_from_the_left_before_their_operator() {
    check("1 * 2 + 3 * 4;", &["«1 * 2» + 3 * 4", "2 + «3 * 4»", "«2 + 12»", "14"]);
}

#[test]
fn a_negative_number_is_a_value_and_keeps_its_sign_apart() {
    check("(x => 1 - -x)(-2);", &["«(x => 1 - -x)(-2)»", "1 - «- -2»", "«1 - 2»", "-1"]);
}

#[test]
fn logical_operators_reduce_their_right_side_only_if_needed() {
    check("false && error(1);", &["«false && error(1)»", "false"]);
    check("false || !true;", &["«false || !true»", "«!true»", "false"]);
}

#[test]
fn a_conditional_takes_one_branch() {
    check("1 < 2 ? 3 : error(1);", &["«1 < 2» ? 3 : error(1)", "«true ? 3 : error(1)»", "3"]);
    check(
        "if (false) { 1; } else { 2 + 3; }",
        &["«if (false) { 1; } else { 2 + 3; }»", "{ «2 + 3»; }", "5"],
    );
}

#[test]
fn a_constant_is_substituted_into_what_follows() {
    check(
        "const a = 1 + 1; function f() { return a; } f() * a;",
        &["const a = «1 + 1»;", "const a = 2; then «f()» * 2", "«2 * 2»", "4"],
    );
}

#[test]
fn statements_are_shown_one_at_a_time() {
    check("1 + 1; 3;", &["«1 + 1»", "2 then 3"]);
}

#[test]
fn a_body_stands_as_a_block_until_it_returns() {
    let steps =
        ["1 + «f(2)»", "1 + { const y = «2 + 0»; return y * y; }", "1 + «2 * 2»", "«1 + 4»", "5"];
    check("function f(x) { const y = x + 0; return y * y; } 1 + f(2);", &steps);
}

#[test]
fn a_parameter_is_renamed_only_when_it_would_capture() {
    let program = "function f() { return 1; } (g => f => g() + f)(f);";
    check(program, &["«(g => f => g() + f)(f)»", "f_1 => f() + f_1"]);
    check("function f() { return 1; } (g => f => f)(f);", &["«(g => f => f)(f)»", "f => f"]);
    check(
        "(g => math_abs => g)(math_abs);",
        &["«(g => math_abs => g)(math_abs)»", "math_abs_1 => math_abs"],
    );
}

#[test]
fn two_functions_of_one_name_are_told_apart() {
    let program = "function f(n) { function f() { return n; } return f; } pair(f(1), f(2));";
    check(program, &["pair(«f(1)», f(2))", "pair(f_1, «f(2)»)", "pair(f_1, f_2)"]);
}

#[test]
fn a_hidden_library_function_does_not_print_as_the_users() {
    let program = "function pair(a, b) { return a; } map(x => pair(x, x), list(1));";
    let (shown, _) = states(program, "chapter=2", |_| {});
    assert_eq!(text_of(&shown[2]), "library_pair(«pair(1, 1)», map(x => pair(x, x), null))");
}

#[test]
fn an_alias_shows_the_function_that_it_stands_for() {
    check("function f() { return 1; } const g = f; g();", &["«f()»", "1"]);
}

#[test]
fn data_is_a_value_as_it_is_written() {
    check("head(pair(1, 2));", &["«head(pair(1, 2))»", "1"]);
    check("pair(1, list(2));", &["«pair(1, list(2))»", "list(1, 2)"]);
}

#[test]
fn a_library_call_is_one_step_unless_asked_for() {
    check("list_ref(list(7), 0);", &["«list_ref(list(7), 0)»", "7"]);
    let steps = [
        "«list_ref(list(7), 0)»",
        "«0 === 0» ? head(list(7)) : list_ref(tail(list(7)), 0 - 1)",
        "«true ? head(list(7)) : list_ref(tail(list(7)), 0 - 1)»",
        "«head(list(7))»",
        "7",
    ];
    check_with(
        "chapter=2",
        |settings| settings.rules.library = true,
        "list_ref(list(7), 0);",
        &steps,
    );
}

#[test]
fn a_skipped_function_is_one_step_with_all_that_it_calls() {
    let program = "const g = x => x * x; const f = x => g(x) + 1; f(2) + g(3);";
    check_with(
        "chapter=1",
        |settings| settings.skip = vec!["f".into()],
        program,
        &["«f(2)» + g(3)", "5 + «g(3)»", "5 + «3 * 3»", "«5 + 9»", "14"],
    );
}

#[test]
fn an_error_keeps_the_steps_and_marks_the_stuck_redex() {
    let (shown, stepper) = states("1 + (2 * 3)(4);", "chapter=1", |_| {});
    assert_eq!(shown.iter().map(text_of).collect::<Vec<_>>(), ["1 + («2 * 3»)(4)", "1 + «6(4)»"]);
    assert_eq!(
        stepper.outcome(&mut TestHost::patient()).unwrap().unwrap_err().span.text(),
        "(2 * 3)(4)"
    );
}

#[test]
fn a_thunk_is_shared_and_forced_once() {
    check_lazy(
        "(x => x * x)(1 + 2);",
        &["«(x => x * x)(1 + 2)»", "⟨a: «1 + 2»⟩ * ⟨a: «1 + 2»⟩", "«3 * 3»", "9"],
    );
    check_lazy("(x => 1)(error(0));", &["«(x => 1)(error(0))»", "1"]);
}

#[test]
fn a_thunk_inside_itself_is_its_label_alone() {
    let (shown, _) = states("const knot = (x => x)(knot + 1); knot;", "variant=lazy", |_| {});
    assert_eq!(text_of(shown.last().unwrap()), "const knot = ⟨a: ⟨a⟩ + 1⟩; then ⟨a: «⟨a⟩ + 1»⟩");
}

#[test]
fn the_programs_value_is_forced_from_the_head_on() {
    check_lazy("pair(1 + 1, 2 + 2);", &["pair(«1 + 1», 2 + 2)", "pair(2, «2 + 2»)", "pair(2, 4)"]);
}

#[test]
fn normal_order_repeats_the_work() {
    let steps = ["«(x => x * x)(1 + 2)»", "(«1 + 2») * (1 + 2)", "3 * («1 + 2»)", "«3 * 3»", "9"];
    check_with(
        "chapter=1",
        |settings| settings.rules.order = Order::Normal,
        "(x => x * x)(1 + 2);",
        &steps,
    );
}

#[test]
fn only_an_assigned_variable_is_in_the_store_and_only_while_it_is_needed() {
    let steps = [
        "«f(1, 2)» + 0",
        "{ a = «a» + 2; return a; } + 0 where a = 1",
        "{ a = «1 + 2»; return a; } + 0 where a = 1",
        "{ «a = 3»; return a; } + 0 where a = 1",
        "«a» + 0 where a = 3",
        "«3 + 0»",
        "3",
    ];
    check("function f(a, b) { a = a + b; return a; } f(1, 2) + 0;", &steps);
    check("let a = 1; a;", &["1"]);
}

#[test]
fn mutated_pairs_show_their_sharing_and_cycles() {
    let steps = ["«set_tail(x, x)» where x = list(1)", "x where x = pair(1, x)"];
    let (shown, _) = states("const x = list(1); set_tail(x, x); x;", "chapter=3", |_| {});
    assert_eq!(shown.iter().map(text_of).collect::<Vec<_>>(), steps);
}

#[test]
fn a_loop_runs_in_its_place_one_turn_at_a_time() {
    let steps = [
        "«for (let i = 0; i < 1; i = i + 1) {}»",
        "for (let i = 0; «0 < 1»; i = i + 1) {}",
        "for (let i = 1; «1 < 1»; i = i + 1) {}",
        "undefined",
    ];
    check("for (let i = 0; i < 1; i = i + 1) {}", &steps);
    let steps = [
        "«while (true) { break; }»",
        "while («true») { break; }",
        "while (true) { «break;» }",
        "undefined",
    ];
    check("while (true) { break; }", &steps);
}

#[test]
fn an_update_that_does_more_than_count_takes_steps_in_its_place() {
    let steps = [
        "«for (let i = 1; i < 2; i = math_exp(i)) {}»",
        "for (let i = 1; «1 < 2»; i = math_exp(i)) {}",
        "for (let i = 1; i < 2; i = «math_exp(1)») {}",
    ];
    let (shown, _) = states("for (let i = 1; i < 2; i = math_exp(i)) {}", "chapter=3", |_| {});
    assert_eq!(shown[..3].iter().map(text_of).collect::<Vec<_>>(), steps);
}

#[test]
fn a_spread_puts_its_elements_among_the_arguments() {
    check(
        "math_max(1, ...[2, 3], 2 + 2);",
        &[
            "math_max(1, «...[2, 3]», 2 + 2)",
            "math_max(1, 2, 3, «2 + 2»)",
            "«math_max(1, 2, 3, 4)»",
            "4",
        ],
    );
}

#[test]
fn the_result_of_a_step_is_marked_where_it_stands() {
    let produced = |shown: &Shown| {
        let mut marked = String::new();
        shown.term.walk(&mut |term| {
            if let Kind::Shown(Decoration::Produced, Some(inner)) = term.kind() {
                marked += &Layout::ONE_LINE.text(inner);
            }
        });
        marked
    };
    let (shown, _) = states("const f = x => x * 2; 1 + f(1 + 2);", "chapter=1", |_| {});
    assert_eq!(shown.iter().map(produced).collect::<Vec<_>>(), ["", "3", "3 * 2", "6", "7"]);
}

#[test]
fn a_process_is_recursive_only_if_calls_of_one_function_wait_on_each_other() {
    let totals = |text| {
        let statistics = states(text, "chapter=1", |_| {}).1.statistics();
        (statistics.calls, statistics.max_depth, statistics.process() == Process::Recursive)
    };
    assert_eq!(totals("const f = n => n === 1 ? 1 : n * f(n - 1); f(4);"), (4, 3, true));
    assert_eq!(totals("const f = n => n === 0 || f(n - 1); f(3);"), (4, 0, false));
    assert_eq!(
        totals("const less = n => n - 1; const f = n => n === 0 || f(less(n)); f(2);"),
        (5, 1, false)
    );
}

#[test]
fn cyclic_garbage_is_collected() {
    let text = "function turn(n) { const self = () => self; const p = list(1); set_tail(p, p); return n === 0 || turn(n - 1); } turn(20000);";
    let (program, mut host) = (link(text, Language::FULL).unwrap(), TestHost::patient());
    let mut stepper = Stepper::new(&program, None, Settings::plain(program.language), &mut host);
    while stepper.step(&mut host) {}
    assert!(stepper.size() < 10_000, "{}", stepper.size());
}

#[test]
fn what_is_compared_for_identity_is_labelled() {
    check("list(1) === list(1);", &["«p === p_1» where p = list(1), p_1 = list(1)", "false"]);
    check(
        "(g => g === g)(x => x);",
        &["«(g => g === g)(x => x)»", "«f === f» where f = x => x", "true"],
    );
}

#[test]
fn an_explanation_names_the_new_cell() {
    let (shown, _) =
        states("const make = n => () => n = n + 1; pair(make(1), make(2));", "chapter=3", |_| {});
    assert_eq!(shown[2].explanation(), "apply make: n_1 = 2");
}

#[test]
fn explanations_tell_of_a_renaming_and_use_the_new_name() {
    for (text, expected) in [
        (
            "function g(a) { return a; } function f(x) { const g = 0 + 1; return x(g); } f(g);",
            ["apply f: x := g; rename g to g_1, to avoid capture", "0 + 1 is 1; g := 1"],
        ),
        (
            "function f(x) { return math_abs => x(math_abs); } f(math_abs)(-3);",
            [
                "apply f: x := math_abs; rename math_abs to math_abs_1, to avoid capture",
                "apply the lambda: math_abs_1 := -3",
            ],
        ),
    ] {
        let (shown, _) = states(text, "chapter=1", |_| {});
        assert_eq!([shown[1].explanation(), shown[2].explanation()], expected);
    }
}

#[test]
fn sharing_shows_while_a_comparison_of_pairs_waits() {
    check(
        "(p => head(p) === tail(p))((x => pair(x, x))(pair(1, 2)));",
        &[
            "(p => head(p) === tail(p))(«(x => pair(x, x))(pair(1, 2))»)",
            "«(p => head(p) === tail(p))(pair(pair(1, 2), pair(1, 2)))»",
            "«head(p_1)» === tail(p_1) where p = pair(1, 2), p_1 = pair(p, p)",
            "p === «tail(p_1)» where p = pair(1, 2), p_1 = pair(p, p)",
            "«p === p» where p = pair(1, 2)",
            "true",
        ],
    );
}
