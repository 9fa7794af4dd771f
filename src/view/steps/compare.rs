//! One program in the three orders of evaluation, side by side.

use super::Screen;
use super::closing::Closer;
use super::lines::Lister;
use super::passage::Pen;
use super::trace::{Job, Output};
use crate::stepper::{Manner, Order, Rules, Settings};
use crate::styled::{Style, Styled, counted, fill, printable, shortened};

const DEFAULT_LIMIT: usize = 10_000;
const STEPS_SHOWN: usize = 30;
const ROWS_SHOWN: usize = 60;
const SEPARATOR: &str = " │ ";

const ORDERS: [(Order, &str); 3] =
    [(Order::Applicative, "applicative"), (Order::Normal, "normal"), (Order::Lazy, "lazy")];

pub fn compare(job: &Job, screen: &mut dyn Screen) {
    let width = (job.options.width_or(screen.width()).saturating_sub(2 * 3) / 3).max(16);
    let columns = ORDERS.map(|(order, _)| {
        let rules = Rules { order, ..job.settings.rules };
        column(&Job { settings: Settings { rules, ..job.settings.clone() }, ..*job }, width, screen)
    });
    screen.print(&side_by_side(
        &ORDERS.map(|(_, name)| vec![Styled::new(Style::Heading, name)]),
        width,
    ));
    screen.print(&rule(width));
    screen.print(&side_by_side(&columns.each_ref().map(|(steps, _)| steps.clone()), width));
    screen.print(&rule(width));
    screen.print(&side_by_side(&columns.map(|(_, result)| result), width));
}

/// The rows for the first steps, and for how the run ended.
fn column(job: &Job, width: usize, screen: &mut dyn Screen) -> (Vec<Styled>, Vec<Styled>) {
    let (mut lister, mut displays) = (None::<Lister>, 0);
    // A column is so narrow that two of its rows count as a line.
    let manner = Manner { width: 2 * width, is_outline: false, stays_whole: true };
    let (ending, _) = job.run(job.options.limit_or(DEFAULT_LIMIT), screen, |stepper, output, _| {
        displays += output.drain(..).filter(|output| matches!(output, Output::Line(_))).count();
        match &mut lister {
            Some(_) if stepper.statistics().steps > STEPS_SHOWN => {}
            Some(lister) => lister.follow(stepper, Vec::new()),
            None => lister = Some(Lister::in_manner(stepper, job.options, manner, false)),
        }
    });
    let (mut rows, mut closer, mut is_cut) =
        (Vec::new(), Closer::default(), ending.statistics.steps > STEPS_SHOWN);
    let lines = lister.into_iter().flat_map(|lister| lister.unsettled().0);
    for line in lines.filter_map(|line| closer.push(line, false)) {
        if rows.len() >= ROWS_SHOWN {
            is_cut = true;
            break;
        }
        let passage = Pen { width: width - 2, brackets: false, is_plain: false }.passage(&line);
        let prefixes = std::iter::once(if line.row.is_numbered { "→ " } else { "  " })
            .chain(std::iter::repeat("  "));
        let own =
            passage.term.iter().chain(&passage.definitions).flat_map(|row| row.wrapped(width - 2));
        rows.extend(
            own.zip(prefixes)
                .map(|(row, prefix)| Styled::new(Style::Faint, prefix).followed_by(&row)),
        );
    }
    rows.extend(is_cut.then(|| Styled::new(Style::Faint, "→ …")));
    let (style, result) = match &ending.outcome {
        Some(Ok(value)) => (Style::Success, format!("value {}", value.replace('\n', " "))),
        Some(Err(error)) => (Style::Error, format!("error: {}", error.message)),
        None => (Style::Error, "no value yet".to_owned()),
    };
    let mut totals = counted(ending.statistics.steps, "step");
    if displays > 0 {
        totals += &format!(", {}", counted(displays, "display"));
    }
    let result = fill(&shortened(&printable(&result), 3 * width), width)
        .into_iter()
        .map(|line| Styled::new(style, &line));
    (rows, result.chain([Styled::plain(&totals)]).flat_map(|line| line.wrapped(width)).collect())
}

fn rule(width: usize) -> Styled {
    Styled::new(Style::Faint, &["─"; 3].map(|dash| dash.repeat(width)).join("─┼─"))
}

fn side_by_side(columns: &[Vec<Styled>; 3], width: usize) -> Styled {
    let row = |index: usize| {
        let mut row = Styled::default();
        for (position, column) in columns.iter().enumerate() {
            if position > 0 {
                row.pad_to(position * (width + 3) - 3);
                row.push(
                    Style::Faint,
                    if position == 2 && index >= column.len() {
                        SEPARATOR.trim_end()
                    } else {
                        SEPARATOR
                    },
                );
            }
            column.get(index).inspect(|cell| row.append(cell));
        }
        row
    };
    Styled::joined(
        &(0..columns.iter().map(Vec::len).max().unwrap_or(0)).map(row).collect::<Vec<_>>(),
    )
}
