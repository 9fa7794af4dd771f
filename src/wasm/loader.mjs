// Runs a Source program that was compiled to WebAssembly.
//
//   In Node 20 or later:  node THIS_FILE
//   In a page:            import { run } from "./THIS_FILE";
//                         const value = await run({ display: line => ... });
//
// `host` may replace display, prompt, get_time and any math_ function.
const MODULE = new URL(`./${encodeURIComponent("MODULE")}`, import.meta.url);
const IN_NODE = Boolean(globalThis.process?.versions?.node);

export class SourceError extends Error {
  constructor(message, file, line, column) {
    super(message);
    Object.assign(this, { name: "SourceError", file, line, column });
  }
}

// Gives the text of the program's value, or throws a SourceError.
export async function run(host = {}) {
  const bytes = IN_NODE ? (await import("node:fs")).readFileSync(MODULE) : await (await fetch(MODULE)).arrayBuffer();
  const module = await WebAssembly.compile(bytes);
  const { display = console.log, prompt = globalThis.prompt ?? (() => null), ...others } = host;
  let answer, value;

  const units = (address, length) => new Uint16Array(exports.memory.buffer, address >>> 0, length);
  const decoder = new TextDecoder("utf-16le", { ignoreBOM: true });
  const read = (address, length) => decoder.decode(units(address, length));
  function write(address, text) {
    const target = units(address, text.length);
    for (let index = 0; index < text.length; index++) target[index] = text.charCodeAt(index);
    return text.length;
  }
  function fail(message) {
    const [section] = WebAssembly.Module.customSections(module, "source.sites");
    const { files, sites } = JSON.parse(new TextDecoder().decode(section));
    const [file, line, column] = sites[exports.site.value];
    throw new SourceError(message, files[file], line, column);
  }

  const source = {
    ...Object.fromEntries(Object.getOwnPropertyNames(Math).map(name => [`math_${name}`, Math[name]])),
    get_time: Date.now,
    ...others,
    display: (address, length) => display(read(address, length)),
    finish: (address, length) => { value = read(address, length); },
    fail: (address, length) => fail(read(address, length)),
    out_of_memory: () => fail("the program needs more memory than there is"),
    number_text: (number, address) => write(address, String(number)),
    read_number: (address, length) => Number(read(address, length)),
    parse_int: (address, length, radix) => parseInt(read(address, length), radix),
    prompt: (address, length) => (answer = prompt(read(address, length)))?.length ?? -1,
    answer: address => write(address, answer),
    remainder: (left, right) => left % right,
  };
  const { exports } = await WebAssembly.instantiate(module, { source });
  try {
    exports.main();
  } catch (error) {
    // The stack of saved values overflows past address 0, which is a RuntimeError.
    const overflow = error instanceof WebAssembly.RuntimeError || /call stack|recursion/i.test(error.message);
    if (error instanceof SourceError || !overflow) throw error;
    fail("the recursion is too deep: the stack is full");
  }
  return value;
}

// As a command, it prints what `source run` prints. A worker can have a deeper stack than Node's own.
async function runAsCommand() {
  const [fs, { fileURLToPath }, threads] = await Promise.all(["node:fs", "node:url", "node:worker_threads"].map(name => import(name)));
  const self = fileURLToPath(import.meta.url);
  if (threads.isMainThread && fs.existsSync(process.argv[1] ?? "") && fs.realpathSync(process.argv[1]) === self) {
    const worker = new threads.Worker(self, { workerData: self, resourceLimits: { stackSizeMb: 256 } });
    worker.on("exit", status => { process.exitCode = status; });
  }
  if (threads.workerData !== self) return;

  function patiently(transfer) {
    for (;;) {
      try {
        return transfer();
      } catch (error) {
        if (error.code === "EPIPE") process.exit(0);
        if (error.code !== "EAGAIN") throw error;
      }
    }
  }
  function print(stream, line) {
    for (let rest = Buffer.from(line + "\n"); rest.length > 0; ) rest = rest.subarray(patiently(() => fs.writeSync(stream, rest)));
  }
  function prompt(question) {
    print(2, question);
    const [bytes, byte] = [[], Buffer.alloc(1)];
    while (bytes.at(-1) !== 10 && patiently(() => fs.readSync(0, byte)) > 0) bytes.push(byte[0]);
    return bytes.length > 0 ? Buffer.from(bytes).toString().replace(/\r?\n$/, "") : null;
  }
  try {
    print(1, await run({ display: line => print(1, line), prompt }));
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    print(2, `error: ${error.message}\n --> ${error.file}:${error.line}:${error.column}`);
    process.exit(1);
  }
}

if (IN_NODE) await runAsCommand();
