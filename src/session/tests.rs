//! A session on a system that has no files, no network and no clock.

use super::{Completion, Console, Limits, Session, World, commands};
use crate::program::Access;
use crate::runtime::Halt;
use crate::styled::Styled;
use crate::system::Bare;
use crate::testing::language;

impl Console for String {
    fn print(&mut self, text: &Styled) {
        *self += &(text.text() + "\n");
    }

    fn halt(&mut self) -> Option<Halt> {
        None
    }

    fn world(&mut self) -> &mut dyn World {
        self
    }
}

impl World for String {}

fn session() -> Session {
    let limits = Limits {
        memory: usize::MAX,
        time: None,
        memory_in_use: || 0,
        system: &Bare,
        network: false,
    };
    Session::new(language("chapter=2"), Access::default(), limits)
}

/// What the last input prints.
fn reply(session: &mut Session, inputs: &str) -> String {
    let mut printed = String::new();
    for input in inputs.lines() {
        printed.clear();
        session.submit(input, &mut printed);
    }
    printed
}

#[test]
fn files_are_written_to_memory_and_read_back_from_there() {
    let session = &mut session();
    let inputs =
        "const sq = x => x * x;\n:save my file.js --force\n:reset\n:load 'my file.js'\nsq(3);";
    assert_eq!(reply(session, inputs), "9\n");
    assert_eq!(reply(session, ":step -o s.md sq(2)"), "wrote 2 steps to s.md\n");
    let written = session.access().read("s.md".as_ref()).unwrap();
    assert!(written.text.contains("2 * 2"), "{}", written.text);
}

#[test]
fn a_flag_that_a_command_does_not_use_is_refused() {
    let session = &mut session();
    for (name, flag) in [
        ("compare", "--summary"),
        ("compare", "--order"),
        ("shape", "--format"),
        ("tree", "-o"),
        ("cse", "--library"),
        ("practice", "--limit"),
        ("type", "--calls"),
        ("names", "--all"),
    ] {
        let refusal =
            format!("error: `:{name}` has no flag `{flag}`; `:{name} --help` lists the flags\n");
        assert_eq!(reply(session, &format!(":{name} {flag} json 1")), refusal);
        assert!(!reply(session, &format!(":{name} --help")).contains(&format!(" {flag}")));
    }
}

#[test]
fn every_command_has_help_and_names_only_flags_that_exist() {
    for command in commands() {
        command.parser().debug_assert();
        let help = reply(&mut session(), &format!(":{} --help", command.name));
        assert!(help.starts_with(&command.help[..10]), "{help}");
        let parser = command.parser();
        let exists = |id: &str| parser.get_arguments().any(|flag| flag.get_id() == id);
        assert!(command.only.into_iter().flat_map(|ids| ids.split(' ')).all(exists), "{help}");
    }
}

#[test]
fn completion_follows_each_command_s_own_flags() {
    let words = |typed: &str| match session().complete(typed) {
        Completion::Words { start, words } => format!("{}|{}", &typed[..start], words.join(" ")),
        Completion::Path => "a path".to_owned(),
    };
    for (typed, offered) in [
        (":save-", ":|save-picture"),
        (":step --s", ":step --|schedule seed simplify skip standalone summary"),
        (":compare --s", ":compare --|simplify skip"),
        (":outcomes --max-s", ":outcomes --|max-states"),
        (":tree --order n", ":tree --order |normal"),
        (":step --skip math_sq", ":step --skip |math_sqrt"),
        (":variant non-", ":variant |non-det"),
        (":draw --svg ", "a path"),
        (":load li", "a path"),
        (":draw is_pa", ":draw |is_pair"),
    ] {
        assert_eq!(words(typed), offered);
    }
}
