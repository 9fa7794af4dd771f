use std::collections::BTreeMap;

use proptest::prelude::*;

use super::{Doubt, Ending, Exploration, Outcome, Schedule, Scheduler, explore};
use crate::cse::tests::loaded;
use crate::testing::{TestHost, seeded};

const HEADER: &str = "variant=concurrent";

fn explored(text: &str) -> Exploration {
    explore(loaded(text, HEADER), Some(20_000), &mut TestHost::patient())
}

/// The ending, the values of the variables, and the output.
type Seen = (Ending, Vec<String>, String);

fn seen(Outcome { ending, variables, output, .. }: &Outcome) -> Seen {
    (
        *ending,
        variables.iter().map(|(_, value)| value.clone().unwrap_or_default()).collect(),
        output.clone(),
    )
}

fn replayed(text: &str, schedule: &Schedule) -> Seen {
    let (mut machine, mut host) = (loaded(text, HEADER), TestHost::patient());
    let mut scheduler = Scheduler::new(Some(&schedule.to_string().parse().unwrap()));
    machine.start_threads(&mut host);
    scheduler.run(&mut machine, &mut host, |_| {}).unwrap();
    let variables = machine.variables(&mut host).unwrap().into_iter();
    let values = variables.map(|(_, value)| value.unwrap_or_default()).collect();
    (scheduler.ending(&machine).0, values, host.output)
}

/// Each outcome as its ending and its variables. Its schedule must give it again.
#[track_caller]
fn check(text: &str, expected: &[&str]) -> Exploration {
    let found = explored(text);
    let describe = |outcome: &Outcome| {
        assert_eq!(replayed(text, &outcome.schedule), seen(outcome));
        format!("{} {}", outcome.ending.name(), seen(outcome).1.join(" ")).trim().to_owned()
    };
    let mut outcomes: Vec<_> = found.outcomes.iter().map(describe).collect();
    outcomes.sort();
    assert_eq!(
        (outcomes, found.doubt),
        (expected.iter().map(|text| text.to_string()).collect(), None)
    );
    found
}

#[test]
fn private_work_is_no_point_of_choice() {
    let text = "let n = 0; const last = 30; \
        function work() { let k = 0; const p = pair(0, 0); const add = x => k = k + x; \
            for (let i = 1; i <= last; i = i + 1) { add(i); } set_head(p, k); return head(p); } \
        concurrent_execute(() => { const k = work(); n = k; }, () => { const k = work(); n = -k; });";
    assert_eq!(check(text, &["finished -465", "finished 465"]).states, 3);
}

#[test]
fn an_object_is_shared_from_when_it_is_published() {
    let text = "let box = null; let got = 0; concurrent_execute(\
        () => { const p = pair(1, 0); box = p; set_head(p, 2); }, \
        () => { const p = box; got = is_null(p) ? 0 : head(p); });";
    check(text, &["finished [2, 0] 0", "finished [2, 0] 1", "finished [2, 0] 2"]);
}

#[test]
fn a_closures_variable_is_shared_by_the_threads_that_hold_it() {
    let text = "let last = 0; function start(n) { const bump = () => { last = n = n + 1; }; \
        concurrent_execute(bump, bump); } start(0);";
    check(text, &["finished 1", "finished 2"]);
}

#[test]
fn a_thread_may_read_a_name_before_its_declaration() {
    check("concurrent_execute(() => late); const late = 1;", &["error", "finished"]);
}

#[test]
fn other_threads_may_run_before_an_error() {
    let text = "let n = 0; concurrent_execute(() => head(null), () => { n = 1; });";
    check(text, &["error 0", "error 1"]);
}

#[test]
fn every_way_of_spinning_ends() {
    for acquire in [
        "return test_and_set(lock) ? acquire() : true;",
        "while (test_and_set(lock)) {}",
        "if (test_and_set(lock)) { acquire(); }",
    ] {
        let start =
            format!("let n = 0; const lock = list(false); function acquire() {{ {acquire} }}");
        let threads = |release| {
            format!(
                "{start} const f = () => {{ acquire(); n = n + 1; {release} }}; concurrent_execute(f, f);"
            )
        };
        check(&threads("clear(lock);"), &["finished 2"]);
        check(&threads(""), &["deadlock 1"]);
    }
}

#[test]
fn a_private_endless_loop_starves_nobody() {
    let text = "let n = 0; concurrent_execute(() => { while (true) {} }, () => { n = 1; });";
    let found = explored(text);
    assert_eq!(
        found.outcomes.iter().map(seen).collect::<Vec<_>>(),
        [(Ending::Deadlock, vec!["1".to_owned()], String::new())]
    );
}

#[test]
fn endless_change_is_no_deadlock() {
    let found =
        check("let on = true; concurrent_execute(() => { while (true) { on = !on; } });", &[]);
    assert!(found.endless.is_some());
}

#[test]
fn a_search_that_is_cut_short_says_so() {
    let text = "let n = 0; let go = true; \
        concurrent_execute(() => { while (go) { n = n + 1; } }, () => { go = false; });";
    let found = explore(loaded(text, HEADER), Some(100), &mut TestHost::patient());
    assert_eq!(found.doubt, Some(Doubt::TooManyStates));
    assert!(
        found.outcomes.len() > 5
            && found.outcomes.iter().all(|outcome| outcome.ending == Ending::Finished)
    );
    assert_eq!(explored("math_random();").doubt, Some(Doubt::Chance));
}

/// A statement of a thread, over the variables `x` and `y`, the head of `p`, and two locks.
#[derive(Clone, Copy, Debug)]
enum Statement {
    Add { to: usize, from: usize, amount: i64 },
    Multiply { to: usize, by: usize },
    Display(usize),
    FailIfOdd(usize),
    Acquire(usize),
    Release(usize),
}

/// What one turn does. Each thread has an accumulator.
#[derive(Clone, Copy)]
enum Atom {
    Load(usize),
    MultiplyBy(usize),
    Store { to: usize, plus: i64 },
    Display,
    FailIfOdd,
    Acquire(usize),
    Release(usize),
}

impl Statement {
    fn text(self) -> String {
        let read = |place: usize| ["x", "y", "head(p)"][place];
        let write = |place, value: String| match place {
            2 => format!("set_head(p, {value});"),
            _ => format!("{} = {value};", read(place)),
        };
        match self {
            Statement::Add { to, from, amount } => write(to, format!("{} + {amount}", read(from))),
            Statement::Multiply { to, by } => write(to, format!("{} * {}", read(to), read(by))),
            Statement::Display(place) => format!("display({});", read(place)),
            Statement::FailIfOdd(place) => {
                format!("if ({} % 2 === 1) {{ error(1); }}", read(place))
            }
            Statement::Acquire(lock) => format!("while (test_and_set(lock{lock})) {{}}"),
            Statement::Release(lock) => format!("clear(lock{lock});"),
        }
    }

    fn atoms(self) -> Vec<Atom> {
        match self {
            Statement::Add { to, from, amount } => {
                vec![Atom::Load(from), Atom::Store { to, plus: amount }]
            }
            Statement::Multiply { to, by } => {
                vec![Atom::Load(to), Atom::MultiplyBy(by), Atom::Store { to, plus: 0 }]
            }
            Statement::Display(place) => vec![Atom::Load(place), Atom::Display],
            Statement::FailIfOdd(place) => vec![Atom::Load(place), Atom::FailIfOdd],
            Statement::Acquire(lock) => vec![Atom::Acquire(lock)],
            Statement::Release(lock) => vec![Atom::Release(lock)],
        }
    }
}

#[derive(Clone)]
struct World<'a> {
    places: [i64; 3],
    locks: [bool; 2],
    output: String,
    threads: Vec<(&'a [Atom], i64)>,
    turns: usize,
}

/// Follows every interleaving to its end, and merges nothing. A thread waits for a lock without spinning.
fn enumerate(world: &World, fewest_turns: &mut BTreeMap<Seen, usize>) {
    let mut end = |world: &World, ending| {
        let [x, y, head] = world.places;
        let values = vec![x.to_string(), y.to_string(), format!("[{head}, null]")];
        let fewest =
            fewest_turns.entry((ending, values, world.output.clone())).or_insert(usize::MAX);
        *fewest = world.turns.min(*fewest);
    };
    let (mut successors, mut can_move) = (Vec::new(), false);
    for (thread, &(atoms, held)) in world.threads.iter().enumerate() {
        let Some((atom, mut rest)) = atoms.split_first() else { continue };
        let (mut next, mut held) = (World { turns: world.turns + 1, ..world.clone() }, held);
        match *atom {
            Atom::Acquire(lock) if world.locks[lock] => continue,
            Atom::Acquire(lock) => next.locks[lock] = true,
            Atom::Release(lock) => next.locks[lock] = false,
            Atom::Load(place) => held = world.places[place],
            Atom::MultiplyBy(place) => held *= world.places[place],
            Atom::Store { to, plus } => next.places[to] = held + plus,
            Atom::Display => next.output += &format!("{held}\n"),
            Atom::FailIfOdd => end(&next, Ending::Error),
        }
        if matches!(rest.first(), Some(Atom::FailIfOdd)) && held % 2 == 0 {
            rest = &rest[1..];
        }
        (can_move, next.threads[thread]) = (true, (rest, held));
        successors.extend((!matches!(atom, Atom::FailIfOdd)).then_some(next));
    }
    if !can_move {
        let has_finished = world.threads.iter().all(|(atoms, _)| atoms.is_empty());
        end(world, if has_finished { Ending::Finished } else { Ending::Deadlock });
    }
    successors.iter().for_each(|next| enumerate(next, fewest_turns));
}

fn threads() -> impl Strategy<Value = Vec<Vec<Statement>>> {
    let (place, lock) = (|| 0..3usize, || 0..2usize);
    let statement = prop_oneof![
        4 => (place(), place(), 1..3i64).prop_map(|(to, from, amount)| Statement::Add { to, from, amount }),
        2 => (place(), place()).prop_map(|(to, by)| Statement::Multiply { to, by }),
        2 => place().prop_map(Statement::Display),
        1 => place().prop_map(Statement::FailIfOdd),
        3 => lock().prop_map(Statement::Acquire),
        2 => lock().prop_map(Statement::Release),
    ];
    let thread = |most| prop::collection::vec(statement.clone(), 1..=most);
    // Threads that are alike are merged by their symmetry.
    prop_oneof![
        prop::collection::vec(thread(3), 2),
        prop::collection::vec(thread(1), 3),
        thread(3).prop_map(|twin| vec![twin.clone(), twin]),
        (thread(1), thread(2)).prop_map(|(twin, other)| vec![twin.clone(), other, twin]),
    ]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_outcomes_are_those_of_plain_enumeration(threads in threads()) {
        let lambda = |thread: &Vec<Statement>| format!("() => {{ {} }}", thread.iter().map(|each| each.text()).collect::<String>());
        let text = format!(
            "let x = 0; let y = 0; let p = null; x = 2; y = 3; const lock0 = list(false); const lock1 = list(false); \
             p = list(0); set_head(p, 4); (p => concurrent_execute({}))(p);",
            threads.iter().map(lambda).collect::<Vec<_>>().join(", "),
        );
        let atoms: Vec<Vec<_>> = threads.iter().map(|thread| thread.iter().flat_map(|each| each.atoms()).collect()).collect();
        let threads = atoms.iter().map(|atoms| (&atoms[..], 0)).collect();
        let mut expected = BTreeMap::new();
        enumerate(&World { places: [2, 3, 4], locks: [false; 2], output: String::new(), threads, turns: 0 }, &mut expected);
        let found = explored(&text);
        prop_assert_eq!((found.doubt, found.outcomes.len()), (None, expected.len()), "{}", text);
        for outcome in &found.outcomes {
            let (fewest, turns) = (expected.get(&seen(outcome)), outcome.schedule.turns().count());
            // A deadlock is certain before the threads have all come to wait.
            let is_shortest = |fewest: &usize| turns == *fewest || (turns < *fewest && outcome.ending == Ending::Deadlock);
            prop_assert!(fewest.is_some_and(is_shortest), "{:?} in {}", outcome, text);
            prop_assert_eq!(replayed(&text, &outcome.schedule), seen(outcome), "{}", text);
        }
    }
}

/// The line and the message of each outcome that is an error.
fn errors(text: &str) -> Vec<(usize, String)> {
    let found = explored(text);
    let reports = found.outcomes.iter().filter_map(|outcome| outcome.report.as_ref());
    let mut errors: Vec<_> =
        reports.map(|report| (report.span.position().line, report.message.clone())).collect();
    errors.sort();
    assert_eq!(found.doubt, None);
    errors
}

#[test]
fn different_errors_are_different_outcomes() {
    assert_eq!(
        errors("concurrent_execute(() => error('A'), () => head(null));"),
        [(1, "\"A\"".to_owned()), (1, "`head` needs a pair, but got null".to_owned())]
    );
    // The thread reads 1 or 2, and the error comes when `cell` is 1 again.
    let reads = "const cell = [1]; concurrent_execute(() => error(cell[0]), () => { cell[0] = 2; cell[0] = 1; });";
    assert_eq!(errors(reads), [(1, "1".to_owned()), (1, "2".to_owned())]);
    assert_eq!(errors("const f = () => error('A'); concurrent_execute(f, f);").len(), 1);
}

#[test]
fn errors_that_read_the_same_differ_by_their_values() {
    for fails in ["error", "(xs => xs + 1)", "(xs => xs(1))"] {
        let text = format!(
            "concurrent_execute(() => {fails}(enum_list(1, 120)), () => {fails}(enum_list(1, 130)));"
        );
        assert_eq!(errors(&text).len(), 2, "{fails}");
    }
}

#[test]
fn threads_of_the_same_text_fail_each_on_its_own_line() {
    let thread = "() => { x = x + 1; if (x === 2) { error(2); } }";
    let text = format!("let x = 0; concurrent_execute(\n{thread},\n{thread});");
    assert_eq!(errors(&text), [(2, "2".to_owned()), (3, "2".to_owned())]);
}

#[test]
fn outcomes_are_compared_as_values() {
    for (first, second, outcomes) in [
        ("enum_list(1, 120)", "enum_list(1, 130)", 2),
        ("enum_list(1, 120)", "build_list(i => i + 1, 120)", 1),
        ("adder(1)", "adder(2)", 2),
        ("adder(1)", "adder(3 - 2)", 1),
        ("twice(list(1))", "pair(list(1), list(1))", 2),
        ("ring(1)", "ring(1)", 1),
        ("0", "-0", 2),
        ("0 / 0", "-NaN", 1),
    ] {
        let text = format!(
            "const adder = n => y => y + n; const twice = p => pair(p, p); \
            function ring(n) {{ const p = list(n); set_tail(p, p); return p; }} \
            let x = 1; concurrent_execute(() => x = {first}, () => x = {second});"
        );
        assert_eq!(explored(&text).outcomes.len(), outcomes, "{first} and {second}");
    }
}
