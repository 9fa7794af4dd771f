//! Random programs. Names come from a small pool, so that shadowing is common, and expressions
//! mostly have the type that their place needs, so that most programs run to a value.

use proptest::prelude::*;

/// `head` and `length` also shadow the library.
const NAMES: [&str; 7] = ["a", "b", "f", "a_1", "g", "length", "head"];

#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    /// Assignment, loops, arrays and mutation.
    pub state: bool,
    /// Whether a function's text may be displayed, which substitution changes.
    pub shows_functions: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Number,
    Boolean,
    String,
    List,
    /// From a number to a number.
    Function,
    /// From a function to a function.
    Wrapper,
    Array,
}

#[derive(Clone, Copy)]
struct Declared {
    name: &'static str,
    sort: Sort,
    assignable: bool,
    ready: bool,
}

struct Generator {
    /// Once these run out every choice is the first, which ends the program quickly and lets it shrink.
    choices: std::vec::IntoIter<u8>,
    features: Features,
    scope: Vec<Declared>,
    in_loop: bool,
}

pub fn programs(features: Features) -> impl Strategy<Value = String> {
    prop::collection::vec(any::<u8>(), 0..400).prop_map(move |choices| {
        let mut generator =
            Generator { choices: choices.into_iter(), features, scope: Vec::new(), in_loop: false };
        generator.statements(4, &[], |this| {
            let sort = this.data_sort();
            format!("{};", this.expression(sort, 4))
        })
    })
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % bound
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    fn sort(&mut self) -> Sort {
        use Sort::*;
        let last = if self.features.state { Array } else { Function };
        self.pick(&[Number, Function, Number, List, Function, Wrapper, Boolean, String, last])
    }

    fn data_sort(&mut self) -> Sort {
        match self.sort() {
            Sort::Function | Sort::Wrapper if !self.features.shows_functions => Sort::Number,
            sort => sort,
        }
    }

    /// Declarations and other statements, and then `last`. The names in `taken` cannot be declared.
    fn statements(
        &mut self,
        depth: usize,
        taken: &[&str],
        last: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let outer = self.scope.len();
        for _ in 0..self.below(depth + 2) {
            let (name, sort, assignable) =
                (self.pick(&NAMES), self.sort(), self.features.state && self.below(2) == 1);
            if !taken.contains(&name) && self.scope[outer..].iter().all(|other| other.name != name)
            {
                self.scope.push(Declared { name, sort, assignable, ready: false });
            }
        }
        let mut lines = Vec::new();
        for index in outer..self.scope.len() {
            let Declared { name, sort, assignable, .. } = self.scope[index];
            lines.push(match (sort, assignable, self.below(2)) {
                (Sort::Function, false, 1) => {
                    let (parameter, body) = self.function(Sort::Number, depth, true);
                    format!("function {name}({parameter}) {body}")
                }
                _ => format!(
                    "{} {name} = {};",
                    if assignable { "let" } else { "const" },
                    self.expression(sort, depth)
                ),
            });
            self.scope[index].ready = true;
            if depth > 0 && self.below(3) == 2 {
                lines.push(self.statement(depth - 1));
            }
        }
        lines.push(last(self));
        self.scope.truncate(outer);
        lines.join("\n")
    }

    fn statement(&mut self, depth: usize) -> String {
        let block = |this: &mut Self| {
            format!(
                "{{\n{}\n}}",
                this.statements(depth, &[], |this| this.statement(depth.saturating_sub(1)))
            )
        };
        match self.below(if depth == 0 {
            2
        } else if self.features.state {
            9
        } else {
            4
        }) {
            0 => format!("{};", self.expression(Sort::Number, depth)),
            1 if self.in_loop && self.below(3) == 0 => {
                self.pick(&["break;", "continue;"]).to_owned()
            }
            1 => {
                let sort = self.data_sort();
                format!("display({});", self.expression(sort, depth))
            }
            2 => format!(
                "if ({}) {} else {}",
                self.expression(Sort::Boolean, depth),
                block(self),
                block(self)
            ),
            3 => block(self),
            4 | 5 => {
                let (name, outer) = (self.pick(&NAMES), std::mem::replace(&mut self.in_loop, true));
                self.scope.push(Declared {
                    name,
                    sort: Sort::Number,
                    assignable: false,
                    ready: true,
                });
                let update = if self.below(4) == 3 {
                    format!("(() => {name} + 1)()")
                } else {
                    format!("{name} + 1")
                };
                let text =
                    format!("for (let {name} = 0; {name} < 3; {name} = {update}) {}", block(self));
                self.scope.pop();
                self.in_loop = outer;
                text
            }
            6 => {
                let outer = std::mem::replace(&mut self.in_loop, true);
                let text =
                    format!("{{ let turns = 0; while ((turns = turns + 1) < 3) {} }}", block(self));
                self.in_loop = outer;
                text
            }
            7 => format!(
                "{}[{}] = {};",
                self.expression(Sort::Array, depth),
                self.below(4),
                self.expression(Sort::Number, depth)
            ),
            _ => match self.below(2) {
                0 => format!(
                    "set_head({}, {});",
                    self.some_pair(depth),
                    self.expression(Sort::Number, depth)
                ),
                _ => format!(
                    "set_tail({}, {});",
                    self.some_pair(depth),
                    self.expression(Sort::List, depth)
                ),
            },
        }
    }

    fn some_pair(&mut self, depth: usize) -> String {
        format!("(p => is_pair(p) ? p : list(0))({})", self.expression(Sort::List, depth))
    }

    /// The parameter and the body of a function whose result has the parameter's sort.
    fn function(&mut self, sort: Sort, depth: usize, as_block: bool) -> (&'static str, String) {
        let (name, depth) = (self.pick(&NAMES), depth.saturating_sub(1));
        let (outer, in_loop) = (self.scope.clone(), std::mem::take(&mut self.in_loop));
        // The body may run after the declarations that follow.
        if self.below(3) == 2 {
            self.scope.iter_mut().for_each(|declared| declared.ready = true);
        }
        self.scope.push(Declared { name, sort, assignable: self.features.state, ready: true });
        let result = |this: &mut Self| match (sort, this.below(4)) {
            (Sort::Number, 2) if let Some(function) = this.visible(Sort::Function, |_| true) => {
                format!(
                    "{name} > 0 && {name} < 5 ? 1 + {function}({name} - 1) : {}",
                    this.expression(sort, depth)
                )
            }
            _ => this.expression(sort, depth),
        };
        let body = match as_block {
            false => result(self),
            true => format!(
                "{{\n{}\n}}",
                self.statements(depth, &[name], |this| match this.below(3) {
                    2 => format!(
                        "if ({}) {{ return {}; }} else {{}}\nreturn {};",
                        this.expression(Sort::Boolean, depth),
                        result(this),
                        result(this)
                    ),
                    _ => format!("return {};", result(this)),
                })
            ),
        };
        (self.scope, self.in_loop) = (outer, in_loop);
        (name, body)
    }

    fn visible(&mut self, sort: Sort, allowed: impl Fn(&Declared) -> bool) -> Option<&'static str> {
        let innermost =
            |name: &&str| self.scope.iter().rfind(|declared| declared.name == *name).copied();
        let names: Vec<_> = NAMES
            .iter()
            .filter_map(innermost)
            .filter(|declared| declared.sort == sort && allowed(declared))
            .collect();
        (!names.is_empty()).then(|| self.pick(&names).name)
    }

    fn expression(&mut self, sort: Sort, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.below(if depth == 0 { 4 } else { 16 }) {
            1..=3 if let Some(name) = self.visible(sort, |declared| declared.ready) => {
                name.to_owned()
            }
            0..=3 => self.leaf(sort),
            4 => format!(
                "({} ? {} : {})",
                self.expression(Sort::Boolean, inner),
                self.expression(sort, inner),
                self.expression(sort, inner)
            ),
            5 if let Some(name) =
                self.visible(sort, |declared| declared.assignable && declared.ready) =>
            {
                format!("({name} = {})", self.expression(sort, inner))
            }
            6 if self.below(30) == 29 => {
                let wrong = self.sort();
                self.expression(wrong, inner)
            }
            7 => {
                let (as_block, argument) = (self.below(2) == 1, self.expression(sort, inner));
                let (parameter, body) = self.function(sort, depth, as_block);
                format!("({parameter} => {body})({argument})")
            }
            _ => self.compound(sort, inner),
        }
    }

    fn leaf(&mut self, sort: Sort) -> String {
        let options: &[&str] = match sort {
            Sort::Number => &["0", "1", "2", "3", "(-1)", "0.5", "7"],
            Sort::Boolean => &["true", "false"],
            Sort::String => &["\"\"", "'x'", "\"a\\n\""],
            Sort::List => &["null", "list(1, 2)", "pair(3, null)"],
            Sort::Function => &["(a => a)", "math_abs", "(b => b + 1)"],
            Sort::Wrapper => &["(f => f)", "(f => a => f(f(a)))"],
            Sort::Array => &["[1, 2, 3]", "[4, 5]"],
        };
        self.pick(options).to_owned()
    }

    fn compound(&mut self, sort: Sort, depth: usize) -> String {
        use Sort::{Array, Boolean, Function, List, Number, String, Wrapper};
        let state = self.features.state;
        let forms: &[(&str, &[Sort])] = match sort {
            Function | Wrapper if self.below(3) < 2 || sort == Wrapper => {
                let as_block = self.below(2) == 1;
                let (parameter, body) = self.function(
                    if sort == Function { Number } else { Function },
                    depth + 1,
                    as_block,
                );
                return format!("({parameter} => {body})");
            }
            Function | Wrapper => &[("#(#)", &[Wrapper, Function])],
            Number if state && self.below(5) == 4 => &[
                ("#[1]", &[Array]),
                ("math_max(#, ...#)", &[Number, Array]),
                ("array_length(#)", &[Array]),
            ],
            Number => &[
                ("(# + #)", &[Number, Number]),
                ("#(#)", &[Function, Number]),
                ("(# - #)", &[Number, Number]),
                ("#(#)", &[Function, Number]),
                ("(# * #)", &[Number, Number]),
                ("(# % #)", &[Number, Number]),
                ("(# / #)", &[Number, Number]),
                ("(- #)", &[Number]),
                ("display(#)", &[Number]),
                ("accumulate((a, b) => a - b, #, #)", &[Number, List]),
                ("list_ref(pair(#, #), 0)", &[Number, List]),
            ],
            Boolean if state && self.below(4) == 3 => {
                &[("(# === #)", &[Function, Function]), ("(# !== #)", &[List, List])]
            }
            Boolean => &[
                ("(# < #)", &[Number, Number]),
                ("(# === #)", &[Number, Number]),
                ("(# && #)", &[Boolean, Boolean]),
                ("(# || #)", &[Boolean, Boolean]),
                ("(!#)", &[Boolean]),
                ("is_null(#)", &[List]),
                ("(# >= #)", &[String, String]),
                ("(# !== #)", &[String, String]),
                ("equal(#, #)", &[List, List]),
            ],
            String => &[
                ("(# + #)", &[String, String]),
                ("stringify(#)", &[Number]),
                ("stringify(#)", &[List]),
            ],
            List => &[
                ("pair(#, #)", &[Number, List]),
                ("map(#, #)", &[Function, List]),
                ("append(#, #)", &[List, List]),
                ("list(#, #)", &[Number, Number]),
                ("tail(pair(#, #))", &[Number, List]),
                ("build_list(#, 2)", &[Function]),
            ],
            Array => &[
                ("[#, #, #]", &[Number, Number, Number]),
                ("((...a) => a)(#, ...#)", &[Number, Array]),
            ],
        };
        let (form, holes) = self.pick(forms);
        holes.iter().fold(form.to_owned(), |text, hole| {
            text.replacen('#', &self.expression(*hole, depth), 1)
        })
    }
}

/// A program of chapter 2, chapter 3 or Lazy, with the header of its language.
pub fn any_program(shows_functions: bool) -> impl Strategy<Value = (String, &'static str)> {
    let with = |state, header| (programs(Features { state, shows_functions }), Just(header));
    prop_oneof![with(true, "chapter=3"), with(false, "variant=lazy"), with(false, "chapter=2")]
}
