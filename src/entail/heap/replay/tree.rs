//! The histories of a proof's leaves, joined where they start alike.

use rustc_hash::FxHashMap;

use crate::entail::heap::left::Left;
use crate::entail::heap::left::trace::{Closing, Event, Leaf, Step};

/// A left side, how it was closed (`None` for a case that was set aside as impossible), and the number of its frame.
type End<'a> = (&'a Left, Option<&'a Closing>, usize);

#[derive(Default)]
struct Node<'a> {
    /// Each event that follows, and the node after it.
    next: Vec<(&'a Event, usize)>,
    end: Option<End<'a>>,
}

/// Its root is node 0.
pub struct Tree<'a>(Vec<Node<'a>>);

impl<'a> Tree<'a> {
    /// What happened after the history whose identity is `root`.
    pub fn of(leaves: &'a [Leaf], root: usize) -> Tree<'a> {
        let mut framed = 0;
        let end = |leaf: &'a Leaf| {
            let number = framed;
            framed += usize::from(matches!(leaf.closing, Closing::Framed(_)));
            (&*leaf.left, Some(&leaf.closing), number)
        };
        let mut pending: Vec<End> = leaves.iter().map(end).collect();
        let (mut nodes, mut places) = (vec![Node::default()], FxHashMap::from_iter([(root, 0)]));
        while let Some(end) = pending.pop() {
            let (mut history, mut new) = (&end.0.history, Vec::new());
            while let Some((event, earlier)) = history.split().filter(|_| !places.contains_key(&history.identity())) {
                new.push((event, history.identity()));
                history = earlier;
            }
            let mut place = places.get(&history.identity()).copied().unwrap_or(0);
            for (event, identity) in new.into_iter().rev() {
                if let Event::Beside(impossible) = event {
                    pending.extend(impossible.iter().map(|left| (left, None, 0)));
                }
                let next = nodes.len();
                nodes[std::mem::replace(&mut place, next)].next.push((event, next));
                nodes.push(Node::default());
                places.insert(identity, next);
            }
            nodes[place].end = Some(end);
        }
        Tree(nodes)
    }

    /// The step that follows `node`, if one does, and the node for each of its cases by number.
    pub fn step(&self, node: usize) -> Option<(&'a Step, Vec<(usize, usize)>)> {
        let cases = self.0[node].next.iter().filter_map(|(event, next)| match event {
            Event::Step(step, number) => Some((&**step, (*number, *next))),
            _ => None,
        });
        let (steps, nodes): (Vec<&Step>, _) = cases.unzip();
        Some((steps.first()?, nodes))
    }

    pub fn next(&self, node: usize) -> Option<(&'a Event, usize)> {
        self.0[node].next.first().copied()
    }

    pub fn end(&self, node: usize) -> Option<End<'a>> {
        self.0[node].end
    }
}
