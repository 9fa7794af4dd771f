//! The functions that a module imports, as `runtime.wat` lists them. `loader.mjs` has their twins.
//!
//! wasmi and wasmtime give the same names to what is used here, so one text serves both.

use super::engine::{self, Caller, Engine, Error, Linker};
use super::final_memory::Ending;
use super::{Ended, Reply, Request, State};
use crate::library::{Behaviour, TABLE, math};
use crate::runtime::{self, Halt};
use crate::term::Value;

type Context<'a> = Caller<'a, State>;

pub(super) fn linker(engine: &Engine) -> Result<Linker<State>, Error> {
    let mut linker = Linker::new(engine);
    add_endings(&mut linker)?;
    linker.func_wrap("source", "display", |mut caller: Context, address: u32, length: u32| {
        let line = read(&mut caller, address, length);
        caller.data().requests.send(Request::Display(line)).map_err(|_| engine::interruption())
    })?;
    linker.func_wrap("source", "fail", |mut caller: Context, address: u32, length: u32| {
        caller.data_mut().outcome = Some(Ended::Failed(read(&mut caller, address, length)));
    })?;
    linker.func_wrap("source", "out_of_memory", |mut caller: Context| {
        let halt = caller.data().refused.unwrap_or(Halt::Memory { limit: u32::MAX as usize });
        caller.data_mut().outcome = Some(Ended::Halted(halt));
    })?;
    linker.func_wrap(
        "source",
        "number_text",
        |mut caller: Context, number: f64, address: u32| {
            let units: Vec<u16> =
                Value::Number(number).atom_text().unwrap_or_default().encode_utf16().collect();
            write(&mut caller, address, &units)
        },
    )?;
    linker.func_wrap(
        "source",
        "read_number",
        |mut caller: Context, address: u32, length: u32| {
            math::read_number(&read(&mut caller, address, length))
        },
    )?;
    linker.func_wrap(
        "source",
        "parse_int",
        |mut caller: Context, address: u32, length: u32, radix: u32| {
            math::parse_int(&read(&mut caller, address, length), radix)
        },
    )?;
    linker.func_wrap("source", "prompt", |mut caller: Context, address: u32, length: u32| {
        let question = read(&mut caller, address, length);
        let Some(Reply::Text(Some(answer))) = caller.data().ask(Request::Prompt(question)) else {
            return -1;
        };
        caller.data_mut().answer = answer.encode_utf16().collect();
        caller.data().answer.len() as i32
    })?;
    linker.func_wrap("source", "answer", |mut caller: Context, address: u32| {
        let answer = std::mem::take(&mut caller.data_mut().answer);
        write(&mut caller, address, &answer);
    })?;
    linker.func_wrap("source", "get_time", |caller: Context| {
        caller.data().numbers(Request::Time).next().unwrap_or_default()
    })?;
    linker.func_wrap("source", "math_random", |mut caller: Context| {
        let state = caller.data_mut();
        if state.random.len() == 0 {
            state.random = state.numbers(Request::Random);
        }
        state.random.next().unwrap_or_default()
    })?;
    type Binary = fn(f64, f64) -> f64;
    let binary: [(&str, Binary); 4] = [
        ("math_atan2", math::atan2),
        ("math_imul", math::imul),
        ("math_pow", math::pow),
        ("remainder", runtime::operator::remainder),
    ];
    for (name, function) in binary {
        linker.func_wrap("source", name, move |left: f64, right: f64| function(left, right))?;
    }
    for row in TABLE {
        if let Behaviour::Math(function) = row.behaviour {
            linker.func_wrap("source", row.name, move |number: f64| function(number))?;
        }
    }
    Ok(linker)
}

/// Each takes a closure first, which means nothing here. The module returns or traps right after.
fn add_endings(linker: &mut Linker<State>) -> Result<(), Error> {
    fn end(mut caller: Context, ending: Ending) -> u64 {
        caller.data_mut().outcome = Some(Ended::Reported(ending));
        0
    }
    type OfTwo = fn(u64, u64) -> Ending;
    let of_two: [(&str, OfTwo); 4] = [
        ("raise", |value, prefix| Ending::Raised { value, prefix }),
        ("fail_with", |message, value| Ending::Described { message, value }),
        ("fail_call", |callee, count| Ending::Call { callee, count }),
        ("fail_element", |array, index| Ending::Element { array, index }),
    ];
    for (name, ending) in of_two {
        let function = move |caller: Context, _: u64, a: u64, b: u64| end(caller, ending(a, b));
        linker.func_wrap("source", name, function)?;
    }
    linker.func_wrap("source", "finish_program", |caller: Context, _: u64, value: u64| {
        end(caller, Ending::Value(value))
    })?;
    linker.func_wrap(
        "source",
        "fail_operands",
        |caller: Context, _: u64, symbol: u64, left: u64, right: u64| {
            end(caller, Ending::Operands { symbol, left, right })
        },
    )?;
    linker.func_wrap("source", "fail_string_too_long", |caller: Context, _: u64| {
        end(caller, Ending::StringTooLong)
    })?;
    Ok(())
}

fn memory<'a>(caller: &'a mut Caller<State>, address: u32, units: usize) -> &'a mut [u8] {
    let memory = caller.data().memory.map(|memory| memory.data_mut(caller)).unwrap_or_default();
    memory.get_mut(address as usize..address as usize + 2 * units).unwrap_or_default()
}

fn read(caller: &mut Caller<State>, address: u32, length: u32) -> String {
    let units = memory(caller, address, length as usize)
        .chunks_exact(2)
        .map(|bytes| u16::from_le_bytes([bytes[0], bytes[1]]));
    char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn write(caller: &mut Caller<State>, address: u32, units: &[u16]) -> u32 {
    for (bytes, unit) in memory(caller, address, units.len()).chunks_exact_mut(2).zip(units) {
        bytes.copy_from_slice(&unit.to_le_bytes());
    }
    units.len() as u32
}
