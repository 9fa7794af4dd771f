//! Verdicts that were worked out by hand. Marks rest on them.

use super::Process::{self, Iterative, None, Recursive};
use crate::stepper::{Order, Rules, Settings, Stepper};
use crate::testing::{TestHost, language, link};

const SHARED: &str = "
const compose = (f, g) => x => f(g(x));
const inc = x => x + 1;
const add = (a, b) => a + b;
const same = x => x;
const unless = (c, usual, other) => c ? other : usual;
const sum = (f, n, total) => n === 0 ? total : sum(f, n - 1, total + f(n));
";

/// Each has the same verdict in every order.
const IN_EVERY_ORDER: [(&str, Process); 27] = [
    // No call leads to another of its function.
    ("inc(inc(1));", None),
    ("inc(1) + inc(2);", None),
    ("const q = x => inc(inc(x)); q(q(1));", None),
    ("const f = n => n === 1 ? 1 : n * f(n - 1); f(1);", None),
    // These functions share a text, but all were made before the first was called.
    ("compose(inc, compose(inc, compose(inc, inc)))(0);", None),
    ("const c = f => compose(inc, f); c(c(c(c(c(c(c(c(c(c(c(c(inc))))))))))))(0);", None),
    ("const twice = f => x => f(f(x)); twice(twice(inc))(0);", None),
    // A call leads to another of its function, and does not wait on it.
    ("const f = (n, p) => n === 0 ? p : f(n - 1, n * p); f(3, 1);", Iterative),
    ("const f = n => n === 0 || f(n - 1); f(3);", Iterative),
    ("const f = n => n === 0 ? 0 : f(add(n, -1)); 1 + f(2);", Iterative),
    ("const e = n => n === 0 || o(n - 1); const o = n => n !== 0 && e(n - 1); e(2);", Iterative),
    ("const f = (n, k) => n === 0 ? k(1) : f(n - 1, x => k(n * x)); f(3, same);", Iterative),
    (
        "function f(n) { function go(i) { return i === n ? i : go(i + 1); } return go(0); } f(2);",
        Iterative,
    ),
    ("(f => f(f))(f => n => n === 0 ? 1 : f(f)(n - 1))(2);", Iterative),
    (
        "const hop = g => n => n === 0 ? 0 : g()(n - 1); const a = hop(() => b); const b = hop(() => a); a(3);",
        Iterative,
    ),
    // The inner sum is the callback's own work.
    ("sum(i => sum(j => i * j, 2, 0), 2, 0);", Iterative),
    // A call waits on another of its function.
    ("const f = n => n === 1 ? 1 : n * f(n - 1); f(2);", Recursive),
    ("const f = n => n < 2 ? n : f(n - 1) + f(n - 2); f(2);", Recursive),
    ("const f = n => n === 0 ? 0 : g(n); const g = n => 1 + f(n - 1); f(1);", Recursive),
    ("const f = n => n === 0 ? 0 : add(1, f(n - 1)); f(1);", Recursive),
    ("function f(n) { const r = n === 0 ? 0 : f(n - 1); return r; } f(1);", Recursive),
    ("const f = n => n === 0 ? true : f(n - 1) && true; f(1);", Recursive),
    ("const f = n => n === 0 ? 0 : n === 2 ? 1 + f(1) : f(n - 1); f(4);", Recursive),
    ("const f = (g, n) => n === 0 ? 0 : 1 + g(g, n - 1); f(f, 1);", Recursive),
    // Two functions of one text call each other in a ring.
    (
        "const hop = g => n => n === 0 ? 0 : 1 + g()(n - 1); const a = hop(() => b); const b = hop(() => a); a(3);",
        Recursive,
    ),
    // The inner function has the outer one's text, and was made during its call.
    ("(f => f(f))(f => n => n === 0 ? 1 : n * f(f)(n - 1))(2);", Recursive),
    ("const make = () => n => n === 0 ? 0 : 1 + make()(n - 1); make()(1);", Recursive),
];

/// These would never end in applicative order.
const DELAYED: [(&str, Process); 4] = [
    // A call is not over while the thunk that it returned is being forced.
    ("const f = n => unless(n === 1, n * f(n - 1), 1); f(3);", Recursive),
    ("const f = n => same(unless(n === 0, 1 + f(n - 1), 0)); f(1);", Recursive),
    ("const f = n => unless(n === 1, n * f(n - 1), 1); f(1);", None),
    // Each pair has been returned before its tail is asked for.
    ("const from = n => pair(n, from(n + 1)); head(tail(tail(from(1))));", Iterative),
];

const WITH_STATE_OR_LIBRARY: [(&str, Process); 6] = [
    ("let n = 2; while (n > 0) { n = n - 1; }", Iterative),
    ("let n = 0; while (n > 0) { n = n - 1; }", None),
    ("function f(n) { for (let i = 0; i < n; i = i + 1) { f(i); } } f(1);", Recursive),
    // The library decides only if nothing of the user's repeats.
    ("append(list(1), null);", Recursive),
    ("length(list(1, 2));", None),
    ("const f = (n, xs) => n === 0 ? xs : f(n - 1, map(same, xs)); f(2, list(1, 2));", Iterative),
];

#[track_caller]
fn check(cases: &[(&str, Process)], header: &str, orders: &[Order]) {
    let mut wrong = Vec::new();
    for (&(text, expected), &order) in
        cases.iter().flat_map(|case| orders.iter().map(move |order| (case, order)))
    {
        let (program, host) =
            (link(&format!("{SHARED}{text}"), language(header)).unwrap(), &mut TestHost::patient());
        let rules = Rules { order, library: false, simplify: false };
        let mut stepper = Stepper::new(
            &program,
            Option::None,
            Settings { rules, ..Settings::plain(program.language) },
            host,
        );
        while stepper.step(host) {}
        assert!(stepper.is_finished(), "{text}");
        let actual = stepper.statistics().process();
        wrong.extend((actual != expected).then_some((text, order, actual)));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_process_has_the_same_name_in_every_order() {
    check(&IN_EVERY_ORDER, "chapter=2", &[Order::Applicative, Order::Normal, Order::Lazy]);
}

#[test]
fn a_call_waits_while_the_thunk_that_it_returned_is_forced() {
    check(&DELAYED, "chapter=2", &[Order::Normal, Order::Lazy]);
}

#[test]
fn loops_are_iterative_and_the_library_decides_only_if_nothing_else_repeats() {
    check(&WITH_STATE_OR_LIBRARY, "chapter=3", &[Order::Applicative]);
}
