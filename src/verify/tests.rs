use super::{Ending, Exercise, Report, Undecided};
use crate::program::Access;
use crate::source::Source;
use crate::stepper::Order::{self, Applicative, Lazy, Normal};
use crate::stepper::Rules;
use crate::testing::{TestHost, language};

pub const PROGRAM: &str = "
function square(x) { return x * x; }
function sum_of_squares(x, y) { return square(x) + square(y); }
function f(a) { return sum_of_squares(a + 1, a * 2); }
function factorial(n) { return n === 1 ? 1 : n * factorial(n - 1); }
function fact_iter(product, counter, max_count) {
    return counter > max_count ? product : fact_iter(counter * product, counter + 1, max_count);
}
function iterative(n) { return fact_iter(1, 1, n); }
function nested(n) {
    function iter(product, counter) { return counter > n ? product : iter(counter * product, counter + 1); }
    return iter(1, 1);
}
function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
function area(r) { const s = r * r; return 3 * s; }
function sign(x) { if (x < 0) { return -1; } else { return 1; } }
function minus(a, b) { return a - b; }
function twice(g) { return x => g(g(x)); }
function later(g) { return square => g(square); }
function p() { return p(); }
function test(x, y) { return x === 0 ? 0 : y; }
function up(n) { return up(n + 1); }
function from(n) { return pair(n, from(n + 1)); }
const size = 2;
test(0, p());
";

pub fn exercise(program: &str, header: &str, order: Order) -> Exercise {
    Exercise {
        program: Source::input(program),
        language: language(header),
        access: Access::default(),
        rules: Rules { order, library: false, simplify: false },
        question: None,
        most_calls: None,
    }
}

pub fn check(program: &str, header: &str, order: Order, work: &str) -> Report {
    exercise(program, header, order).check(&Source::input(work), &mut TestHost::patient()).unwrap()
}

pub fn describe(ending: &Ending) -> String {
    match ending {
        Ending::Value => "value".to_owned(),
        Ending::Unfinished(_) => "unfinished".to_owned(),
        Ending::Stuck(_) => "stuck".to_owned(),
        Ending::Empty => "empty".to_owned(),
        Ending::Undecided { line, .. } => format!("{line}: undecided"),
        Ending::Unreadable { line, error } => format!("{line}: syntax at {}", error.span.text()),
        Ending::Wrong { line, wrong } => {
            format!("{line}: {} at {}", wrong.mistake.name(), wrong.span.text())
        }
    }
}

/// The lines are parted by ` ~ `.
pub fn report(order: Order, work: &str) -> Report {
    check(PROGRAM, "chapter=2", order, &work.replace(" ~ ", "\n"))
}

#[track_caller]
pub fn ends(order: Order, cases: &[(&str, &str)]) {
    let actual: Vec<_> =
        cases.iter().map(|(work, _)| (*work, describe(&report(order, work).ending))).collect();
    let wrong: Vec<_> = actual
        .iter()
        .zip(cases)
        .filter(|(own, case)| own.1 != case.1)
        .map(|(own, _)| own)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[track_caller]
pub fn are_right(order: Order, works: &[&str]) {
    ends(order, &works.iter().map(|work| (*work, "value")).collect::<Vec<_>>());
}

#[track_caller]
pub fn counts(order: Order, work: &str) -> Vec<(usize, usize)> {
    let report = report(order, work);
    assert_eq!(describe(&report.ending), "value");
    report.lines.iter().map(|(_, count)| (count.reductions, count.calls)).collect()
}

#[test]
fn the_reductions_of_section_1_1_5_are_right_in_their_own_order_only() {
    let applicative = "f(5) ~ sum_of_squares(5 + 1, 5 * 2) ~ square(6) + square(10) ~ (6 * 6) + (10 * 10) ~ 36 + 100 ~ 136";
    let normal = "f(5) ~ sum_of_squares(5 + 1, 5 * 2) ~ square(5 + 1)     + square(5 * 2) \
        ~ (5 + 1) * (5 + 1) + (5 * 2) * (5 * 2) ~ 6    *    6    +    10   *   10 ~     36   +   100 ~    136";
    assert_eq!(counts(Applicative, applicative), [(1, 1), (3, 1), (2, 2), (2, 0), (1, 0)]);
    assert_eq!(counts(Normal, normal), [(1, 1), (1, 1), (2, 2), (4, 0), (2, 0), (1, 0)]);
    assert_eq!(counts(Lazy, normal), [(1, 1), (1, 1), (2, 2), (2, 0), (2, 0), (1, 0)]);
    ends(Normal, &[(applicative, "3: order at square(6) + square(10)")]);
    ends(Applicative, &[(normal, "3: order at square(5 + 1)     + square(5 * 2)")]);
}

#[test]
fn the_processes_of_section_1_2_1_are_right() {
    are_right(
        Applicative,
        &[
            "factorial(4) ~ 4 * factorial(3) ~ 4 * (3 * factorial(2)) ~ 4 * (3 * (2 * factorial(1))) \
            ~ 4 * (3 * (2 * 1)) ~ 4 * (3 * 2) ~ 4 * 6 ~ 24",
            "iterative(3) ~ fact_iter(1, 1, 3) ~ fact_iter(1, 2, 3) ~ fact_iter(2, 3, 3) ~ fact_iter(6, 4, 3) ~ 6",
            "nested(3) ~ iter(1, 1) ~ iter(1, 2) ~ 2 > 3 ? 1 : iter(2 * 1, 2 + 1) ~ ... ~ iter(6, 4) ~ 6",
        ],
    );
    assert_eq!(counts(Applicative, "factorial(2) ~ 2 * factorial(1) ~ 2"), [(4, 1), (4, 1)]);
}

#[test]
fn the_way_of_writing_makes_no_difference() {
    are_right(
        Applicative,
        &[
            "// my work ~ square(1+2); ~  ~ = square( (3) ) // so ~ -> /* now */ 3*3; ~ → 9",
            "twice(square)(2) ~ (y => square(square(y)))(2) ~ (z => z * z)(square(2)) ~ square(4) ~ 16",
            "square(2) + -size ~ 4 + -size ~ 4 + -2 ~ 2",
            "size * size ~ size * 2 ~ 2 * 2 ~ 4",
            "minus(1, 3) * 2 ~ (-2) * 2 ~ -4",
            "pair(1, list(1 + 1)) ~ pair(1, pair(2, null)) ~ list(1, 2) ~ [1, [2, null]]",
            "'a' + `b` ~ \"ab\"",
            "1 / 0 - 1 ~ Infinity - 1 ~ Infinity",
            "factorial(1) ~ 1 === 1 ~   ? 1 ~   : 1 * factorial( ~ 1 - 1) ~ 1",
            "«factorial(2)» ~ «2 === 1» ? 1 : … ~ false ? ... : 2 * factorial(2 - 1) ~ 2",
            "1 + area(2) ~ … const s = «2 * 2»; … ~ … 3 * 4 … ~ 13",
            "square(3) - square(1) ~ 3 * 3 ~   - square(1) ~ 8",
            "-minus(0, 1) * 2 ~ «- -1» * 2 ~ 2",
            "7",
        ],
    );
}

#[test]
fn a_body_may_be_written_as_a_block() {
    are_right(
        Applicative,
        &[
            "1 + area(2) ~ 1 + { const s = 2 * 2; return 3 * s; } ~ 1 + { const t = 4; return 3 * t; } ~ 1 + { return 3 * 4; } ~ 13",
            "sign(2) ~ if (2 < 0) { return -1; } else { return 1; } ~ { if (false) { return -1; } else { return 1; } } ~ return 1; ~ 1",
            "nested(0) ~ { function go(a, b) { return b > 0 ? a : go(b * a, b + 1); } return go(1, 1); } ~ iter(1, 1) ~ 1",
        ],
    );
}

#[test]
fn independent_parts_go_in_any_order_but_never_back() {
    assert_eq!(
        counts(
            Applicative,
            "square(2) + (square(3) + square(4)) ~ square(2) + (square(3) + 4 * 4) \
            ~ square(2) + (9 + 4 * 4) ~ 4 + (9 + 4 * 4) ~ 4 + 25 ~ 29"
        ),
        [(1, 1), (2, 1), (2, 1), (2, 0), (1, 0)]
    );
    ends(
        Applicative,
        &[
            ("minus(1 + 1, 2 + 2) ~ minus(1 + 1, 4) ~ minus(2, 2 + 2)", "3: other at 2 + 2"),
            (
                "fib(30) ~ fib(29) + fib(28) ~ (fib(28) + fib(27)) + (fib(27) + fib(26))",
                "unfinished",
            ),
        ],
    );
}

#[test]
fn operands_go_from_left_to_right_where_there_is_state() {
    let program = "let n = 0; function next() { n = n + 1; return n; } next();";
    let ending = |work: &str| describe(&check(program, "chapter=3", Applicative, work).ending);
    assert_eq!(ending("next() - next()\n2 - next()\n2 - 3\n-1"), "value");
    assert!(ending("next() - next()\nnext() - 2").starts_with("2: "));
    assert_eq!(ending("next()\n1"), "value");
}

#[test]
fn the_library_goes_by_its_equations_or_by_its_code() {
    are_right(
        Applicative,
        &[
            "map(square, list(1, 2)) ~ pair(square(1), map(square, list(2))) \
            ~ pair(square(1), pair(square(2), map(square, null))) ~ pair(1, pair(4, null))",
            "map(square, null) ~ is_null(null) ? null : pair(square(head(null)), map(square, tail(null))) ~ null",
            "list_ref(list(1, 2, 3, 4, 5, 6, 7, 8), 7) ~ list_ref(list(7, 8), 1) ~ list_ref(list(8), 0) ~ 8",
        ],
    );
}

#[test]
fn lazy_order_evaluates_an_argument_once_for_all_its_places() {
    are_right(
        Lazy,
        &[
            "square(1 + 2) ~ ⟨a: 1 + 2⟩ * ⟨a⟩ ~ 3 * 3 ~ 9",
            "head(tail(from(1))) ~ head(tail(pair(1, from(1 + 1)))) ~ head(from(1 + 1)) ~ 1 + 1 ~ 2",
            "test(0, p()) ~ 0 === 0 ? 0 : p() ~ 0",
        ],
    );
    let half = "square(1 + 2) ~ (1 + 2) * (1 + 2) ~ 3 * (1 + 2) ~ 9";
    are_right(Normal, &[half]);
    ends(
        Lazy,
        &[
            (half, "3: order at 3"),
            (
                "(x => square(1) + minus(x, 0) * x)(1 + 2) ~ square(1) + minus(1 + 2, 0) * 3",
                "2: order at square(1) + minus(1 + 2, 0) * 3",
            ),
        ],
    );
}

#[test]
fn brackets_must_hold_every_element() {
    are_right(Applicative, &["pair(1 + 1, 3) ~ [2, 3]"]);
    ends(
        Applicative,
        &[
            ("pair(1 + 1, 3) ~ [2]", "2: other at [2]"),
            ("pair(1 + 1, 3) ~ [2, 3, 4]", "2: other at [2, 3, 4]"),
        ],
    );
}

#[test]
fn the_usual_mistakes_are_named_and_marked() {
    ends(
        Applicative,
        &[
            ("square(5 + 1) ~ (5 + 1) * (5 + 1)", "2: order at (5 + 1) * (5 + 1)"),
            ("test(0, p()) ~ 0 === 0 ? 0 : p()", "2: order at 0 === 0 ? 0 : p()"),
            ("factorial(3) ~ 3 === 1 ? 1 : 3 * factorial(2)", "2: order at 2"),
            ("minus(5, 3) ~ 3 - 5", "2: substitution at 3"),
            ("square(3) ~ 3 * x", "2: substitution at x"),
            ("square(3) ~ 3 + 3", "2: substitution at 3 + 3"),
            ("later(square) ~ square => square(square)", "2: capture at square"),
            ("square(6) + square(10) ~ 6 * 6 + 10 * 10 ~ 6 * 6 + 101", "3: arithmetic at 101"),
            ("factorial(3) ~ 3 * factorial(1)", "2: arithmetic at 1"),
            ("0.1 + 0.2 ~ 0.3", "2: arithmetic at 0.3"),
            ("factorial(3) ~ false ? 1 : 3 * factorial(3 - 1) ~ 1", "3: branch at 1"),
            ("sign(-2) ~ 1", "2: branch at 1"),
            ("2 * (3 * factorial(1)) ~ 6 * factorial(1)", "2: regrouping at 6 * factorial(1)"),
            ("1 + 1 ~ 2 ~ 1 + 1", "3: other at 1 + 1"),
            ("fib(8) ~ 22", "2: other at 22"),
            ("1 + 1 ~ 2 )", "2: syntax at )"),
            ("cube(2) ~ 8", "1: syntax at cube"),
            ("const a = 1; ~ 1", "1: syntax at const a = 1;"),
        ],
    );
}

#[test]
fn a_wrong_line_is_told_what_belongs_there_and_what_could_come_next() {
    let work = "square(2) + square(3) ~ square(2) + 3 * 3 ~ 5 + 3 * 3";
    let Ending::Wrong { wrong, .. } = report(Applicative, work).ending else {
        panic!("it was accepted")
    };
    assert_eq!(wrong.diagnostic().message, "wrong arithmetic: 2 * 2 is 4");
    assert_eq!(wrong.expected.as_deref(), Some("4"));
    assert_eq!(wrong.next_text().as_deref(), Some("2 * 2 + 3 * 3"));
}

#[test]
fn only_a_value_that_is_written_out_finishes() {
    ends(
        Applicative,
        &[
            ("square(3) ~ 3 * 3", "unfinished"),
            ("1 + 1 ~ size", "unfinished"),
            ("size", "unfinished"),
            ("map(square, list(1, 2)) ~ list(1, …)", "unfinished"),
            ("head(tail(list(1))) ~ head(null)", "stuck"),
            ("// nothing", "empty"),
        ],
    );
}

#[test]
fn a_line_beyond_the_search_is_not_called_wrong() {
    ends(Applicative, &[("up(0) ~ up(1) ~ up(-1)", "3: undecided")]);
    let (exercise, work) =
        (exercise(PROGRAM, "chapter=2", Applicative), Source::input("fib(12)\n144"));
    let report = exercise.check(&work, &mut TestHost::impatient()).unwrap();
    assert!(matches!(report.ending, Ending::Undecided { line: 2, reason: Undecided::Halted(_) }));
}

#[test]
fn a_wrong_line_is_found_without_running_to_the_end() {
    let ending = describe(&report(Applicative, "fib(60) ~ fib(59) + fib(57)").ending);
    assert_eq!(ending, "2: arithmetic at 57");
}

#[test]
fn a_misfit_deep_in_waiting_operands_is_tried_once() {
    let nest = |leaf: &dyn Fn(usize) -> String, last: &str| {
        (0..60).fold(last.to_owned(), |inner, at| format!("minus({}, {inner})", leaf(at)))
    };
    let work = format!(
        "{}\n{}",
        nest(&|at| format!("{at} + 1"), "0"),
        nest(&|at| (at + 1).to_string(), "99")
    );
    assert!(describe(&report(Applicative, &work).ending).ends_with(" at 99"));
}

#[test]
fn a_name_stands_for_what_where_says_however_it_is_typed() {
    are_right(
        Applicative,
        &[
            "twice(x => x + 1)(0) ~ f₁(f₁(0)) where f₁ = x => x + 1 ~ f_1(1) ~ 2",
            "twice(x => x + 1)(0) ~ g(g(0)) ~   where g = x => x + 1 ~ g(1) ~ 2",
            "length(list(1, 2, 3)) + 1 ~ length(list(1, ...xs_1)) + 1 where xs_1 = list(2, 3) ~ 4",
        ],
    );
    are_right(
        Lazy,
        &[
            "square(minus(3, 1)) ~ <x_1> * <x_1> where <x_1> = minus(3, 1) ~ ⟨x₁⟩ * ⟨x₁⟩ where ⟨x₁⟩ = 3 - 1 ~ 4",
        ],
    );
    ends(
        Applicative,
        &[
            ("twice(x => x + 1)(0) ~ f₁(f₁(0)) where f₁ = x => x + 2 ~ 4", "2: substitution at 2"),
            ("pair(square, 1 + 1) ~ pair(f₁, 2)", "2: other at f₁"),
        ],
    );
}

#[test]
fn a_side_calculation_is_checked_in_its_place() {
    let work = |inner: &str, result: &str| {
        format!("1 + area(2) ~ ┌ area(2) ~ │ {inner} ~ └ {result} ~ 1 + 12 ~ 13")
    };
    are_right(
        Applicative,
        &[
            &work("3 * 4", "12"),
            &work("3 * 4", "area(2) = 12"),
            "1 + area(2) ~ ▸ area(2) = 12 ~ 13",
        ],
    );
    ends(
        Applicative,
        &[
            (&work("3 * 5", "12"), "3: arithmetic at 5"),
            (&work("3 * 4", "14"), "4: other at 14"),
            (&work("3 * 4", "area(3) = 12"), "4: syntax at area(3)"),
            ("1 + area(2) ~ ▸ area(2) = 11 ~ 12", "2: other at 11"),
        ],
    );
}

#[test]
fn a_listing_of_edition_2_is_accepted() {
    let program = "function sum(a) { let s = 0; for (let i = 0; i < 1; i = i + 1) { s = display(s + a); } return s; }";
    let listing = "    «sum(5)»
 2  { «for (let i = 0; i < 1; i = i + 1) {…}» return s; }    s is 0
 3  { for (…; «0 < 1»; …) {…} return s; }                    first turn: i := 0
 4  { for (…) { s = display(«s» + 5); } return s; }  where s = 0
                                                             0 < 1 is true, so the body runs
 7  … s = 5; …                                               display(5) is 5
    │ 5
10  5                                                        s is 5
iterative process: 1 call, nothing deferred (10 steps)";
    assert_eq!(describe(&check(program, "chapter=3", Applicative, listing).ending), "value");
}
