//! Puts the functions that can be reached into one module.
//!
//! Until here a call names its callee by its position in the unit. The module numbers only what it
//! keeps, so every call is renumbered. The sections go in the order that the format demands.

use rustc_hash::FxHashMap;
use wasm_encoder::{
    BranchHint, BranchHints, CodeSection, ConstExpr, CustomSection, DataSection, ElementSection,
    Elements, EntityType, ExportKind, ExportSection, FuncType, FunctionSection, GlobalSection,
    GlobalType, ImportSection, Instruction, MemorySection, MemoryType, Module, NameMap,
    NameSection, RefType, TableSection, TableType, TypeSection, ValType,
};

use super::compile::{Unit, signature};
use super::runtime::{Body, SITE};
use super::statics::STACK_BYTES;
use super::{BuildTarget, Collection};
use crate::diagnostic::Diagnostic;
use crate::syntax::Watch;

/// The limit that browsers and wasmtime share.
const MOST_FUNCTION_BYTES: usize = 7_654_321;

/// The fewest bytes between collections: small enough to stay in the processor's cache.
const BUDGET: u32 = 1 << 20;

/// What compiled code may allocate past the limit before it looks again.
const SLACK: u32 = 1 << 20;

/// Just under 4 GiB, so that an address below the stack wraps round to one that traps.
const MOST_PAGES: u64 = 65_000;

pub fn encode(unit: &Unit, target: BuildTarget, watch: &Watch) -> Result<Vec<u8>, Diagnostic> {
    let order = reachable(unit);
    let indices: FxHashMap<u32, u32> = order.iter().copied().zip(0..).collect();
    let index = |function: u32| indices[&unit.resolved(function)];
    let Functions { types, imports, declarations, hints, code, names } =
        encode_functions(unit, &order, index, watch)?;
    let table: Vec<u32> = unit.table.iter().map(|(function, _)| index(*function)).collect();
    let heap = unit.statics.end();
    let budget = match target {
        BuildTarget::Alone | BuildTarget::Hosted(Collection::WhenFull) => BUDGET,
        #[cfg(test)]
        BuildTarget::Hosted(Collection::Always) => 0,
    };
    let mut module = Module::new();
    module
        .section(&types.section)
        .section(&imports)
        .section(&declarations)
        .section(&table_of_size(table.len() as u64))
        .section(&memory_reaching(heap + budget + SLACK))
        .section(&globals(unit, heap, budget))
        .section(&exports(index(unit.main)))
        .section(&table_contents(table))
        .section(&hints)
        .section(&code)
        .section(&data(unit))
        .section(&name_section(&names));
    if target == BuildTarget::Alone {
        let data = sites(unit, watch).into_bytes().into();
        module.section(&CustomSection { name: "source.sites".into(), data });
    }
    Ok(module.finish())
}

/// The sections that each function has a part in.
#[derive(Default)]
struct Functions {
    types: Types,
    imports: ImportSection,
    declarations: FunctionSection,
    hints: BranchHints,
    code: CodeSection,
    names: NameMap,
}

fn encode_functions(
    unit: &Unit,
    order: &[u32],
    index: impl Fn(u32) -> u32,
    watch: &Watch,
) -> Result<Functions, Diagnostic> {
    let mut sections = Functions::default();
    for (position, number) in order.iter().zip(0..) {
        let function = &unit.functions[*position as usize];
        sections.names.append(number, &function.name);
        let own_type = sections.types.index(&function.signature);
        match &function.body {
            Body::Import(name) | Body::Ending(name) => {
                sections.imports.import("source", name, EntityType::Function(own_type));
            }
            Body::Code { .. } if watch.stops_before(0) => break,
            Body::Code { locals, instructions } => {
                let (body, rare) = encode_code(locals, instructions, &index, &mut sections.types);
                if body.byte_len() > MOST_FUNCTION_BYTES {
                    let message =
                        "a function or the top level of this program is too long for WebAssembly";
                    return Err(Diagnostic::refusal(&unit.sites[0], message));
                }
                if !rare.is_empty() {
                    sections.hints.function_hints(number, rare);
                }
                sections.declarations.function(own_type);
                sections.code.function(&body);
            }
        }
    }
    Ok(sections)
}

/// `index` gives each callee its number in the module.
fn encode_code(
    locals: &[(u32, ValType)],
    instructions: &[Instruction<'static>],
    index: impl Fn(u32) -> u32,
    types: &mut Types,
) -> (wasm_encoder::Function, Vec<BranchHint>) {
    let (mut body, mut rare) = (wasm_encoder::Function::new(locals.iter().copied()), Vec::new());
    // Until now an indirect call has had its number of arguments for a type.
    let mut by_count = |count: u32| types.index(&signature(count as usize));
    for instruction in instructions {
        let encoded = match *instruction {
            Instruction::Nop => {
                rare.push(BranchHint {
                    branch_func_offset: body.byte_len() as u32,
                    branch_hint_value: 0,
                });
                continue;
            }
            Instruction::Call(callee) => Instruction::Call(index(callee)),
            Instruction::ReturnCall(callee) => Instruction::ReturnCall(index(callee)),
            Instruction::CallIndirect { type_index, table_index } => {
                Instruction::CallIndirect { type_index: by_count(type_index), table_index }
            }
            Instruction::ReturnCallIndirect { type_index, table_index } => {
                Instruction::ReturnCallIndirect { type_index: by_count(type_index), table_index }
            }
            _ => instruction.clone(),
        };
        body.instruction(&encoded);
    }
    (body, rare)
}

/// The imports come first, as the format demands.
fn reachable(unit: &Unit) -> Vec<u32> {
    let mut reached = vec![false; unit.functions.len()];
    let mut pending: Vec<_> = unit.table.iter().map(|(function, _)| *function).collect();
    pending.push(unit.main);
    while let Some(function) = pending.pop().map(|function| unit.resolved(function) as usize) {
        if let (false, Body::Code { instructions, .. }) =
            (std::mem::replace(&mut reached[function], true), &unit.functions[function].body)
        {
            pending.extend(instructions.iter().filter_map(|instruction| match instruction {
                Instruction::Call(callee) | Instruction::ReturnCall(callee) => Some(*callee),
                _ => None,
            }));
        }
    }
    let mut order: Vec<u32> =
        (0..).zip(reached).filter_map(|(function, reached)| reached.then_some(function)).collect();
    order.sort_by_key(|function| {
        matches!(unit.functions[*function as usize].body, Body::Code { .. })
    });
    order
}

fn table_of_size(size: u64) -> TableSection {
    let mut section = TableSection::new();
    section.table(TableType {
        element_type: RefType::FUNCREF,
        table64: false,
        minimum: size,
        maximum: Some(size),
        shared: false,
    });
    section
}

fn table_contents(functions: Vec<u32>) -> ElementSection {
    let mut section = ElementSection::new();
    section.active(None, &ConstExpr::i32_const(0), Elements::Functions(functions.into()));
    section
}

fn memory_reaching(end: u32) -> MemorySection {
    let mut section = MemorySection::new();
    section.memory(MemoryType {
        minimum: end.div_ceil(1 << 16).into(),
        maximum: Some(MOST_PAGES),
        memory64: false,
        shared: false,
        page_size_log2: None,
    });
    section
}

fn exports(main: u32) -> ExportSection {
    let mut section = ExportSection::new();
    section.export("main", ExportKind::Func, main);
    section.export("memory", ExportKind::Memory, 0);
    section.export("site", ExportKind::Global, SITE);
    section
}

/// The globals and constants, which start where the stack of saved values ends.
fn data(unit: &Unit) -> DataSection {
    let bytes: Vec<u8> = unit.statics.words.iter().flat_map(|word| word.to_le_bytes()).collect();
    let mut section = DataSection::new();
    section.active(0, &ConstExpr::i32_const(STACK_BYTES as i32), bytes);
    section
}

fn name_section(functions: &NameMap) -> NameSection {
    let mut section = NameSection::new();
    section.functions(functions);
    section
}

/// In the order of `runtime.wat`.
fn globals(unit: &Unit, heap: u32, budget: u32) -> GlobalSection {
    let limit = if budget == 0 { 0 } else { heap + budget };
    let variable = |value| (value, true);
    let constants = [STACK_BYTES, unit.statics.globals_end, heap, budget, unit.function_table]
        .map(|value| (value, false));
    let mut section = GlobalSection::new();
    for (value, mutable) in [STACK_BYTES, heap, limit, 0]
        .map(variable)
        .into_iter()
        .chain(constants)
        .chain([0, 0].map(variable))
    {
        section.global(
            GlobalType { val_type: ValType::I32, mutable, shared: false },
            &ConstExpr::i32_const(value as i32),
        );
    }
    section
}

/// JSON: the files' names, and each site's file, line and column.
fn sites(unit: &Unit, watch: &Watch) -> String {
    let mut files: Vec<&str> = Vec::new();
    let places = unit.sites.iter().map_while(|span| {
        let file = files.iter().position(|name| *name == span.source.name).unwrap_or(files.len());
        files.extend((file == files.len()).then_some(span.source.name.as_str()));
        let position = span.position();
        (!watch.stops()).then_some([file, position.line, position.column])
    });
    let places: Vec<_> = places.collect();
    serde_json::json!({ "files": files, "sites": places }).to_string()
}

#[derive(Default)]
struct Types {
    section: TypeSection,
    indices: FxHashMap<FuncType, u32>,
}

impl Types {
    fn index(&mut self, signature: &FuncType) -> u32 {
        *self.indices.entry(signature.clone()).or_insert_with(|| {
            self.section.ty().func_type(signature);
            self.section.len() - 1
        })
    }
}
