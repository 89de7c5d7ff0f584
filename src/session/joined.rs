//! Specs that `and` joins. Each has a work of its own, and the steps go from one to the next.

use super::{Session, Work};
use crate::calculus::Derivation;
use crate::syntax::ast::{Line, Query};

impl Work {
    /// The places of the works that are derived together with it, itself among them.
    pub fn group(&self) -> std::ops::Range<usize> {
        let group = self.stack.derivation().group();
        let first = group.first().map_or(self.id(), |contract| contract.symbol.id);
        first..first + group.len()
    }
}

impl Session {
    pub fn joined(&self, work: &Work) -> &[Work] {
        self.works.get(work.group()).unwrap_or_default()
    }

    pub(super) fn derivations(&self, work: &Work) -> Vec<&Derivation> {
        self.joined(work).iter().map(|it| &**it.stack.derivation()).collect()
    }

    /// The work that has the next goal, if the one in focus has none left.
    pub fn next_joined(&self) -> Option<&Work> {
        let work = self.current().filter(|work| work.stack.first().is_none())?;
        self.joined(work).iter().find(|other| other.stack.first().is_some())
    }

    /// The work that `line` is about. The focus moves no sooner, so that `prove` and `why` still see the last step.
    pub(super) fn focus_for(&self, line: &Line) -> usize {
        let wants_goal = match line {
            Line::Step(_) | Line::Auto | Line::Goal(_) => true,
            Line::Query(Query::Hint | Query::Draw | Query::Show) => {
                self.conditions().iter().all(|it| it.outcome.is_proved())
            }
            _ => false,
        };
        self.next_joined().filter(|_| wants_goal && self.proving.is_none()).map_or(self.focus, Work::id)
    }
}
