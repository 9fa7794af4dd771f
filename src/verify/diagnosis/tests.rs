//! Mistakes that are easily taken for right work, or for other mistakes.

use crate::source::Source;
use crate::stepper::Order::{self, Applicative, Lazy, Normal};
use crate::testing::TestHost;
use crate::verify::tests::{PROGRAM, are_right, check, describe, ends, exercise, report};
use crate::verify::{Ending, Exercise, Wrong};

#[track_caller]
fn wrong(order: Order, work: &str) -> (usize, Box<Wrong>) {
    match report(order, work).ending {
        Ending::Wrong { line, wrong } => (line, wrong),
        ending => panic!("{work}: {}", describe(&ending)),
    }
}

fn ending(exercise: &Exercise, work: &str) -> String {
    let work = Source::input(&work.replace(" ~ ", "\n"));
    describe(&exercise.check(&work, &mut TestHost::patient()).unwrap().ending)
}

#[test]
fn a_number_after_a_name_makes_another_name() {
    let program = "
        function add_1(x) { return x + 1; }
        function add_2(x) { return x + 2; }
        function g(x) { return add_1(x); }
        function local(x) { function step_1(y) { return y; } function step_2(y) { return 0; } return step_1(x); }
        function adder(n) { function plus(x) { return x + n; } return plus; }
        function constant(n) { return x => n; }";
    let exercise = exercise(program, "chapter=2", Applicative);
    for (work, expected) in [
        ("g(1) ~ add_1(1) ~ 2", "value"),
        ("g(1) ~ add_7(1) ~ 2", "2: other at add_7"),
        ("g(1) ~ add₇(1) ~ 2", "2: other at add₇"),
        ("g(1) ~ add_1_1(1) ~ 2", "2: other at add_1_1"),
        ("g(1) ~ library_add_1(1) ~ 2", "2: other at library_add_1"),
        ("g(1) ~ add_2(1) ~ 2", "2: substitution at add_2"),
        ("    «g(1)» ~  1  «add₇(1)»    apply g ~  3  2", "2: other at add₇"),
        ("g(1) ~ add_7(1) where add_7 = x => x + 1 ~ 2", "value"),
        ("local(1) ~ step_2(1) ~ 1", "2: substitution at step_2"),
        ("adder(1)(2) ~ plus_1(2) ~ 3", "2: other at plus_1"),
        ("constant(1)(2) ~ f_1(2) ~ 1", "2: other at f_1"),
        ("math_abs(0 - 1) ~ math_abs_1(-1) ~ 1", "2: other at math_abs_1"),
        // Whole terms tell two functions of one name apart in this way.
        ("head(pair(adder(1), adder(2)))(0) ~ head(pair(plus, plus_1))(0) ~ 1", "value"),
    ] {
        assert_eq!(ending(&exercise, work), expected, "{work}");
    }
}

#[test]
fn numbered_variables_and_symbols_are_not_interchangeable() {
    let program = "let n_1 = 1; let n_2 = 1; function f() { n_2 = 5; return n_1; }";
    let work = "f()\n{ n_1 = 5; return n_1; }";
    assert!(describe(&check(program, "chapter=3", Applicative, work).ending).starts_with("2: "));
    let mut exercise = exercise("", "chapter=2", Applicative);
    exercise.rules.simplify = true;
    assert_eq!(ending(&exercise, "head(pair(x_1, x_2)) ~ x_1"), "value");
    assert!(ending(&exercise, "head(pair(x_1, x_2)) ~ x_2").starts_with("2: "));
}

#[test]
fn a_zero_without_its_sign_does_not_get_it_back() {
    let exercise = exercise("const inv = x => 1 / x;", "chapter=2", Applicative);
    for (work, expected) in [
        ("inv(0 * -1) ~ 1 / -0 ~ -Infinity", "value"),
        ("inv(0 * -1) ~ -Infinity", "value"),
        ("inv(0 * -1) ~ 1 / 0 ~ -Infinity", "3: arithmetic at -Infinity"),
        ("inv(0 * -1) ~ 1 / 0 ~ Infinity", "3: arithmetic at Infinity"),
        ("inv(-0) < 0 ~ inv(0) < 0 ~ true", "3: arithmetic at true"),
        (
            "(1 + 1) + inv(-0) ~ (1 + 1) + 1 / 0 ~ (1 + 1) + -Infinity",
            "3: arithmetic at (1 + 1) + -Infinity",
        ),
        (
            "math_atan2(0 * -1, -1) ~ math_atan2(0, -1) ~ -3.141592653589793",
            "3: arithmetic at -3.141592653589793",
        ),
        ("inv(1 - 1) ~ inv(-0)", "2: arithmetic at -0"),
        // The prompt prints `0` for this product, and nothing here needs its sign.
        ("0 * -1 + 5 ~ 0 + 5 ~ 5", "value"),
    ] {
        assert_eq!(ending(&exercise, work), expected, "{work}");
    }
}

#[test]
fn missing_parentheses_are_named() {
    for (order, work, meant) in [
        (Applicative, "4 * factorial(3) ~ 4 * 3 * factorial(2)", "4 * (3 * factorial(2))"),
        (Applicative, "factorial(4) ~ 4 * 3 * (2 * factorial(1))", "4 * (3 * (2 * factorial(1)))"),
        (Applicative, "10 - minus(5, 3) ~ 10 - 5 - 3", "10 - (5 - 3)"),
        (Applicative, "-minus(5, 3) ~ -5 - 3", "-(5 - 3)"),
        (Applicative, "2 * test(1, 5) ~ 2 * 1 === 0 ? 0 : 5", "2 * (1 === 0 ? 0 : 5)"),
        (
            Applicative,
            "fib(5) ~ fib(3) + fib(2) + fib(2) + fib(1)",
            "fib(3) + fib(2) + (fib(2) + fib(1))",
        ),
        (
            Applicative,
            "twice(square)(2) ~ x => square(square(x))(2)",
            "(x => square(square(x)))(2)",
        ),
        (Normal, "square(1 + 2) ~ 1 + 2 * 1 + 2", "(1 + 2) * (1 + 2)"),
        (Lazy, "square(1 + 2) ~ (1 + 2) * 1 + 2", "(1 + 2) * (1 + 2)"),
    ] {
        let (line, wrong) = wrong(order, work);
        assert!(wrong.mistake.message().starts_with("parentheses are missing"), "{work}");
        assert_eq!((line, wrong.expected.as_deref()), (2, Some(meant)));
    }
    let (_, wrong) = wrong(Applicative, "4 * factorial(3) ~ (4 * 3) * factorial(2)");
    assert!(wrong.mistake.message().starts_with("no rule regroups"));
}

#[test]
fn a_simplified_body_is_named() {
    for (work, function) in [
        ("twice(twice(x => x + 1))(0) ~ twice(x => x + 2)(0)", "x => x + 2"),
        ("twice(x => x * 2)(1) ~ (y => y * 2 * 2)(1)", "y => y * 2 * 2"),
        ("twice(square) ~ x => square(x * x)", "x => square(x * x)"),
        ("(n => x => x + n * 2)(3) ~ x => x + 6", "x => x + 6"),
    ] {
        let (line, wrong) = wrong(Applicative, work);
        assert!(
            wrong.mistake.message().starts_with("a function's body is not simplified"),
            "{work}"
        );
        assert_eq!((line, wrong.span.text(), wrong.expected.as_deref()), (2, function, None));
    }
    ends(
        Applicative,
        &[
            ("(n => x => x + n)(3) ~ x => x + 4", "2: substitution at 4"),
            ("twice(square) ~ x => g(g(x))", "2: substitution at g"),
        ],
    );
}

#[test]
fn reducing_one_place_of_a_thunk_is_normal_order() {
    for work in [
        "square(1 + 2) ~ (1 + 2) * (1 + 2) ~ 3 * (1 + 2)",
        "square(1 + 2) ~ (1 + 2) * (1 + 2) ~ (1 + 2) * 3",
        "square(minus(5, 3)) ~ minus(5, 3) * minus(5, 3) ~ (5 - 3) * minus(5, 3)",
        "(x => x + square(x))(minus(5, 3)) ~ minus(5, 3) + square(minus(5, 3)) ~ (5 - 3) + square(minus(5, 3))",
    ] {
        let (line, wrong) = wrong(Lazy, work);
        assert!(line == 3 && wrong.mistake.message().contains("this is normal order"), "{work}");
    }
    let (_, wrong) = wrong(Lazy, "square(1 + 2) ~ square(3)");
    assert!(wrong.mistake.message().contains("this is applicative order"));
    are_right(
        Lazy,
        &[
            "square(1 + 2) ~ (1 + 2) * (1 + 2) ~ 3 * 3 ~ 9",
            "(t => t * (1 + t))(sign(2)) ~ 1 * 2 ~ 2",
            "square(square(1) + square(2)) ~ (square(1) + 4) * (square(1) + 4) ~ 25",
            "square(1 + sign(1) * sign(2)) ~ (1 + 1 * sign(2)) * (1 + 1 * sign(2)) ~ (1 + 1 * 1) * (1 + 1 * 1) ~ 4",
            "(x => x + square(x))(minus(5, 3)) ~ (5 - 3) + (5 - 3) * (5 - 3) ~ 6",
        ],
    );
}

#[test]
fn the_first_line_must_be_the_question() {
    let question = Some(Source::input("square(size + 1)"));
    let exercise = Exercise { question, ..exercise(PROGRAM, "chapter=2", Applicative) };
    for (work, expected) in [
        ("square(size + 1) ~ 9", "value"),
        ("1. square( (size)+1 ); (given) = 9", "value"),
        ("square(2 + 1) ~ 9", "value"),
        ("square(3) ~ 9", "1: question at square(3)"),
        ("// mine ~ 9", "2: question at 9"),
        ("square(1 + size) ~ 9", "1: question at square(1 + size)"),
        ("square(...) ~ 9", "1: question at square(...)"),
        ("cube(size + 1) ~ 27", "1: syntax at cube"),
        ("", "empty"),
    ] {
        assert_eq!(ending(&exercise, work), expected, "{work}");
    }
}

#[test]
fn a_line_may_skip_only_so_many_calls() {
    let within = |most, work| {
        ending(
            &Exercise { most_calls: Some(most), ..exercise(PROGRAM, "chapter=2", Applicative) },
            work,
        )
    };
    assert_eq!(within(3, "factorial(3) ~ 6"), "value");
    assert_eq!(within(2, "factorial(3) ~ 6"), "2: skip at 6");
    assert_eq!(within(1, "factorial(2) = 2 * factorial(1) = 2"), "value");
    assert_eq!(within(1, "square(2) + square(3) ~ 4 + 9"), "2: skip at 4 + 9");
    assert_eq!(within(0, "1 + 2 * 3 ~ 7"), "value");
    assert_eq!(within(1, "square(3) ~ 10"), "2: arithmetic at 10");
    // However far off the line is, it is known to be further than that.
    assert_eq!(within(5, "up(0) ~ 0"), "2: skip at 0");
}
