//! Sets of numbers that flow along edges, solved by a work list. It knows nothing of programs.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FlowNode(u32);

/// `W` is what to tell the caller of, for each element that reaches a watched node.
pub struct Graph<W> {
    nodes: Vec<Contents<W>>,
    edges: FxHashSet<(FlowNode, FlowNode)>,
    changed: VecDeque<FlowNode>,
    news: Vec<(W, u32)>,
}

struct Contents<W> {
    all: Set,
    /// The elements that have not been passed on yet.
    fresh: Set,
    successors: Vec<FlowNode>,
    watchers: Vec<W>,
}

/// Runs of 64 bits by their position, so that a set costs what it holds and unions go a word at a time.
#[derive(Clone, Default)]
struct Set(Vec<(u32, u64)>);

impl<W: Copy> Graph<W> {
    pub fn new() -> Graph<W> {
        Graph {
            nodes: Vec::new(),
            edges: FxHashSet::default(),
            changed: VecDeque::new(),
            news: Vec::new(),
        }
    }

    pub fn node(&mut self) -> FlowNode {
        self.nodes.push(Contents {
            all: Set::default(),
            fresh: Set::default(),
            successors: Vec::new(),
            watchers: Vec::new(),
        });
        FlowNode(self.nodes.len() as u32 - 1)
    }

    pub fn insert(&mut self, element: u32, into: FlowNode) {
        self.add(&Set(vec![(element / 64, 1 << (element % 64))]), into);
    }

    /// Whatever is in `from` is in `to` too, now and later.
    pub fn connect(&mut self, from: FlowNode, to: FlowNode) {
        if from != to && self.edges.insert((from, to)) {
            self.nodes[from.0 as usize].successors.push(to);
            self.add(&self.nodes[from.0 as usize].all.clone(), to);
        }
    }

    pub fn watch(&mut self, node: FlowNode, watcher: W) {
        let contents = &mut self.nodes[node.0 as usize];
        contents.watchers.push(watcher);
        self.news.extend(contents.all.iter().map(|element| (watcher, element)));
    }

    /// Does a little of the work. Gives `None` once there is none, and maybe something that a watcher must hear.
    /// A watcher may hear of an element twice.
    pub fn advance(&mut self) -> Option<Option<(W, u32)>> {
        if let Some(news) = self.news.pop() {
            return Some(Some(news));
        }
        let node = self.changed.pop_front()?.0 as usize;
        let fresh = std::mem::take(&mut self.nodes[node].fresh);
        for position in 0..self.nodes[node].successors.len() {
            self.add(&fresh, self.nodes[node].successors[position]);
        }
        for watcher in &self.nodes[node].watchers {
            self.news.extend(fresh.iter().map(|element| (*watcher, element)));
        }
        Some(None)
    }

    fn add(&mut self, elements: &Set, into: FlowNode) {
        let contents = &mut self.nodes[into.0 as usize];
        let was_waiting = !contents.fresh.0.is_empty();
        for &(position, bits) in &elements.0 {
            let new = contents.all.merge(position, bits);
            contents.fresh.merge(position, new);
        }
        if !was_waiting && !contents.fresh.0.is_empty() {
            self.changed.push_back(into);
        }
    }
}

impl Set {
    /// Gives the bits that were new.
    fn merge(&mut self, position: u32, bits: u64) -> u64 {
        if bits == 0 {
            return 0;
        }
        let index =
            self.0.binary_search_by_key(&position, |(own, _)| *own).unwrap_or_else(|index| {
                self.0.insert(index, (position, 0));
                index
            });
        let new = bits & !self.0[index].1;
        self.0[index].1 |= bits;
        new
    }

    fn iter(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|&(position, bits)| {
            let remaining = std::iter::successors(Some(bits), |bits| {
                Some(bits & (bits - 1)).filter(|rest| *rest != 0)
            });
            remaining.map(move |bits| position * 64 + bits.trailing_zeros())
        })
    }
}
