//! The ways in which people lay their work out.

use crate::stepper::Order::Applicative;
use crate::verify::tests::{PROGRAM, are_right, check, counts, describe, ends, report};

#[test]
fn lines_may_be_numbered_in_any_usual_way() {
    let labels = [
        "N. ",
        "N.",
        "N) ",
        "N.) ",
        "(N) ",
        "[N] ",
        "N: ",
        "N ",
        "N  ",
        " N  ",
        "N\t",
        "#N ",
        "Step N: ",
        "step N. ",
        "Step N ",
        "Step N - ",
        "Line N: ",
        "N. = ",
        "(N) → ",
        "- ",
        "* ",
        "• ",
    ];
    for label in labels {
        let line =
            |(index, term): (usize, &&str)| label.replace('N', &(index + 1).to_string()) + term;
        let terms = ["square(minus(1, 3))", "square(1 - 3)", "square(-2)", "-2 * -2", "4"];
        let lines: Vec<_> = terms.iter().enumerate().map(line).collect();
        assert_eq!(
            counts(Applicative, &lines.join("\n")),
            [(1, 1), (1, 0), (1, 1), (1, 0)],
            "{label}"
        );
    }
    are_right(
        Applicative,
        &[
            "a) square(3) ~ b) 3 * 3 ~ c) 9",
            "(i) square(3) ~ (ii) 3 * 3 ~ iii. 9",
            "Q1. square(3) ~ 1b) 3 * 3 ~ ↓ ~ Therefore square(3) = 9",
            "Step 1 (given): square(3) ~ Step 2 (apply square): 3 * 3 ~ so 9",
            "square(3) ~ > 3 * 3 ~ > 9",
            "1. `square(3)` ~ 2. `9`",
            "square(3) ~ 1 3 * 3 ~ 2 9",
            "Applicative order ~ ------ ~ Reduction of square(3): ~ square(3) ~ Answer: 9",
            "1. factorial(2) ~ 2. 2 * factorial( ~ 1) ~ 3. 2",
        ],
    );
    ends(Applicative, &[("1. square(3) ~ 2. 3 * 4 ~ 3. 12", "2: substitution at 4")]);
}

#[test]
fn a_number_at_the_start_of_an_expression_is_no_numbering() {
    are_right(
        Applicative,
        &[
            "square(1.5) ~ 1.5 * 1.5 ~ 2.25",
            "square(2) ~ (2) * (2) ~ (4)",
            "minus(2, 1) ~ (2) - 1 ~ 1",
            "1 -1 ~ 0",
            "1. square(2.5) ~ 2. 2.5 * 2.5 ~ 3. 6.25",
            "twice(square) ~ (x) => square(square(x))",
        ],
    );
}

#[test]
fn notes_are_passed_over() {
    are_right(
        Applicative,
        &[
            "square(1 + 2) (given) ~ square(3) (since 1 + 2 is 3) ~ 3 * 3 (square's body) ~ 9 (arithmetic)",
            "square(1 + 2) [start] ~ square(3) [1 + 2 = 3] ~ 3 * 3 [x := 3] ~ 9 [3 * 3]",
            "square(1 + 2)   (1) ~ square(3)   (1 + 2) ~ 3 * 3 (square) [x=3] ~ 9 (3 steps)",
            "square(3) ~ (apply square) ~ = [by definition] 3 * 3 ~ [multiply] ~ = 9.",
            "square(3)  # start ~ 3 * 3    by definition of square ~ 9 ✓",
            "square(1 + 2) ~ square(3) by arithmetic ~ 9",
            "square(6) ~ 6 * 6 ~ 36  (arithmetic)",
            "twice (square) (2) ~ (x => square (square (x))) (2) ~ square (4) (inner call) ~ 16",
        ],
    );
    ends(
        Applicative,
        &[
            ("square(3) ~ 3 * 3 ~ 6 (arithmetic)", "3: arithmetic at 6"),
            ("square(1 + 2) ~ square(4) (add) ~ 16", "2: arithmetic at 4"),
            ("square(1 + 2) ~ square (4) ~ 16", "2: arithmetic at 4"),
            ("square(3) ~ (3 * 4) ~ 9", "2: substitution at 4"),
        ],
    );
}

#[test]
fn the_signs_of_mathematics_are_read_as_operators() {
    are_right(
        Applicative,
        &[
            "square(6) ~ 6 × 6 ~ 36",
            "square(6) ~ 6·6 ~ 36",
            "square(6) ~ 6 x 6 ~ 36",
            "minus(1, 7) ÷ 2 ~ (1 − 7) ÷ 2 ~ −6 ÷ 2 ~ –3",
            "1 ≤ 2 ∧ 3 ≠ 4 ~ true && 3 ≠ 4 ~ true",
            "twice(x ⇒ x × 2)(1) ~ 4",
            "“a” + “×” ~ \"a×\"",
        ],
    );
    ends(
        Applicative,
        &[
            ("square(6) ~ 6 × 7", "2: substitution at 7"),
            ("'×' + '' ~ '* '", "2: arithmetic at '* '"),
        ],
    );
}

#[test]
fn several_steps_may_share_a_line() {
    for joint in ["=", "->", "-->", "→", "⇒", "=>", "==>", "⟶", "≡"] {
        let work = ["square(1 + 2)", "square(3)", "3 * 3", "9"].join(&format!(" {joint} "));
        assert_eq!(counts(Applicative, &work), [(1, 0), (1, 1), (1, 0)], "{joint}");
    }
    are_right(
        Applicative,
        &[
            "square(3)=3*3=9",
            "square(3) = ~ 3 * ~ 3 = ... = 9",
            "square(1 + 2) = square(3) ~ square(3) = 3 * 3 ~ square(1 + 2) = 9",
            "twice(square) = x => square(square(x))",
            "twice(square) => y => square(square(y))",
            "factorial(1) = 1 === 1 ? 1 : 1 * factorial(1 - 1) = true ? 1 : ... = 1",
            "1 <= 2 = true",
            "2 * size = 2 * 2 = 4",
            "pair(1 + 1, null) = [2, null] = list(2)",
            "1. square(3) (start) = 3 × 3 [apply square] = 9",
            "twice(x => x + 1)(0) = g(g(0)) where g = x => x + 1 ~ = g(1) = 2",
        ],
    );
    ends(Applicative, &[("square(3) = 3 * 3 = 6", "1: arithmetic at 6")]);
}

#[test]
fn an_assignment_is_one_step() {
    let program = "let n = 1; const a = [0];";
    for work in ["n = n + 1\nn = 1 + 1 -> n = 2\n2", "a[0] = 1 + 1\n= a[0] = 2\n= 2"] {
        assert_eq!(describe(&check(program, "chapter=3", Applicative, work).ending), "value");
    }
}

#[test]
fn what_cannot_be_read_is_not_wrong_reasoning() {
    let works = [
        "square(3) ~ 3 ^ 2",
        "square(3) ~ 3²",
        "square(3) ~ 3(3)",
        "factorial(3) ~ 3 factorial(2)",
        "square(3) ~ done",
        "square(3) ~ 9 <- answer",
        "square(1 + 2) ~ square(3)[add]",
        "square(3) ~ x = 3",
        "square(3) ~ square (3 +)",
        "factorial(3) ~ 3 = 1 ? 1 : 3 * factorial(3 - 1)",
        "twice(square) ~ x -> square(square(x))",
        "factorial(3) = 3 * factorial(2) ~ factorial(2) = 2 * factorial(1)",
    ];
    for work in works {
        let ending = describe(&report(Applicative, work).ending);
        assert!(ending.starts_with("2: syntax"), "{work}: {ending}");
    }
}

#[test]
fn a_listing_may_have_its_first_line_at_the_margin() {
    let rows = " 1  «square(3)»    1 + 2 is 3\n 2  «3 * 3»        apply square: x := 3\n 3  9              3 * 3 is 9";
    let summary = "1 call, nothing deferred (3 steps)";
    are_right(
        Applicative,
        &[
            &format!("square(1 + 2)\n{rows}"),
            &format!("square(1 + 2)\n{}", rows.replace(['«', '»'], "")),
            &format!("square(1 + 2)\n    square(«1 + 2»)\n{rows}\n{summary}"),
            &format!("> :step square(1 + 2)\n    square(«1 + 2»)\n{rows}\n{summary}"),
            &format!("square(«1 + 2»)\n{}", rows.trim_start().replace("\n ", "\n")),
        ],
    );
    ends(
        Applicative,
        &[(&format!("square(1 + 2)\n{}", rows.replace("«3 *", "«4 *")), "3: substitution at 4")],
    );
}

#[test]
fn two_minus_signs_may_start_a_remark_or_go_on_with_a_term() {
    let program = format!("{PROGRAM} const negate = x => -x;");
    let remark = "1 + «negate(-7)»
 1  1 + «- -7»
        apply negate: x := -7
 2  «1 + 7»
        - -7 is 7
 3  8    1 + 7 is 8";
    let term = "    «square(2)»
    - -7
 1  «2 * 2»
    - -7    apply square: x := 2
 2  «4 - -7»    2 * 2 is 4
 3  11          4 - -7 is 11";
    let inside = "build_list(x => - -x, 1)\nbuild_list(… «- -0» …)\nlist(0)";
    for listing in [remark, &format!("    {remark}"), term, inside] {
        assert_eq!(describe(&check(&program, "chapter=2", Applicative, listing).ending), "value");
    }
}
