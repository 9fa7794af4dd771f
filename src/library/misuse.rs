//! A fault inside a library function, told as a misuse of that function. The user has not written
//! the `head(xs)` or `f(x)` that failed, so a message about those would point away from the cause.

use super::help::{help, usual_cause};
use super::{Module, Predeclared, lookup_anywhere};
use crate::diagnostic::{Diagnostic, Phase};
use crate::runtime::{Fault, Sort, Test, wanted_arguments};
use crate::source::{Part, Span};
use crate::styled::counted;

/// `at` is the library's code that failed, and `place` the user's call that led there.
pub fn diagnose(fault: &Fault, at: &Span, place: &Span) -> Option<Diagnostic> {
    let named = place.text().split('(').next().and_then(lookup_anywhere);
    let failing = at.facts().and_then(|facts| lookup_anywhere(facts.owner?));
    // Every stream function goes through `stream_tail`, which says nothing about which one it was.
    let function = match failing {
        Some(row) if row.name == "stream_tail" => {
            named.filter(|row| is_for_streams(row)).or(failing)
        }
        _ => failing.or(named),
    }?;
    let (message, better_help) =
        retold(fault, at, function).unwrap_or_else(|| (fault.message(), None));
    let is_named = message.contains(&format!("`{}`", function.name));
    let mut diagnostic = Diagnostic::new(Phase::Runtime, place, message);
    if let Some(outer) =
        named.filter(|row| row.name != function.name).or((!is_named).then_some(function))
    {
        diagnostic =
            diagnostic.note(format!("this happened inside the library function `{}`", outer.name));
    }
    Some(diagnostic.help(better_help.unwrap_or_else(|| usage(function))))
}

/// A module checks its arguments itself, but not what the functions among them take or give.
pub fn diagnose_in_module(
    fault: &Fault,
    module: &str,
    at: &Span,
    place: &Span,
) -> Option<Diagnostic> {
    let module = Module::named(module).ok()?;
    let diagnostic = |message| Diagnostic::new(Phase::Runtime, place, message);
    Some(match fault {
        Fault::Refused { function, found, .. } => {
            let cause = usual_cause(found, "").map(str::to_owned);
            diagnostic(fault.message()).maybe_help(cause.or(module.export(function).map(usage)))
        }
        Fault::Arity { name, arity, given } => {
            let callee = name.as_ref().map_or("that".to_owned(), |name| format!("`{name}`"));
            let (given, wanted) = (counted(*given, "argument"), wanted_arguments(*arity));
            diagnostic(format!(
                "the module \"{}\" calls the function it is given with {given}, but {callee} takes {wanted}",
                module.name
            ))
        }
        _ => {
            let owner = at.facts().and_then(|facts| module.export(facts.owner?));
            let inside = owner
                .map_or(format!("the module \"{}\"", module.name), |row| format!("`{}`", row.name));
            diagnostic(fault.message())
                .note(format!("this happened inside {inside}"))
                .maybe_help(owner.map(usage))
        }
    })
}

fn usage(function: &Predeclared) -> String {
    let mut letters = function.help.trim_end_matches('.').chars();
    let initial: String = letters.next().into_iter().flat_map(char::to_lowercase).collect();
    format!("check the arguments of `{}`: {initial}{}", function.usage(), letters.as_str())
}

fn is_for_streams(function: &Predeclared) -> bool {
    function.parameters.split(", ").any(|parameter| parameter == "s")
}

/// The message, and a help if there is a better one than the function's description.
fn retold(fault: &Fault, at: &Span, function: &Predeclared) -> Option<(String, Option<String>)> {
    let (name, code) = (function.name, at.text());
    let sequence = if is_for_streams(function) { "stream" } else { "list" };
    let takes_function = matches!(function.parameters.split(',').next(), Some("f" | "pred"));
    let calls_tail = at.part() == Some(Part::CallsTail);
    let calls_argument = at.part() == Some(Part::CallsArgument);
    let order = format!("the function comes first: `{}`", function.usage());
    Some(match fault {
        Fault::NotFunction(found, _) if calls_tail => (
            format!("the tail of a stream must be a function, but this one is {found}"),
            Some("delay the tail, as in `pair(1, () => rest)`; `list_to_stream` makes a stream of a list".to_owned()),
        ),
        Fault::NotFunction(found, _) if calls_argument => (
            format!("`{name}` needs a function, but got {found}"),
            Some(match found.sort {
                Sort::Data => order,
                _ => order + "; pass the function itself, without calling it",
            }),
        ),
        Fault::Operands { left, .. } if takes_function && left.sort == Sort::Function => {
            (format!("`{name}` needs a number as its second argument, but got {left}"), Some(order))
        }
        Fault::Operands { left, right, .. } if at.part() != Some(Part::ComparesElements) => {
            let found = if left.sort == Sort::Number { right } else { left };
            (format!("`{name}` needs a number, but got {found}"), None)
        }
        Fault::Arity { name: callee, arity, given } if calls_tail || calls_argument => {
            let role = if calls_tail { "the stream's tail" } else { "the function it is given" };
            let callee = callee.as_ref().map_or("that".to_owned(), |callee| format!("`{callee}`"));
            let (given, wanted) = (counted(*given, "argument"), wanted_arguments(*arity));
            (format!("`{name}` calls {role} with {given}, but {callee} takes {wanted}"), None)
        }
        Fault::NotBoolean(Test::Condition, found) if calls_argument => (
            format!("`{name}` needs a function that returns a boolean, but it returned {found}"),
            help(fault, code),
        ),
        Fault::Argument { function: "head" | "tail", found, .. } if !calls_argument => {
            let message = match found.sort {
                Sort::Null => format!("`{name}` ran past the end of the {sequence}"),
                _ => format!("`{name}` needs a {sequence}, but found {found} where a pair or null should be"),
            };
            let help = match found.sort {
                Sort::Function if found.is_delay && !is_for_streams(function) => {
                    Some("if this is a stream, use the functions that start with `stream_`".to_owned())
                }
                Sort::Null if name.ends_with("_ref") => {
                    Some("positions are whole numbers, from 0 to one less than the length".to_owned())
                }
                Sort::Function if takes_function => Some(order),
                Sort::Function | Sort::Undefined => help(fault, code),
                _ => None,
            };
            (message, help)
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::{TestHost, language, link, on_stepper, on_vm};

    #[track_caller]
    fn check(header: &str, text: &str, line: usize, start: &str) {
        let program = link(text, language(header)).unwrap();
        for engine in [on_vm, on_stepper] {
            let error = engine(&program, TestHost::patient()).unwrap().outcome.unwrap_err();
            assert!(error.0 == line && error.1.starts_with(start), "{text}: {error:?}");
        }
    }

    #[test]
    fn the_function_that_was_misused_is_named() {
        for (text, start) in [
            ("map(length, list(1));", "`length` needs a list"),
            ("map(head, list(1));", "`head` needs a pair"),
            ("list_ref(list(1), '1');", "`list_ref` needs a number, but got the string"),
            ("enum_list(1, null);", "`enum_list` needs a number, but got null"),
            ("reverse(1);", "`reverse` needs a list"),
            ("remove_all(1, 2);", "`remove_all` needs a list"),
            ("list_to_stream(1);", "`list_to_stream` needs a list"),
            ("stream_ref(stream(1), 1);", "`stream_ref` ran past the end of the stream"),
            ("stream_length(pair(1, x => x));", "`stream_length` calls the stream's tail with 0"),
            ("build_stream(1, 2);", "`build_stream` needs a function"),
        ] {
            check("chapter=3", text, 1, start);
        }
    }

    #[test]
    fn a_library_thunk_that_needs_itself_is_placed_at_the_call_that_made_it() {
        let text = "const b = x =>\nstringify(f);\nconst f = build_list(b, 2);\nf;";
        check("variant=lazy", text, 3, "this delayed value needs itself");
    }
}
