//! Line breaking by groups, after Oppen's "Prettyprinting" (1980): a group that fits stays on
//! its line, and one that does not breaks at each of its own break points.

use crate::styled::{Emphasis, Style, Styled, columns};

/// What a term is printed to. By default everything stays on one line.
pub trait Sink {
    fn text(&mut self, style: Style, text: &str);

    /// A place to break, with what stands there otherwise.
    fn soft_break(&mut self, otherwise: &'static str) {
        self.text(Style::Plain, otherwise);
    }

    /// A space that breaks only if what follows would not fit.
    fn fill_break(&mut self, _eager: bool) {
        self.text(Style::Plain, " ");
    }

    fn hard_break(&mut self) {
        self.text(Style::Plain, " ");
    }

    fn open_group(&mut self) {}

    fn close_group(&mut self) {}

    /// Unless `always`, it counts only if the group breaks, so that a block inside an unbroken call
    /// is not pushed right.
    fn indent(&mut self, _columns: usize, _always: bool) {}

    fn dedent(&mut self) {}

    fn emphasise(&mut self, _emphasis: Emphasis) {}
}

/// Only counts the columns.
pub struct Ruler(pub usize);

impl Sink for Ruler {
    fn text(&mut self, _: Style, text: &str) {
        self.0 += columns(text);
    }
}

impl Sink for String {
    fn text(&mut self, _: Style, text: &str) {
        self.push_str(text);
    }
}

/// One line, with its styles.
#[derive(Default)]
pub struct StyledLine {
    pub styled: Styled,
    emphasis: Emphasis,
}

impl Sink for StyledLine {
    fn text(&mut self, style: Style, text: &str) {
        self.styled.push_emphasised(style, self.emphasis, text);
    }

    fn emphasise(&mut self, emphasis: Emphasis) {
        self.emphasis = emphasis;
    }
}

#[derive(Default)]
pub struct Document {
    items: Vec<Item>,
}

enum Item {
    Text(Style, String),
    Break(&'static str),
    Fill {
        /// Only the text up to the very next break point counts, as what follows will break by itself.
        eager: bool,
    },
    HardBreak,
    OpenGroup,
    CloseGroup,
    Indent {
        columns: usize,
        always: bool,
    },
    Dedent,
    Emphasise(Emphasis),
}

impl Sink for Document {
    fn text(&mut self, style: Style, text: &str) {
        self.items.push(Item::Text(style, text.to_owned()));
    }

    fn soft_break(&mut self, otherwise: &'static str) {
        self.items.push(Item::Break(otherwise));
    }

    fn fill_break(&mut self, eager: bool) {
        self.items.push(Item::Fill { eager });
    }

    fn hard_break(&mut self) {
        self.items.push(Item::HardBreak);
    }

    fn open_group(&mut self) {
        self.items.push(Item::OpenGroup);
    }

    fn close_group(&mut self) {
        self.items.push(Item::CloseGroup);
    }

    fn indent(&mut self, columns: usize, always: bool) {
        self.items.push(Item::Indent { columns, always });
    }

    fn dedent(&mut self) {
        self.items.push(Item::Dedent);
    }

    fn emphasise(&mut self, emphasis: Emphasis) {
        self.items.push(Item::Emphasise(emphasis));
    }
}

impl Document {
    pub fn render(&self, mut column: usize, width: usize) -> Styled {
        let needs = self.needs();
        let mut styled = Styled::default();
        let mut emphasis = Emphasis::default();
        let (mut broken, mut indents) = (Vec::new(), Vec::new());
        for (item, need) in self.items.iter().zip(needs) {
            let fits = column + need <= width;
            let in_broken_group = broken.last() == Some(&true);
            let indent = indents.last().copied().unwrap_or(0);
            match item {
                Item::Text(style, text) => {
                    styled.push_emphasised(*style, emphasis, text);
                    column += columns(text);
                }
                Item::Break(otherwise) if !in_broken_group => {
                    styled.push_emphasised(Style::Plain, emphasis, otherwise);
                    column += otherwise.len();
                }
                Item::Fill { .. } if fits => {
                    styled.push_emphasised(Style::Plain, emphasis, " ");
                    column += 1;
                }
                Item::Break(_) | Item::Fill { .. } | Item::HardBreak => {
                    // Very deep terms would otherwise walk off the right edge.
                    column = indent.min(width / 2);
                    styled.push(Style::Plain, &format!("\n{}", " ".repeat(column)));
                }
                Item::OpenGroup => broken.push(!fits),
                Item::CloseGroup => drop(broken.pop()),
                Item::Indent { columns: more, always } => {
                    indents.push(indent + if *always || in_broken_group { *more } else { 0 });
                }
                Item::Dedent => drop(indents.pop()),
                Item::Emphasise(new) => emphasis = *new,
            }
        }
        styled
    }

    /// For each group, the columns that it and the text glued to its end take on one line.
    /// For each fill, the columns up to the next break point of its own group or an outer one.
    fn needs(&self) -> Vec<usize> {
        let mut needs = vec![0; self.items.len()];
        // Walking backwards, every place is known by the columns that remain after it.
        let (mut remaining, mut next_break) = (0, 0);
        let mut groups: Vec<Ends> = vec![Ends { group: 0, chunk: 0 }];
        for (index, item) in self.items.iter().enumerate().rev() {
            match item {
                Item::Text(_, text) => remaining += columns(text),
                Item::CloseGroup => groups.push(Ends { group: next_break, chunk: next_break }),
                Item::OpenGroup => {
                    needs[index] = remaining - groups.pop().map_or(0, |ends| ends.group)
                }
                Item::Break(_) | Item::Fill { .. } | Item::HardBreak => {
                    remaining += usize::from(!matches!(item, Item::Break("")));
                    let very_next = std::mem::replace(&mut next_break, remaining);
                    let own_next = groups
                        .last_mut()
                        .map_or(0, |ends| std::mem::replace(&mut ends.chunk, remaining));
                    needs[index] = remaining
                        - if matches!(item, Item::Fill { eager: true }) {
                            very_next
                        } else {
                            own_next
                        };
                }
                Item::Indent { .. } | Item::Dedent | Item::Emphasise(_) => {}
            }
        }
        needs
    }
}

struct Ends {
    group: usize,
    chunk: usize,
}
