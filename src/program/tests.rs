use crate::testing::{language, link};

fn refusal(text: &str, header: &str) -> (String, Option<String>) {
    let error = link(text, language(header)).err().expect(text);
    (error.message.clone(), error.help.clone())
}

#[test]
fn an_undeclared_name_gets_the_likeliest_advice() {
    let help = |text, header| refusal(text, header).1;
    assert_eq!(help("acumulate;", "chapter=2").unwrap(), "did you mean `accumulate`?");
    assert_eq!(
        help("function f(total) { return totl; }", "chapter=1").unwrap(),
        "did you mean `total`?"
    );
    assert_eq!(help("sqrt(2);", "chapter=1").unwrap(), "did you mean `math_sqrt`?");
    assert_eq!(
        help("pair(1, 2);", "chapter=1").unwrap(),
        "chapter 2 brings `pair`; this is Source §1"
    );
    assert_eq!(help("const a = 1; b;", "chapter=1"), None);
}

#[test]
fn the_preludes_helpers_are_not_predeclared() {
    assert_eq!(refusal("reverse_onto;", "chapter=2").0, "`reverse_onto` is not declared");
}

#[test]
fn only_variables_can_be_assigned() {
    assert_eq!(
        refusal("map = 1;", "chapter=3").0,
        "`map` is predeclared, so it cannot be assigned"
    );
    assert_eq!(
        refusal("function f() {} f = 1;", "chapter=3").0,
        "`f` is a function, so it cannot be assigned"
    );
    assert!(
        refusal("for (let i = 0; (i = 1) < 1; i = 2) {}", "chapter=3")
            .0
            .starts_with("`i` counts this `for` loop")
    );
}

#[test]
fn a_program_takes_only_the_library_that_it_reaches() {
    let program = link("length(null);", language("chapter=4")).unwrap();
    let names: Vec<_> = program
        .library
        .iter()
        .map(|declaration| declaration.as_declaration().unwrap().0.name.to_string())
        .collect();
    assert_eq!(names, ["length", "length_from"]);
}
