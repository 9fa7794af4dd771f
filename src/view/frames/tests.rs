//! Pictures are read here as a student would read them: by following their lines.

use proptest::prelude::*;
use unicode_width::UnicodeWidthChar;

use super::diagram::{Diagram, Held, Pointee, function_label};
use super::layout;
use super::stepper::FrameStepper;
use super::{Job, Selection};
use crate::cse::Machine;
use crate::testing::{Features, TestHost, language, link, programs, seeded};
use crate::view::drawing::Medium;
use crate::view::steps::{Granularity, StepOptions, Steppable};

const ACCOUNT: &str = "
    function make_account(balance) {
        function withdraw(amount) { balance = balance - amount; return balance; }
        function deposit(amount) { balance = balance + amount; return balance; }
        function dispatch(m) { return m === 'withdraw' ? withdraw : deposit; }
        return dispatch;
    }
    const acc = make_account(50);
    acc('deposit')(40);
    const other = make_account(100);
    other('withdraw')(60);";

const SQRT: &str = "
    function sqrt(x) {
        function is_good_enough(guess) { return math_abs(guess * guess - x) < 0.001; }
        function improve(guess) { return (guess + x / guess) / 2; }
        function sqrt_iter(guess) { return is_good_enough(guess) ? guess : sqrt_iter(improve(guess)); }
        return sqrt_iter(1);
    }
    sqrt(2);";

/// More than fits, of everything.
const CROWDS: [&str; 6] = [
    "const counter = n => () => n; const a = counter(1); const b = counter(2); const c = counter(3);
     const d = counter(4); const e = counter(5); const all = list(a, b, c, d, e); map(f => f(), all);",
    "const xs = enum_list(1, 100); const ys = tail(xs); set_head(ys, xs); const wide = [xs, 1, 2, 3, 4,
     5, 6, 7, 8, 9, 10, 11, () => 1, ys]; const count = l => is_null(l) ? 0 : 1 + count(tail(l)); count(xs);",
    "const f = a => b => c => d => e => g => h => i => j => k => l => m => n => a;
     const deep = f(1)(2)(3)(4)(5)(6)(7)(8)(9)(10)(11)(12); deep(13);",
    "function a() { return b; } function b() { return c; } function c() { return 1; } function d() { return 1; }
     function e() { return 1; } function f() { return 1; } function g(h) { return h(); } const z = g(g(a));",
    "const a_name_that_is_far_too_long_for_any_frame_to_hold_it_whole = '日本語日本語日本語日本語日本語日本語';
     const and_another_name_that_is_just_as_much_too_long_for_it = x => y => 1 / 3 / x;
     and_another_name_that_is_just_as_much_too_long_for_it(1e300)(-1e-300 / 3);",
    "const from = n => pair(n, () => from(n + 1)); const s = from(1); eval_stream(s, 40);",
];

type RowAndColumn = (usize, usize);

/// A picture, by row and column.
struct Grid(Vec<Vec<char>>);

/// The first steps of a program.
fn steps(text: &str, most: usize) -> Vec<FrameStepper> {
    let program = link(text, language("chapter=3")).unwrap();
    let (earlier, options) = (Machine::new(program.language), StepOptions::default());
    let mut stepper =
        Job { earlier: &earlier, program: &program, options: &options, width: 80 }.start();
    let (mut steps, mut host) = (vec![stepper.clone()], TestHost::impatient());
    while steps.len() < most && stepper.step(&mut host) {
        steps.extend((stepper.granularity() > Granularity::Transition).then(|| stepper.clone()));
    }
    steps
}

impl Grid {
    fn of(diagram: &Diagram, width: usize, selection: &Selection) -> Grid {
        let rows = layout::figure(diagram, Medium::Terminal, width, selection).drawing.rows();
        let columns = |letter: char| std::iter::repeat_n(letter, letter.width().unwrap_or(0));
        Grid(rows.iter().map(|row| row.text().chars().flat_map(columns).collect()).collect())
    }

    fn text(&self) -> String {
        self.0.iter().flat_map(|row| row.iter().chain(['\n'].iter())).collect()
    }

    fn at(&self, (row, column): RowAndColumn) -> char {
        self.0.get(row).and_then(|row| row.get(column)).copied().unwrap_or(' ')
    }

    fn from(&self, (row, column): RowAndColumn) -> String {
        self.0[row].iter().skip(column).collect()
    }

    /// The top left corner of the frame of this name, and the row of its bottom border.
    fn frame(&self, name: &str) -> (RowAndColumn, usize) {
        let places =
            (0..self.0.len()).flat_map(|row| (0..self.0[row].len()).map(move |at| (row, at)));
        let is_it = |place: &RowAndColumn| {
            "┌╔".contains(self.at(*place))
                && self
                    .from(*place)
                    .trim_start_matches(['┌', '╔', '┴', '╧'])
                    .starts_with(&format!(" {name} "))
        };
        let [(top, left)] = places.filter(is_it).collect::<Vec<_>>()[..] else {
            panic!("not one frame {name} in\n{}", self.text())
        };
        let bottom = (top..self.0.len()).find(|row| "└╚".contains(self.at((*row, left))));
        ((top, left), bottom.unwrap())
    }

    /// Where the arrow from the frame with this corner has its tip.
    fn parent_tip(&self, (top, left): RowAndColumn) -> RowAndColumn {
        let is_shelved = "┴╧".contains(self.at((top, left + 1)));
        let (mut place, mut rises) =
            if is_shelved { ((top, left + 1), true) } else { ((top + 1, left), false) };
        loop {
            place = if rises { (place.0 - 1, place.1) } else { (place.0, place.1 - 1) };
            match self.at(place) {
                '▲' => return place,
                '╮' | '┬' => rises = false,
                '╰' | '├' => rises = true,
                '─' | '│' => {}
                other => panic!("{other:?} at {place:?} breaks an arrow in\n{}", self.text()),
            }
        }
    }

    /// The tips that point right, on any line that is joined to the dot.
    fn tips(&self, dot: RowAndColumn) -> Vec<RowAndColumn> {
        const SIDES: [(isize, isize); 4] = [(-1, 0), (1, 0), (0, -1), (0, 1)];
        let [up, down, left, right] = SIDES;
        let (mut tips, mut seen, mut pending) = (Vec::new(), Vec::new(), vec![(dot, right)]);
        while let Some(((row, column), way)) = pending.pop() {
            let place = (row.wrapping_add_signed(way.0), column.wrapping_add_signed(way.1));
            let ways = match self.at(place) {
                _ if seen.contains(&(place, way)) => continue,
                '▶' => {
                    tips.extend((!tips.contains(&place)).then_some(place));
                    continue;
                }
                '─' | '│' | '╫' | '◀' => vec![way],
                // A frame's border, or else a junction in the gutter.
                '┼' if self.is_border(place) => vec![way],
                '┼' => SIDES.to_vec(),
                '╮' => vec![left, down],
                '╯' => vec![left, up],
                '╰' => vec![right, up],
                '╭' => vec![right, down],
                '┤' => vec![left, up, down],
                '├' => vec![right, up, down],
                '┴' => vec![left, right, up],
                '┬' => vec![left, right, down],
                _ => continue,
            };
            seen.push((place, way));
            pending.extend(ways.into_iter().map(|way| (place, way)));
        }
        tips
    }

    /// The program's frame is as wide as all that have pointers.
    fn is_border(&self, (_, column): RowAndColumn) -> bool {
        "┐╗".contains(self.at((0, column)))
    }

    fn check(&self, diagram: &Diagram, width: usize) {
        let picture = self.text();
        assert!(self.0.iter().all(|row| row.len() <= width), "too wide:\n{picture}");
        let frames: Vec<_> = diagram.frames.iter().map(|frame| self.frame(&frame.name)).collect();
        for (frame, &((top, left), bottom)) in diagram.frames.iter().zip(&frames) {
            if let Some(parent) = frame.parent
                && !self.from((top, left)).contains(&format!("{} in ", frame.name))
            {
                let ((_, parent_left), parent_bottom) = frames[parent];
                let under_parent = (parent_bottom + 1, parent_left + 1);
                assert_eq!(self.parent_tip((top, left)), under_parent, "{}\n{picture}", frame.name);
            }
            let is_binding = |row: &usize| !" …".contains(self.at((*row, left + 2)));
            let rows: Vec<_> = (top + 1..bottom).filter(is_binding).collect();
            assert_eq!(rows.len(), frame.bindings.len(), "{}\n{picture}", frame.name);
            for (binding, row) in frame.bindings.iter().zip(rows) {
                let colon = (left..).find(|column| self.at((row, *column)) == ':').unwrap();
                let value = (row, colon + 2 + usize::from(binding.is_constant));
                let wrong = format!("{} in {}\n{picture}", binding.name, frame.name);
                self.check_value(&binding.held, value, diagram, &frames, &wrong);
            }
        }
    }

    fn check_value(
        &self,
        held: &Held,
        place: RowAndColumn,
        diagram: &Diagram,
        frames: &[(RowAndColumn, usize)],
        wrong: &str,
    ) {
        let text = self.from(place);
        match (held.target(), self.at(place), &self.tips(place)[..]) {
            (None, first, _) => match held {
                Held::Atom(atom) => {
                    assert!(atom.starts_with(first) || first == '…', "{wrong}")
                }
                _ => assert_eq!(first, '?', "{wrong}"),
            },
            (Some(Pointee::Function(index)), '●', [(row, column)]) => {
                let ((top, _), bottom) = frames[diagram.functions[index].environment];
                let has_arrow_back = (*row..=row + 1).any(|row| self.0[row].contains(&'◀'));
                assert!(self.from((*row, *column)).starts_with("▶(●)(●)"), "{wrong}");
                assert!(top < *row && *row < bottom && has_arrow_back, "{wrong}");
            }
            (Some(Pointee::Function(index)), 'F', _) => {
                let label = function_label(index) + " ";
                assert!(text.starts_with(&label), "{wrong}");
                assert!(self.text().contains(&format!("(●)(●) {label}")), "{wrong}");
            }
            (Some(Pointee::Box(_)), '●', [(row, column)]) => {
                assert_eq!(self.at((row - 1, column + 1)), '┌', "{wrong}");
            }
            (Some(Pointee::Box(_)), '#', _) => {
                let label = text.split(' ').next().unwrap();
                assert!(self.text().contains(&format!("┌{label}")), "{wrong}");
            }
            // Its box lies in a part of an array that did not fit.
            (Some(Pointee::Box(_)), '…', _) => {}
            _ => panic!("the pointer leads nowhere, or to several places: {wrong}"),
        }
    }
}

fn check_pictures(stepper: &FrameStepper, width: usize, selection: &Selection) {
    let diagram = stepper.diagram(selection);
    Grid::of(&diagram, width, selection).check(&diagram, width);
    let svg = layout::figure(&diagram, Medium::Vector, 80, selection).drawing.svg();
    assert!(svg.matches("rx=\"6\"").count() == diagram.frames.len(), "{svg}");
}

#[test]
fn every_arrow_can_be_followed_in_a_crowd() {
    for text in CROWDS.into_iter().chain([ACCOUNT, SQRT]) {
        for (number, stepper) in
            steps(text, 150).iter().enumerate().filter(|(at, _)| at < &30 || at % 11 == 0)
        {
            let selection =
                Selection { hides_dead: number % 4 == 3, is_full: number == 22, only: None };
            check_pictures(stepper, [80, 80, 56, 133][number % 4], &selection);
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_arrow_can_be_followed(text in programs(Features { state: true, shows_functions: true }), width in 56..120usize, hides_dead: bool) {
        prop_assume!(link(&text, language("chapter=3")).is_ok());
        for stepper in steps(&text, 40).iter().rev().step_by(7) {
            check_pictures(stepper, width, &Selection { hides_dead, ..Selection::default() });
        }
    }
}

/// Once the outer function is declared, a step makes room for what is new and moves nothing else.
#[test]
fn frames_keep_their_columns_and_their_order_from_step_to_step() {
    for text in [ACCOUNT, SQRT] {
        let places = |stepper: &FrameStepper| {
            let diagram = stepper.diagram(&Selection::default());
            let grid = Grid::of(&diagram, 80, &Selection::default());
            let corners: Vec<_> =
                diagram.frames.iter().map(|frame| grid.frame(&frame.name).0).collect();
            (corners, grid.0[0].len())
        };
        let pictures: Vec<_> = steps(text, 100).iter().map(places).collect();
        for [(before, old_width), (after, width)] in pictures.array_windows() {
            assert_eq!(old_width, width);
            assert_eq!(before[..], after[..before.len()], "in {text}");
        }
    }
}

#[test]
fn thirty_frames_are_all_shown_and_of_more_the_rest_is_counted() {
    let all = steps("const f = n => n === 0 ? 0 : 1 + f(n - 1); f(700);", 1500);
    for (step, frames) in [(31, 30), (33, 32), (702, 701), (1100, 701)] {
        let diagram = all[step].diagram(&Selection::default());
        let folded: usize = diagram.frames.iter().map(|frame| frame.folded_before).sum();
        let folded = folded + diagram.folded_at_end;
        assert_eq!((diagram.frames.len() - 1 + folded, folded == 0), (frames, frames == 30));
        assert!(diagram.frames.len() <= 32);
        let current = super::diagram::frame_name(all[step].machine.current_frame());
        assert!(diagram.frames.iter().any(|frame| frame.name == current));
    }
}
