//! What to do about a fault, in the library's terms.

use super::lookup;
use crate::runtime::{Callee, DelayedChain, Fault, Found, Halt, Sort};
use crate::source::Span;
use crate::styled::shortened;
use crate::syntax::{is_name, matching_bracket};
use crate::term::{Binary, Value};

/// `code` is the text that failed.
pub fn help(fault: &Fault, code: &str) -> Option<String> {
    if let Some(help) = about_the_left_part(fault, code) {
        return Some(help);
    }
    let name = match fault {
        Fault::TooEarly(name) => Some(&**name),
        Fault::NotFunction(_, callee) => callee.written.as_ref().map(Span::text),
        _ => None,
    };
    match name.and_then(lookup).map(|(_, row)| row) {
        Some(row) if matches!(row.value(), Some(Value::Number(_))) && code.contains('(') => {
            Some(format!("`{}` is a number: use it without parentheses", row.name))
        }
        Some(row) => Some(format!(
            "your `{0}` hides the library's `{0}` here; to use both, give yours another name",
            row.name
        )),
        None => match fault {
            Fault::NotFunction(found, callee) => about_the_callee(found, callee, code),
            Fault::ChainTooLong(chain) => Some(about_the_chain(chain)),
            _ => general_help(fault, code).map(str::to_owned),
        },
    }
}

/// Says what the callee's value is, and then what may have been meant.
fn about_the_callee(found: &Found, callee: &Callee, code: &str) -> Option<String> {
    let remedy = match found.sort {
        Sort::Number if code.ends_with("()") => {
            Some("to use the number itself, leave out the `()`")
        }
        Sort::Number if callee.may_be_factor && callee.written.is_none() => {
            Some("a product needs `*`, as in `2 * (x + 1)`")
        }
        Sort::Number if callee.may_be_factor => Some("for a product, write `*`"),
        Sort::Undefined => usual_cause(found, code),
        _ => None,
    };
    let written = callee.written.as_ref().filter(|span| !span.is_library()).map(Span::text);
    let Some(written) = written.filter(|written| **written != *found.brief) else {
        return remedy.map(str::to_owned);
    };
    let passing =
        is_name(written).then_some("to pass a function, write its name without calling it");
    let fact = format!("`{}` is {} here", shortened(written, 40), found.brief);
    Some(remedy.or(passing).map_or(fact.clone(), |remedy| format!("{fact}; {remedy}")))
}

pub fn about_the_chain(chain: &DelayedChain) -> String {
    let span = chain.expression.span();
    let code = shortened(span.text(), 40);
    match span.is_library() {
        true => "force the earlier values first, so that each finds the one before it computed"
            .to_owned(),
        false => format!(
            "an argument is delayed until it is needed, but a constant is computed at once: \
             declare `const next = {code};` and pass `next`"
        ),
    }
}

/// For `f(...)` or `a[...]`, when `f` or `a` is not what it should be.
fn about_the_left_part(fault: &Fault, code: &str) -> Option<String> {
    let (Fault::NotFunction(found, _) | Fault::NotArray(found)) = fault else { return None };
    let (left, right) = code.split_at(matching_bracket(code, code.len())?);
    if left.trim_end_matches([' ', '\t']).ends_with('\n') {
        let bracket = right.get(..1)?;
        return Some(format!(
            "a `;` is probably missing: without it, a line that starts with `{bracket}` continues the line before"
        ));
    }
    let left = left.trim_end();
    (found.sort == Sort::Undefined && left.ends_with(']')).then(|| {
        format!("`{}` is past the end of its array, or was never set", shortened(left, 40))
    })
}

fn general_help(fault: &Fault, code: &str) -> Option<&'static str> {
    match fault {
        Fault::Argument { function: "concurrent_execute", .. } => {
            Some("give each thread its work as a function, as in `() => withdraw(10)`")
        }
        Fault::Operands { operator, left, right } => {
            let has = |sort| left.sort == sort || right.sort == sort;
            let equality = matches!(operator, Binary::Equal | Binary::NotEqual);
            match operator {
                _ if equality && has(Sort::Null) => Some("test for the empty list with `is_null`"),
                _ if equality && has(Sort::Undefined) => {
                    Some("test for undefined with `is_undefined`")
                }
                _ if equality && has(Sort::Data) => Some("compare lists with `equal`"),
                _ if equality && has(Sort::Boolean) => {
                    Some("a boolean is a condition already: write `b` or `!b`")
                }
                _ if operator.is_comparison() && left.sort == Sort::Boolean => {
                    Some("comparisons do not chain: write `a < b && b < c`")
                }
                Binary::Add if has(Sort::String) && (has(Sort::Number) || has(Sort::Data)) => {
                    Some("turn a value into a string with `stringify`")
                }
                _ => usual_cause(left, code).or(usual_cause(right, code)),
            }
        }
        Fault::NotBoolean(_, found) if found.sort == Sort::Function && found.is_nameless => {
            Some("`=>` makes a function; to compare, write `>=`")
        }
        Fault::NotBoolean(_, found)
            if found.sort == Sort::Number && (code.contains("||") || code.contains("&&")) =>
        {
            Some("each side of `||` and `&&` must be a whole test, as in `x === 1 || x === 2`")
        }
        Fault::NotBoolean(_, found) if found.sort == Sort::Number => {
            Some("compare it, as in `n !== 0` or `n === 2`; a single `=` does not compare")
        }
        Fault::NotBoolean(_, found) if matches!(found.sort, Sort::Null | Sort::Data) => {
            Some("test for the empty list with `is_null`")
        }
        Fault::Argument { function: "head" | "tail", found, .. } if found.sort == Sort::Null => {
            Some(
                "null is the empty list, which has no head and no tail; test for it with `is_null` first",
            )
        }
        Fault::NotArray(found) if found.sort == Sort::String => {
            Some("`char_at(s, i)` gives a string's characters")
        }
        Fault::Negation(found) | Fault::NotBoolean(_, found) | Fault::Argument { found, .. } => {
            usual_cause(found, code)
        }
        Fault::TooEarly(_) => Some(
            "a name has no value until its declaration has finished, and functions are no exception",
        ),
        Fault::TooDeep | Fault::StackFull => {
            Some("check that there is a base case, and that each call gets closer to it")
        }
        Fault::Halt(Halt::Memory { .. }) => {
            Some("look for a recursion or a structure that never ends, or raise `--max-memory`")
        }
        _ => None,
    }
}

/// The usual cause of meeting such a value where it does not belong.
pub fn usual_cause(found: &Found, code: &str) -> Option<&'static str> {
    match found.sort {
        Sort::Undefined if code.contains(']') => {
            Some("an array element that was never set, or is past the end, is undefined")
        }
        Sort::Function => Some("to use a function's result, call it: `f(...)`"),
        Sort::Undefined => Some("a function that ends without `return` gives undefined"),
        _ => None,
    }
}
