//! Line breaking by groups, after Oppen's "Prettyprinting" (1980): a group that fits stays on
//! its line, and one that does not breaks at each of its own break points.

use unicode_width::UnicodeWidthStr;

use crate::styled::{Emphasis, Style, Styled};

#[derive(Default)]
pub struct Document {
    items: Vec<Item>,
}

enum Item {
    Text(Style, String),
    /// A place to break, with what stands there otherwise.
    Break(&'static str),
    /// Like `Break`, but taken only if what follows would not fit.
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

impl Document {
    pub fn text(&mut self, style: Style, text: &str) {
        self.items.push(Item::Text(style, text.to_owned()));
    }

    pub fn soft_break(&mut self, otherwise: &'static str) {
        self.items.push(Item::Break(otherwise));
    }

    pub fn fill_break(&mut self, eager: bool) {
        self.items.push(Item::Fill { eager });
    }

    pub fn hard_break(&mut self) {
        self.items.push(Item::HardBreak);
    }

    pub fn open_group(&mut self) {
        self.items.push(Item::OpenGroup);
    }

    pub fn close_group(&mut self) {
        self.items.push(Item::CloseGroup);
    }

    /// Counts only if the group breaks, so that a block inside an unbroken call is not pushed right.
    pub fn indent(&mut self, columns: usize) {
        self.items.push(Item::Indent { columns, always: false });
    }

    pub fn indent_always(&mut self, columns: usize) {
        self.items.push(Item::Indent { columns, always: true });
    }

    pub fn dedent(&mut self) {
        self.items.push(Item::Dedent);
    }

    pub fn emphasise(&mut self, emphasis: Emphasis) {
        self.items.push(Item::Emphasise(emphasis));
    }

    pub fn render(&self, width: usize) -> Styled {
        let needs = self.needs();
        let mut styled = Styled::default();
        let (mut column, mut emphasis) = (0, Emphasis::default());
        let (mut broken, mut indents) = (Vec::new(), Vec::new());
        for (item, need) in self.items.iter().zip(needs) {
            let fits = column + need <= width;
            let in_broken_group = broken.last() == Some(&true);
            let indent = indents.last().copied().unwrap_or(0);
            match item {
                Item::Text(style, text) => {
                    styled.push_emphasised(*style, emphasis, text);
                    column += text.width();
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
                Item::Indent { columns, always } => {
                    indents.push(indent + if *always || in_broken_group { *columns } else { 0 });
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
                Item::Text(_, text) => remaining += text.width(),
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
