//! What a checked script came to: its programs, their labels, and the count of side conditions.

use super::{Look, Markup, Style, counted};
use crate::justify::Outcome;
use crate::kernel::Reliance;
use crate::session::{Checked, Claim, Demands, Evidence, Progress, Session, Status, Work, label};

/// How the side conditions of a session's derivations were settled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Tally {
    pub total: usize,
    /// Proved by the built-in checker with no proof step.
    pub automatic: usize,
    pub undecided: usize,
    /// Proved, with every step checked by the kernel.
    pub certified: usize,
}

impl Tally {
    pub fn of(session: &Session) -> Tally {
        let works = session.works().iter().filter(|work| !session.is_replaced(work));
        let conditions = works.flat_map(|work| work.stack.derivation().conditions());
        conditions.fold(Tally::default(), |tally, settled| {
            let (outcome, is_certified) = (&settled.outcome, session.is_certified(settled));
            let is_built_in = outcome.is_proved() && outcome.rests_on().iter().all(|it| *it == Reliance::Shapes);
            let [automatic, undecided, certified] =
                [is_built_in && !outcome.by_hand, outcome.is_undecided(), is_certified].map(usize::from);
            tally + Tally { total: 1, automatic, undecided, certified }
        })
    }
}

impl std::ops::Add for Tally {
    type Output = Tally;
    fn add(self, other: Tally) -> Tally {
        Tally {
            total: self.total + other.total,
            automatic: self.automatic + other.automatic,
            undecided: self.undecided + other.undecided,
            certified: self.certified + other.certified,
        }
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} of {} proved with no proof step", self.automatic, counted(self.total, "side condition"))
    }
}

pub(super) fn reliance(reliance: &Reliance) -> String {
    match reliance {
        Reliance::Admit => "an admitted case".to_owned(),
        Reliance::Lemma(name) => format!("the admitted lemma `{name}`"),
        Reliance::Procedure(name) => format!("the admitted or unfinished procedure `{name}`"),
        Reliance::Shapes => "a decision procedure for heap shapes".to_owned(),
        Reliance::Solver(solver) => format!("the external solver {solver}"),
    }
}

/// A derivation's label, and the reasons for it.
pub fn correctness(standing: &Progress) -> (Style, &'static str, Vec<String>) {
    let counts = [
        (standing.open_goals(), "open goal"),
        (standing.admitted_goals(), "admitted goal"),
        (standing.undecided, "undecided side condition"),
    ];
    let mut reasons: Vec<String> =
        counts.into_iter().filter(|(count, _)| *count > 0).map(|(count, noun)| counted(count, noun)).collect();
    reasons.extend(standing.rests_on.iter().map(|each| format!("rests on {}", reliance(each))));
    if !standing.is_complete() {
        let is_unlinked = standing.undecided == 0 && !standing.is_discharged();
        reasons.extend(is_unlinked.then(|| "the kernel has not accepted the proof of a step".to_owned()));
        return (Style::Doubtful, "incomplete", reasons);
    }
    reasons.extend(standing.may_loop().then(|| "a loop has no variant".to_owned()));
    reasons.extend(standing.may_not_return().iter().map(|name| format!("a call of `{name}` is not shown to end")));
    (Style::Good, if standing.is_total() { "totally correct" } else { "partially correct" }, reasons)
}

pub(super) fn bracketed(reasons: &[String]) -> String {
    if reasons.is_empty() { String::new() } else { format!(" ({})", reasons.join("; ")) }
}

/// A verdict in a word, and what it rests on.
pub(super) fn verdict(outcome: &Outcome) -> (Style, &'static str, String) {
    let rests: Vec<String> = outcome.rests_on().iter().map(|each| format!("rests on {}", reliance(each))).collect();
    match outcome.is_proved() {
        true if outcome.rests_on().iter().any(Reliance::is_gap) => (Style::Doubtful, "admitted", bracketed(&rests)),
        true => (Style::Good, "proved", bracketed(&rests)),
        false => (Style::Doubtful, "undecided", String::new()),
    }
}

impl Status {
    pub(crate) fn word(self) -> (Style, &'static str) {
        match self {
            Status::Proved => (Style::Good, "proved"),
            Status::Incomplete => (Style::Doubtful, "incomplete"),
            Status::Wrong => (Style::Bad, "wrong"),
            Status::Unreadable => (Style::Bad, "unreadable"),
        }
    }
}

impl Look {
    /// A derivation's name and label, and its program.
    pub fn result(&self, session: &Session, work: &Work) -> Markup {
        let (style, label, reasons) = correctness(&session.standing(work));
        let mut markup = Markup::default();
        markup.push(Style::Heading, &*work.contract.symbol.name).plain(": ");
        markup.push(style, label).line(Style::Plain, bracketed(&reasons));
        markup.indented(2, &self.narrower(2).program(session, work));
        markup
    }

    /// A `check` or lemma with its verdict.
    pub fn claim(&self, claim: &Claim) -> Markup {
        let (style, word, rests) = verdict(&claim.outcome);
        let mut markup = Markup::default();
        markup.push(style, word).plain(": ");
        match &claim.lemma {
            Some(name) => markup.plain("lemma ").push(Style::Defined, &**name),
            None => markup.doc(&self.printer().sequent(&claim.sequent), self.width),
        };
        markup.line(Style::Plain, rests);
        if let (None, crate::entail::Verdict::Undecided(rest)) = (&claim.lemma, &claim.outcome.verdict) {
            markup.indented(2, &self.narrower(2).stuck(&claim.sequent, rest));
        }
        markup
    }

    /// The undecided side conditions of a derivation among `places`, each in full.
    pub(super) fn undecided(&self, work: &Work, places: impl Iterator<Item = usize>) -> Markup {
        let mut markup = Markup::default();
        for place in places {
            let settled = &work.stack.derivation().conditions()[place];
            if settled.outcome.is_undecided() {
                markup
                    .push(Style::Doubtful, format!("{} undecided", label(place)))
                    .line(Style::Plain, format!(": {}", settled.condition.purpose));
                let evidence = Evidence {
                    sequent: settled.condition.sequent.clone(),
                    verdict: settled.outcome.verdict.clone(),
                    is_after: false,
                };
                markup.indented(2, &self.evidence(&evidence));
            }
        }
        markup
    }

    /// The claims and derivations of a script, in its order. Imported ones are shown only if they are incomplete.
    pub fn results(&self, session: &Session) -> Markup {
        self.results_of(session, |_| true)
    }

    /// As [`Look::results`], without the derivations that are still open.
    pub fn finished(&self, session: &Session) -> Markup {
        let is_current = |work: &Work| session.current().is_some_and(|current| current.id() == work.id());
        self.results_of(session, |work| !is_current(work) && work.stack.first().is_none())
    }

    /// A derivation's result, with all that is still open or undecided in it.
    pub fn progress(&self, session: &Session, work: &Work) -> Markup {
        let (inner, mut markup) = (self.narrower(2), self.result(session, work));
        markup.indented(2, &inner.goals(session, work));
        markup.indented(2, &inner.undecided(work, 0..work.stack.derivation().conditions().len()));
        markup
    }

    fn results_of(&self, session: &Session, is_shown: impl Fn(&Work) -> bool) -> Markup {
        let is_own = |entry: usize| session.history().get(entry).is_none_or(|entry| !entry.is_imported);
        let claims = session.claims_in_force().filter(|claim| is_own(claim.entry) || !claim.is_complete());
        let mut parts: Vec<(usize, Markup)> = claims.map(|claim| (claim.entry, self.claim(claim))).collect();
        let works = session.works().iter().filter(|work| is_shown(work) && !session.is_replaced(work));
        let shown = works.filter(|work| is_own(work.entry) || !session.standing(work).is_complete());
        parts.extend(shown.map(|work| (work.entry, self.progress(session, work))));
        parts.sort_by_key(|(entry, _)| *entry);
        parts.iter().fold(Markup::default(), |mut all, (_, part)| {
            all.append(part);
            all
        })
    }

    /// The last line of a file's report.
    pub fn summary(&self, name: &str, checked: &Checked, demands: Demands) -> Markup {
        let (status, tally) = (checked.status(demands), Tally::of(&checked.session));
        let (style, word) = status.word();
        let mut markup = Markup::default();
        markup.plain(format!("{name}: ")).push(style, word);
        if checked.status(Demands { certified: false, ..demands }) != checked.status(Demands::NONE) {
            markup.plain(", since --total asks that every program be shown to end");
        } else if status != checked.status(Demands::NONE) {
            markup.plain(", since --certified asks that the kernel check every proof");
        } else if status == Status::Proved && checked.session.works().is_empty() && checked.session.claims().is_empty()
        {
            markup.plain("; there is no spec, lemma or check in it");
        } else if tally.total > 0 && status <= Status::Incomplete {
            markup.plain(format!("; {tally}"));
        }
        markup.end_line();
        markup
    }
}
