//! One program in the three orders of evaluation, side by side.

use super::Screen;
use super::closing::Closer;
use super::job::Job;
use super::line_text::LinePrinter;
use super::lines::Lister;
use crate::stepper::{Manner, Order, Rules, Settings};
use crate::styled::{Style, Styled, counted, printable, shortened};
use crate::view::ProgramOutput;

const DEFAULT_LIMIT: usize = 10_000;
const STEPS_SHOWN: usize = 30;
const ROWS_SHOWN: usize = 60;

const ORDERS: [(Order, &str); 3] =
    [(Order::Applicative, "applicative"), (Order::Normal, "normal"), (Order::Lazy, "lazy")];

pub fn compare(job: &Job, screen: &mut dyn Screen) {
    let width = (job.options.width_or(screen.width()).saturating_sub(2 * 3) / 3).max(16);
    let columns = ORDERS.map(|(order, _)| {
        let rules = Rules { order, ..job.settings.rules };
        column(&Job { settings: Settings { rules, ..job.settings.clone() }, ..*job }, width, screen)
    });
    let titles = ORDERS.map(|(_, name)| vec![Styled::new(Style::Heading, name)]);
    let rule = Styled::new(Style::Faint, &vec!["─".repeat(width); 3].join("─┼─"));
    screen.print(&side_by_side(&titles, width));
    screen.print(&rule);
    screen.print(&side_by_side(&columns.each_ref().map(|(steps, _)| steps.clone()), width));
    screen.print(&rule);
    screen.print(&side_by_side(&columns.map(|(_, result)| result), width));
}

/// The rows for the first steps, and for how the run ended.
fn column(job: &Job, width: usize, screen: &mut dyn Screen) -> (Vec<Styled>, Vec<Styled>) {
    let (mut lister, mut displays) = (Lister::new(job.options, width), 0);
    // A column is so narrow that two of its rows count as a line.
    lister.manner = Manner { width: 2 * width, is_outline: false, stays_whole: true };
    let (ending, _) = job.run(DEFAULT_LIMIT, screen, |stepper, output, _| {
        displays +=
            output.drain(..).filter(|output| matches!(output, ProgramOutput::Line(_))).count();
        if stepper.statistics().steps <= STEPS_SHOWN {
            lister.follow(stepper, Vec::new());
        }
    });
    let (mut rows, mut closer, mut is_cut) =
        (Vec::new(), Closer::default(), ending.statistics.steps > STEPS_SHOWN);
    for line in lister.unsettled().0.into_iter().filter_map(|line| closer.push(line, |_| false)) {
        if rows.len() >= ROWS_SHOWN {
            is_cut = true;
            break;
        }
        let text = LinePrinter { width: width - 2, brackets: false, is_plain: false }.text(&line);
        let mut prefix = if line.row.is_numbered { "→ " } else { "  " };
        for row in text.into_rows().iter().flat_map(|row| row.wrapped(width - 2)) {
            rows.push(Styled::new(Style::Faint, prefix).followed_by(&row));
            prefix = "  ";
        }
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
    let result = Styled::new(style, &shortened(&printable(&result), 3 * width)).filled(width);
    (rows, [result.wrapped(width), Styled::plain(&totals).wrapped(width)].concat())
}

fn side_by_side(columns: &[Vec<Styled>; 3], width: usize) -> Styled {
    let row = |index: usize| {
        let mut row = Styled::default();
        for (position, column) in columns.iter().enumerate() {
            if position > 0 {
                row.pad_to(position * (width + 3) - 3);
                let ends_row = position == 2 && index >= column.len();
                row.push(Style::Faint, if ends_row { " │" } else { " │ " });
            }
            column.get(index).inspect(|cell| row.append(cell));
        }
        row
    };
    let height = columns.iter().map(Vec::len).max().unwrap_or(0);
    Styled::joined(&(0..height).map(row).collect::<Vec<_>>())
}
