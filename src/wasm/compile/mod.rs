//! Turns a prepared program, and the support that it turns out to need, into functions.

mod arrays;
mod builder;
mod call;
mod expression;
mod functions;
mod operators;
mod primitives;
mod repr;
mod statement;
mod variables;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use wasm_encoder::{FuncType, ValType};

use super::BuildTarget;
use super::frame::Draft;
use super::infer::{self, Facts};
use super::prepare::{self, Survey};
use super::roots::{self};
use super::runtime::{self, Body, Function};
use super::statics::Statics;
use crate::language::Language;
use crate::program::{Linker, Program};
use crate::source::Span;
use crate::syntax::Watch;
use crate::term::{Arity, Name, PrimitiveId, Term, function_text};
use builder::Builder;
use functions::EntryPoint;

pub struct Unit {
    pub functions: Vec<Function>,
    /// The functions that closures can name.
    pub table: Vec<(u32, Listed)>,
    pub main: u32,
    pub statics: Statics,
    /// The address of four words for each entry of the table.
    pub function_table: u32,
    pub sites: Vec<Span>,
    /// Maps each import that ends a run to the prelude's function that replaces it, if any.
    stand_ins: FxHashMap<u32, u32>,
}

/// What an entry of the table is to the program.
pub enum Listed {
    /// A lambda, with the name that it was declared under.
    Lambda(Term, Option<Name>),
    Primitive(PrimitiveId),
    Fallback,
}

struct Compiler<'a> {
    unit: Unit,
    linker: &'a mut Linker,
    watch: &'a Watch<'a>,
    language: Language,
    survey: Survey,
    facts: Facts,
    /// The functions of `runtime.wat`, and the imports that have been added to them.
    runtime: FxHashMap<String, u32>,
    /// `entries` and `static_closures` are keyed by the identity of the lambda.
    entries: FxHashMap<usize, Rc<EntryPoint>>,
    static_closures: FxHashMap<usize, u64>,
    prelude_lambdas: FxHashMap<String, Term>,
    wrappers: FxHashMap<PrimitiveId, Term>,
    table_indices: FxHashMap<u32, u32>,
    /// The lambdas that have an entry but no code yet.
    pending: Vec<Term>,
    drafts: Vec<(u32, Draft)>,
    /// By argument count: the function that a call goes to when its callee does not fit it.
    fallbacks: BTreeMap<usize, u32>,
    /// The parameter counts of the functions in the table.
    parameter_counts: BTreeSet<usize>,
    apply: Option<u32>,
    /// Whether the module needs the text of its functions, which repeats that of those inside them.
    prints_functions: bool,
}

/// The type of a function that escapes: it takes its closure and its arguments, all as words.
pub fn signature(parameters: usize) -> FuncType {
    FuncType::new(vec![ValType::I64; parameters + 1], [ValType::I64])
}

impl Unit {
    pub fn resolved(&self, function: u32) -> u32 {
        self.stand_ins.get(&function).copied().unwrap_or(function)
    }
}

impl Listed {
    pub fn arity(&self) -> Arity {
        match self {
            Listed::Lambda(term, _) if let Some(lambda) = term.as_lambda() => {
                lambda.signature.arity()
            }
            Listed::Primitive(primitive) => primitive.row().arity,
            _ => Arity { least: 0, most: None },
        }
    }

    fn text_and_name(&self) -> [String; 2] {
        match self {
            Listed::Lambda(lambda, name) => {
                let text = function_text(lambda);
                let name = name.as_deref().map(str::to_owned);
                let name = name.unwrap_or_else(|| crate::styled::shortened(&text, 40));
                [text, name]
            }
            Listed::Primitive(id) => [id.heading().text(), id.row().name.to_owned()],
            Listed::Fallback => Default::default(),
        }
    }
}

/// Compiles a whole program. If the watch has stopped the work, the unit is incomplete.
pub fn program(program: &Program, linker: &mut Linker, target: BuildTarget, watch: &Watch) -> Unit {
    let prepared = prepare::prepare(program, watch);
    let facts = infer::infer(&prepared, watch);
    let functions = runtime::functions();
    let own_name = |function: &Function| function.name.trim_start_matches("runtime.").to_owned();
    let mut compiler = Compiler {
        runtime: functions.iter().map(own_name).zip(0..).collect(),
        unit: Unit {
            functions,
            table: Vec::new(),
            main: 0,
            statics: Statics::new(linker.slots()),
            function_table: 0,
            sites: vec![program.value_span().clone()],
            stand_ins: FxHashMap::default(),
        },
        linker,
        watch,
        language: program.language,
        survey: prepared.survey,
        facts,
        entries: FxHashMap::default(),
        static_closures: FxHashMap::default(),
        prelude_lambdas: FxHashMap::default(),
        wrappers: FxHashMap::default(),
        table_indices: FxHashMap::default(),
        pending: Vec::new(),
        drafts: Vec::new(),
        fallbacks: BTreeMap::new(),
        parameter_counts: BTreeSet::new(),
        apply: None,
        prints_functions: false,
    };
    compiler.unit.main = compiler.declare("main", FuncType::new([], []));
    let main = Builder::new(&mut compiler, 0).main(&prepared.code);
    compiler.drafts.push((compiler.unit.main, main));
    if target == BuildTarget::Alone {
        compiler.supply_endings();
    }
    compiler.finish();
    compiler.unit
}

impl Compiler<'_> {
    fn supply_endings(&mut self) {
        for import in 0..self.unit.functions.len() {
            if let Body::Ending(name) = &self.unit.functions[import].body {
                let function = self.prelude(&name.clone());
                self.unit.stand_ins.insert(import as u32, function);
            }
        }
    }

    /// The order matters: the functions decide which fallbacks are needed, and what `apply` may meet.
    fn finish(&mut self) {
        self.compile_pending();
        if let Some(apply) = self.apply {
            let checker = self.prelude("check_arguments");
            self.compile_pending();
            for (count, function) in self.fallbacks.clone() {
                let draft = Builder::new(self, count + 1).fallback(count);
                self.drafts.push((function, draft));
            }
            let draft = Builder::new(self, 2).apply(checker);
            self.drafts.push((apply, draft));
        }
        self.describe_functions();
        let (drafts, collect) = (std::mem::take(&mut self.drafts), self.runtime("collect"));
        for (function, body) in roots::protect(drafts, collect, self.watch) {
            self.unit.functions[function as usize].body = body;
        }
    }

    /// Compiling one function may add others.
    fn compile_pending(&mut self) {
        while let Some(lambda) = self.pending.pop().filter(|_| !self.watch.stops()) {
            let entry = self.entry(&lambda);
            let parameters = usize::from(entry.takes_closure) + entry.parameters.len();
            let draft = Builder::new(self, parameters).function(&lambda, &entry);
            self.drafts.push((entry.function, draft));
        }
    }

    /// Lays out what a program can ask of a function: its text, name, and least and most arguments.
    fn describe_functions(&mut self) {
        let Unit { table, statics, .. } = &mut self.unit;
        let mut words = Vec::new();
        for (_, listed) in table {
            let texts =
                if self.prints_functions { listed.text_and_name() } else { Default::default() };
            if self.watch.stops_before(texts[0].len()) {
                return;
            }
            let Arity { least, most } = listed.arity();
            words.extend(texts.map(|text| statics.string(&text.as_str().into())));
            words.extend(
                [least as f64, most.map_or(f64::INFINITY, |most| most as f64)].map(f64::to_bits),
            );
        }
        self.unit.function_table = self.unit.statics.object(0, &words) as u32;
    }

    fn declare(&mut self, name: &str, signature: FuncType) -> u32 {
        let body = Body::Code { locals: Vec::new(), instructions: Vec::new() };
        self.unit.functions.push(Function { name: name.to_owned(), signature, body });
        self.unit.functions.len() as u32 - 1
    }

    /// 0 stands for the library, whose errors belong to the user's latest call.
    fn site(&mut self, span: &Span) -> i32 {
        if span.is_library() {
            return 0;
        }
        self.unit.sites.push(span.clone());
        self.unit.sites.len() as i32 - 1
    }
}
