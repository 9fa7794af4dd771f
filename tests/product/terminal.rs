//! The real binary in a pseudo-terminal, with its screen read as a person would read it.

mod frames;
mod media;
mod surroundings;

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};

use crate::support::{BINARY, Folder};

/// Only a failing test ever waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

const RIGHT: &str = "\x1b[C";
const LEFT: &str = "\x1b[D";
const UP: &str = "\x1b[A";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";

const FACTORIAL: &str = "function factorial(n) { return n === 1 ? 1 : n * factorial(n - 1); }\n";

struct Terminal {
    master: Box<dyn MasterPty + Send>,
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    screen: vt100::Parser,
}

impl Terminal {
    fn start(folder: &Folder, words: &str) -> Terminal {
        Terminal::launch(folder, BINARY, &shlex::split(words).unwrap())
    }

    fn launch(folder: &Folder, program: &str, arguments: &[String]) -> Terminal {
        let pair = portable_pty::native_pty_system()
            .openpty(PtySize { rows: 30, cols: 80, ..PtySize::default() })
            .unwrap();
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.cwd(folder.path(""));
        command.env("TERM", "xterm");
        command.env("HOME", folder.path("home"));
        ["XDG_DATA_HOME", "NO_COLOR"].into_iter().for_each(|name| command.env_remove(name));
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                sender.send(buffer[..length].to_vec()).ok();
            }
        });
        Terminal {
            keyboard: pair.master.take_writer().unwrap(),
            master: pair.master,
            child,
            output,
            screen: vt100::Parser::new(size(30), size(80), 0),
        }
    }

    fn repl(folder: &Folder, words: &str) -> Terminal {
        let mut terminal = Terminal::start(folder, words);
        terminal.waits_at(">");
        terminal
    }

    fn viewer(program: &str) -> (Folder, Terminal) {
        let folder = Folder::new().with("a.js", program);
        let mut terminal = Terminal::start(&folder, "step -c 2 a.js");
        terminal.shows("q quit");
        (folder, terminal)
    }

    fn types(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn until(&mut self, wanted: &str, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Terminal {
        while !holds(self.screen.screen()) {
            match self.output.recv_timeout(PATIENCE) {
                Ok(bytes) => self.screen.process(&bytes),
                Err(_) => panic!("waited for {wanted:?}, but the screen is:\n{}", self.text()),
            }
        }
        self
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Terminal {
        self.until(text, |screen| rows(screen).contains(text))
    }

    /// The screen ends with this text, and the line editor is reading.
    #[track_caller]
    fn waits_at(&mut self, text: &str) -> &mut Terminal {
        self.until(text, |screen| {
            rows(screen).trim_end().ends_with(text) && screen.bracketed_paste()
        })
    }

    #[track_caller]
    fn moves(&mut self, keys: &str, step: &str) -> &mut Terminal {
        self.types(keys).shows(&format!("── step {step} ─"))
    }

    fn text(&self) -> String {
        rows(self.screen.screen())
    }

    fn leaves(&mut self, keys: &str) {
        self.types(keys);
        assert!(self.child.wait().unwrap().success());
    }

    fn is_restored(&mut self) -> bool {
        self.until("the main screen", |screen| !screen.alternate_screen() && !screen.hide_cursor());
        self.child.wait().unwrap();
        format!("{:?}", self.master.get_termios().unwrap().local_flags).contains("ICANON")
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().ok();
    }
}

fn size(cells: u16) -> std::num::NonZeroU16 {
    cells.try_into().unwrap()
}

fn rows(screen: &vt100::Screen) -> String {
    screen.rows(0, screen.size().1.get()).map(|row| row.trim_end().to_owned() + "\n").collect()
}

#[test]
fn unfinished_input_continues_indented() {
    let mut terminal = Terminal::repl(&Folder::new(), "repl");
    terminal
        .types("function f(x) {\r")
        .waits_at("{\n.")
        .types("return x + 1;\r")
        .waits_at(";\n.")
        .types("}\r");
    terminal
        .waits_at("> function f(x) {\n.     return x + 1;\n. }\n>")
        .types("f(41)\r")
        .waits_at("42\n>")
        .leaves(CTRL_D);
}

#[test]
fn typing_goes_on_after_an_outdented_brace() {
    let mut terminal = Terminal::repl(&Folder::new(), "repl");
    terminal
        .types("if (false) {\r")
        .waits_at("{\n.")
        .types("} else {\r")
        .waits_at(". } else {\n.")
        .types("5;\r}\r")
        .waits_at("5\n>");
}

#[test]
fn lines_that_arrive_together_are_all_read() {
    Terminal::repl(&Folder::new(), "repl")
        .types("const a = 1;\rconst b = 2;\ra + b + 100;\r")
        .waits_at("103\n>");
}

#[test]
fn a_pasted_program_is_one_input() {
    let mut terminal = Terminal::repl(&Folder::new(), "repl");
    terminal
        .types("\x1b[200~const a = 1\r    + 2;\r\rif (a > 5) { 0; }\relse { a * 100; }\x1b[201~\r")
        .waits_at("300\n>");
}

#[test]
fn tab_completes_names_commands_and_paths() {
    let folder = Folder::new().with("lesson.js", "7 * 3;");
    let mut terminal = Terminal::repl(&folder, "repl");
    terminal
        .types("const my_number = 5;\r")
        .waits_at("5;\n>")
        .types("math_sq\t(my_n\t")
        .waits_at("> math_sqrt(my_number");
    terminal
        .types(CTRL_C)
        .waits_at("number\n>")
        .types(":lo\t les\t")
        .waits_at("> :load lesson.js")
        .types("\r")
        .waits_at("21\n>");
}

#[test]
fn typing_is_coloured_and_shows_the_matching_bracket() {
    let mut terminal = Terminal::repl(&Folder::new(), "repl");
    terminal
        .types("const a = f(\"x\")")
        .until("an underlined bracket", |screen| screen.cell(1, 13).unwrap().underline());
    let colour = |column| terminal.screen.screen().cell(1, column).unwrap().fgcolor();
    assert_eq!(
        [2, 8, 12, 14].map(colour),
        [vt100::Color::Idx(5), vt100::Color::Default, vt100::Color::Idx(4), vt100::Color::Idx(3)]
    );
}

#[test]
fn ctrl_c_stops_a_program_and_keeps_the_definitions() {
    let mut terminal = Terminal::repl(&Folder::new(), "repl");
    terminal
        .types("const kept = 6; display(kept * 111); while (true) {}\r")
        .shows("666")
        .types(CTRL_C);
    terminal.shows("interrupted").waits_at(">").types("kept * 7\r").waits_at("42\n>");
}

#[test]
fn two_repls_at_once_share_their_history() {
    let folder = Folder::new();
    let (mut first, mut second) =
        (Terminal::repl(&folder, "repl"), Terminal::repl(&folder, "repl"));
    first.types("1 + 1\r").waits_at("2\n>");
    second.types("2 + 2\r").waits_at("4\n>").leaves(CTRL_D);
    first.leaves(CTRL_D);
    Terminal::repl(&folder, "repl").types(UP).waits_at("> 2 + 2").types(UP).waits_at("> 1 + 1");
}

#[test]
fn a_home_that_cannot_be_written_costs_only_the_history() {
    let folder = Folder::new().with("home", "a file, not a folder");
    Terminal::repl(&folder, "repl").types("1 + 1\r").waits_at("2\n>").leaves(CTRL_D);
}

#[test]
fn the_viewer_moves_by_step_and_by_number() {
    let (_folder, mut terminal) = Terminal::viewer(&format!("{FACTORIAL}factorial(3);"));
    terminal.moves(RIGHT, "1").shows("apply factorial: n := 3").moves(" ", "2").moves(LEFT, "1");
    terminal
        .moves("G", "13")
        .shows("recursive process: 3 calls")
        .moves("g", "0")
        .moves("#7\r", "7")
        .moves("11\r", "11");
    terminal.moves("\x1b[H", "0").moves("\x1b[F", "13");
}

#[test]
fn the_viewer_moves_by_call() {
    let (_folder, mut terminal) = Terminal::viewer(&format!("{FACTORIAL}factorial(3);"));
    terminal.moves("n", "4").moves("n", "8").types("n").shows("no call follows").moves("p", "4");
    terminal.moves("o", "12").moves("g", "0").moves("#9\r", "9").moves("u", "11").moves("u", "12");
    terminal
        .moves("gc", "0")
        .shows("c all steps")
        .moves(RIGHT, "4")
        .moves(RIGHT, "8")
        .moves(LEFT, "4")
        .types("c")
        .shows("take the alternative");
}

#[test]
fn the_viewer_runs_to_text_breakpoints_and_functions() {
    let (_folder, mut terminal) = Terminal::viewer(
        "const inc = x => x + 1;\nfunction f(x) { debugger; return inc(x * 5); }\nf(1 + 1);",
    );
    terminal
        .moves("d", "2")
        .moves("finc\r", "4")
        .moves("g", "0")
        .moves("/2 * 5\r", "2")
        .types("/absent\r")
        .shows("`absent` does not occur");
    terminal
        .types("iinc\r")
        .shows("inc is x => x + 1")
        .types("s")
        .shows("const inc = x => x + 1;\n(() => {\n    debugger;");
}

#[test]
fn the_viewer_colours_the_redex_and_the_result() {
    let (_folder, mut terminal) = Terminal::viewer("(1 + 2) * (3 + 4);");
    terminal.moves(RIGHT, "1").shows(" 1  3 * (3 + 4)");
    let cell = |column| {
        terminal
            .screen
            .screen()
            .cell(1, column)
            .map(|cell| (cell.fgcolor() == vt100::Color::Idx(2), cell.underline()))
            .unwrap()
    };
    assert_eq!([4, 6, 9].map(cell), [(true, false), (false, false), (false, true)]);
}

#[test]
fn going_back_repeats_no_display_and_keeps_random_numbers() {
    let (_folder, mut terminal) = Terminal::viewer("display(math_random());");
    let first = terminal.moves("G", "2").shows("2 steps").text();
    terminal
        .moves("g", "0")
        .moves("G", "2")
        .until("the same screen", |screen| rows(screen) == first);
    terminal.types("q");
    assert!(terminal.is_restored());
    assert_eq!(terminal.shows("2 steps").text().matches('║').count(), 1);
}

#[test]
fn an_endless_program_opens_at_once_and_ctrl_c_stops_a_jump() {
    let (_folder, mut terminal) = Terminal::viewer("const f = n => f(n + 1);\nf(0);");
    terminal.moves("100000\r", "100,000").moves(LEFT, "99,999").shows("f(49999 + 1)");
    terminal
        .types("G")
        .shows("Ctrl-C stops")
        .types(CTRL_C)
        .shows("stopped")
        .moves("g", "0")
        .types(CTRL_C);
    assert!(terminal.is_restored());
}

#[test]
fn the_viewer_follows_a_resize() {
    let (_folder, mut terminal) = Terminal::viewer(&format!("{FACTORIAL}factorial(30);"));
    terminal.moves("100\r", "100");
    terminal.screen.screen_mut().set_size(size(20), size(60));
    terminal.master.resize(PtySize { rows: 20, cols: 60, ..PtySize::default() }).unwrap();
    terminal.until("the footer on the last row", |screen| {
        rows(screen).ends_with("q quit\n") && rows(screen).contains("factorial(5)")
    });
}

#[test]
fn the_terminal_is_restored_when_the_viewer_is_terminated() {
    let (_folder, mut terminal) = Terminal::viewer("1 + 1;");
    std::process::Command::new("sh")
        .args(["-c", &format!("kill {}", terminal.child.process_id().unwrap())])
        .status()
        .unwrap();
    assert!(terminal.is_restored());
}

#[test]
fn after_the_viewer_the_trace_is_in_the_scrollback_and_the_repl_goes_on() {
    let mut terminal = Terminal::repl(&Folder::new(), "repl");
    terminal
        .types(":step 1 + 2 * 3\r")
        .shows("q quit")
        .moves("G", "2")
        .types("q")
        .waits_at("1 + 6 is 7\n2 steps\n>");
    terminal.types(":step --print 4 * 5\r").waits_at("4 * 5 is 20\n1 step\n>");
}

#[test]
fn the_error_at_the_end_of_a_long_jump_is_shown_and_stays() {
    for (flags, base, error) in [
        ("", "n === 0 ? head(null) :", "`head` needs a pair"),
        ("--max-memory 32M", "", "memory limit"),
    ] {
        let folder =
            Folder::new().with("a.js", format!("const f = n => {base} 1 + f(n - 1); f(600);"));
        let mut terminal = Terminal::start(&folder, &format!("step a.js {flags}"));
        terminal.shows("q quit").types("G").shows(error);
        terminal.moves("g", "0").types("G").shows(error);
    }
}

#[test]
fn over_and_out_stop_after_one_callback_and_a_primitive_can_be_run_to() {
    let (_folder, mut terminal) =
        Terminal::viewer("const sq = x => x * x; display(map(sq, list(1, 2, 3)));");
    terminal.moves(RIGHT, "1").moves("o", "3").moves(RIGHT, "4").moves(RIGHT, "5");
    terminal.moves("u", "6").moves("fdisplay\r", "10");
}

#[test]
fn the_viewer_gives_the_last_input_its_answer_again_and_flags_complete() {
    let folder = Folder::new();
    let mut terminal = Terminal::repl(&folder, "repl -c 2");
    terminal
        .types("prompt('Who?') + '!'\r")
        .waits_at("Who?")
        .types("Ada\r")
        .waits_at("\"Ada!\"\n>");
    terminal.types(":step --order a\t").shows("--order applicative").types("\r").shows("q quit");
    terminal.moves("G", "2").shows("\"Ada\" + \"!\" is");
}

#[test]
fn a_key_closes_a_side_calculation_and_opens_it_again() {
    let program = "function area(r) { const s = r * r; return 3 * s; }\n1 + area(2);";
    let (_folder, mut terminal) = Terminal::viewer(program);
    terminal.moves("1\r", "1").shows("│ { const s = 2 * 2;");
    let closed = terminal.moves("x", "3").shows("▸ area(2) = 12").text();
    assert!(!closed.contains("const s"), "{closed}");
    terminal.types("x").shows("│ 3 * 4").shows("└ 12");
}

#[test]
fn a_function_keeps_its_name_while_the_viewer_goes_back_and_forth() {
    let program = "const twice = f => x => f(f(x));\ntwice(twice(x => x * x + 1))(0);";
    let (_folder, mut terminal) = Terminal::viewer(program);
    terminal.moves(RIGHT, "1").moves(RIGHT, "2").moves(LEFT, "1").moves(RIGHT, "2");
    let screen = terminal.moves(RIGHT, "3").moves(RIGHT, "4").moves(RIGHT, "5").text();
    assert_eq!(screen.matches("x * x + 1").count(), 2, "{screen}");
}
