//! Function bodies and statements. A statement leaves nothing on the operand stack.

use wasm_encoder::BlockType;
use wasm_encoder::Instruction::*;

use super::builder::Builder;
use super::builder::Exit;
use super::builder::Own;
use super::functions::EntryPoint;
use super::repr::{Operand, Repr};
use crate::program;
use crate::term::{Kind, Lambda, Term};
use crate::wasm::frame::Draft;
use crate::wasm::infer::Type;
use crate::wasm::runtime::SITE;

impl Builder<'_, '_> {
    /// The last of the blocks is the main text, whose statements give the program its value.
    pub fn main(mut self, blocks: &[Term]) -> Draft {
        self.undefined();
        let completion = self.keep(Repr::Word, Type::ANY);
        let always_has_value = |statement: &Term| {
            use Kind::*;
            matches!(statement.kind(), Expression(_) | If { .. } | While { .. } | For { .. })
        };
        for (block, later) in blocks.iter().zip((0..blocks.len()).rev()) {
            let last_value = block.statements().iter().rposition(always_has_value).unwrap_or(0);
            for (position, statement) in block.statements().iter().enumerate() {
                self.completion = (later == 0 && position >= last_value).then_some(completion);
                self.statement(statement);
            }
        }
        self.emit([I32Const(0), GlobalSet(SITE), I64Const(0)]);
        self.load(completion, Repr::Word);
        self.runtime("finish_program");
        self.emit([Return]);
        self.draft
    }

    pub fn function(mut self, term: &Term, entry: &EntryPoint) -> Draft {
        let Some(lambda) = term.as_lambda().filter(|_| !self.compiler.facts.is_unreached(term))
        else {
            return self.draft;
        };
        self.is_support = program::is_support(term.span());
        self.exit = Exit::Function(entry.result);
        self.own = Some(Own { function: entry.function, loops: false });
        let outline = self.compiler.survey.outline(term);
        self.captures = outline.captures.iter().cloned().zip(1..).collect();
        if entry.takes_closure {
            let closure = self.parameter(0, Repr::Word, Type::FUNCTION);
            self.variables.extend(outline.own().map(|own| (own.clone(), closure)));
        }
        let first = u32::from(entry.takes_closure);
        // The support, and the making of an array of arguments, allocate without a chance to collect.
        if self.is_support || entry.takes_array {
            self.make_room();
        }
        if entry.takes_array {
            let array = self.parameter(first, Repr::Word, Type::ARRAY);
            self.unpack_arguments(term, lambda, array);
        } else {
            for ((parameter, repr), local) in
                lambda.signature.parameters.iter().zip(&entry.parameters).zip(first..)
            {
                let value = self.parameter(local, *repr, self.compiler.facts.variable(parameter));
                self.bind(parameter, value);
            }
        }
        self.body(lambda);
        if self.own.is_some_and(|own| own.loops) {
            self.draft.code.insert(0, Loop(BlockType::Empty));
            self.draft.code.push(End);
        }
        self.draft
    }

    fn unpack_arguments(&mut self, term: &Term, lambda: &Lambda, array: Operand) {
        let least = lambda.signature.arity().least;
        for (position, parameter) in lambda.signature.parameters.iter().enumerate() {
            if position < least {
                self.stored_element(array, position);
            } else if least == 0 {
                self.load(array, Repr::Word);
            } else {
                self.prelude("rest_of", &[array, Operand::number(least as f64)], term);
            }
            let value = self.keep(Repr::Word, self.compiler.facts.variable(parameter));
            self.bind(parameter, value);
        }
    }

    /// A block that ends without a `return` gives `undefined`.
    pub fn body(&mut self, lambda: &Lambda) {
        if matches!(lambda.body.kind(), Kind::Block(_)) {
            self.statement(&lambda.body);
            if !matches!(lambda.body.statements().last().map(Term::kind), Some(Kind::Return(_))) {
                let repr = self.undefined();
                self.leave(repr);
            }
        } else {
            self.tail(&lambda.body);
        }
    }

    fn statement(&mut self, term: &Term) {
        if let Some(completion) = self.completion.filter(|_| term.is_if_or_loop()) {
            let repr = self.undefined();
            self.set(completion, repr);
        }
        match term.kind() {
            _ if self.compiler.watch.stops() => {}
            Kind::Expression(expression) => match (self.value(expression), self.completion) {
                (repr, Some(completion)) => self.set(completion, repr),
                (_, None) => self.emit([Drop]),
            },
            Kind::Declare(variable, value) => self.declaration(variable, value),
            Kind::Return(value) => self.tail(value),
            Kind::If { test, consequent, alternative } => {
                let [done, otherwise] = [(); 2].map(|()| self.open(Block(BlockType::Empty)));
                self.condition(test, false, otherwise);
                self.statement(consequent);
                self.jump(done);
                self.emit([End]);
                alternative.iter().for_each(|other| self.statement(other));
                self.emit([End]);
            }
            Kind::Block(statements) => self.scoped(|this| {
                this.open_boxes(term);
                statements.iter().for_each(|statement| this.statement(statement));
            }),
            Kind::While { test, body } => self.repeat(term, test, body, None),
            Kind::For { start, test, update, body } => self.scoped(|this| {
                this.open_boxes(term);
                match start.as_declaration() {
                    Some(_) => this.statement(start),
                    None => this.effect(start),
                }
                this.renew_counter(term);
                this.repeat(term, test, body, Some(update));
            }),
            Kind::Break if let Some([leave, _]) = self.loops.last() => self.jump(*leave),
            Kind::Continue if let Some([_, skip]) = self.loops.last() => self.jump(*skip),
            _ => {}
        }
    }

    fn effect(&mut self, term: &Term) {
        self.value(term);
        self.emit([Drop]);
    }

    /// A block for `break` to leave, round the loop, round a block for `continue` to leave.
    fn repeat(&mut self, term: &Term, test: &Term, body: &Term, update: Option<&Term>) {
        let leave = self.open(Block(BlockType::Empty));
        let again = self.open(Loop(BlockType::Empty));
        if self.is_support {
            self.make_room();
        }
        self.condition(test, false, leave);
        let skip = self.open(Block(BlockType::Empty));
        self.loops.push([leave, skip]);
        self.statement(body);
        self.loops.pop();
        self.emit([End]);
        if let Some(update) = update {
            self.renew_counter(term);
            self.effect(update);
        }
        self.jump(again);
        self.emit([End, End]);
    }
}
