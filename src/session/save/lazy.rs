//! Which lazy definitions can be saved as they were typed.
//!
//! Comparing values would not tell, as that would have to force them. But nothing is assigned in
//! Lazy, so a value depends only on the text of all that it mentions, and on the outside world.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::session::Session;
use crate::session::journal::{Entry, Statement};
use crate::term::Name;

const ASKING: [&str; 3] = ["math_random", "get_time", "prompt"];
const SHOWING: [&str; 4] = ["display", "raw_display", "display_list", "draw_data"];

/// The names that might have another value if their declarations ran again, or show again what they
/// have shown. Those mention, however indirectly, a name that has changed since, or the world.
pub fn unrepeatable(session: &Session, statements: &[Statement]) -> FxHashSet<Name> {
    let current = || statements.iter().enumerate().filter(|(_, statement)| statement.is_current);
    let mut users: FxHashMap<Name, Vec<Name>> = FxHashMap::default();
    for (_, statement) in current() {
        for mentioned in statement.term.free_names() {
            users.entry(mentioned).or_default().extend(statement.name.clone());
        }
    }
    let mut changes = changes(session, statements);
    changes.sort_by_key(|(position, _)| Reverse(*position));
    // For each name, the position of the latest change among all that it mentions.
    let mut latest: FxHashMap<Name, usize> = FxHashMap::default();
    for (position, changed) in changes {
        let mut pending = vec![changed];
        while let Some(name) = pending.pop() {
            for user in users.remove(&name).unwrap_or_default() {
                latest.entry(user.clone()).or_insert(position);
                pending.push(user);
            }
        }
    }
    let values = current().filter(|(_, statement)| !statement.is_function());
    let stale = values.filter_map(|(position, statement)| {
        statement.name.clone().filter(|name| latest.get(name).is_some_and(|last| *last > position))
    });
    stale.collect()
}

/// Where each name has taken another meaning. The world changes after all the statements.
fn changes(session: &Session, statements: &[Statement]) -> Vec<(usize, Name)> {
    let (mut changes, mut texts) = (Vec::new(), FxHashMap::default());
    for (position, statement) in statements.iter().enumerate() {
        let Some(name) = &statement.name else { continue };
        let text = (!statement.is_foreign).then(|| statement.term.span().text());
        let is_changed = match texts.insert(name, text) {
            Some(earlier) => earlier != text || statement.is_import(),
            None => {
                session.linker.predeclared_row(name).is_some()
                    || session.linker.enclosing(name).is_some()
            }
        };
        changes.extend(is_changed.then(|| (position, name.clone())));
    }
    let has_any = |test: fn(&Entry) -> bool| session.journal.iter().any(test);
    let (has_asked, has_shown) =
        (has_any(|it| !it.answers.is_empty()), has_any(|it| it.has_displayed));
    let asking = ASKING.into_iter().filter(|_| has_asked);
    let mut world: Vec<Name> =
        asking.chain(SHOWING.into_iter().filter(|_| has_shown)).map(Name::from).collect();
    if has_asked || has_shown {
        // The code behind these names is not in the journal, so it may do either.
        world
            .extend(statements.iter().filter(|it| it.is_import()).filter_map(|it| it.name.clone()));
        world.extend(session.linker.enclosing_variables().map(|variable| variable.name.clone()));
    }
    changes.extend(world.into_iter().map(|name| (statements.len(), name)));
    changes
}
