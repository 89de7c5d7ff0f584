//! Whether a script states what a task asks for, with the task's own definitions.

use super::{Claim, Failure, Session, Status, Work};
use crate::kernel::Theory;
use crate::logic::{Arm, Fold, Kind, Name, Op, Quantifier, Sort, Symbol, Term, Var};
use crate::syntax::{Vocabulary, spelling};

/// Terms whose symbols are numbered in the order met, so that those of two sessions can be compared.
struct Canonical<'a> {
    theory: &'a Theory,
    defined: Vec<Op>,
    datatypes: Vec<usize>,
}

fn number<T: PartialEq>(met: &mut Vec<T>, item: T) -> usize {
    met.iter().position(|other| *other == item).unwrap_or_else(|| {
        met.push(item);
        met.len() - 1
    })
}

impl Canonical<'_> {
    fn sort(&mut self, sort: &Sort) -> Sort {
        match sort {
            Sort::Seq(element) => Sort::seq(self.sort(element)),
            Sort::Data(symbol) => {
                Sort::data(Symbol { id: number(&mut self.datatypes, symbol.id), name: symbol.name.clone() })
            }
            Sort::Collection(kind, member) => Sort::Collection(*kind, self.sort(member).into()),
            other => other.clone(),
        }
    }

    fn vars(&mut self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|var| Var::new(var.name.clone(), self.sort(&var.sort))).collect()
    }

    fn term(&mut self, term: &Term) -> Term {
        let kind = match term.kind() {
            Kind::Var(var) => Kind::Var(Var::new(var.name.clone(), self.sort(&var.sort))),
            Kind::App(op, args) => {
                let mut renumbered = op.clone();
                if let Op::Fun(symbol) | Op::Pred { symbol, .. } = &mut renumbered {
                    symbol.id = number(&mut self.defined, op.clone());
                }
                if let Op::Fold(fold) = op {
                    let (vars, filter, term) = (self.vars(&fold.vars), self.term(&fold.filter), self.term(&fold.term));
                    renumbered = Op::Fold(Fold { vars, filter, term, ..Fold::clone(fold) }.into());
                }
                Kind::App(renumbered, args.iter().map(|arg| self.term(arg)).collect())
            }
            Kind::Quant(quantifier, vars, body) => Kind::Quant(*quantifier, self.vars(vars), self.term(body)),
            Kind::Match(subject, arms) => {
                let subject = self.term(subject);
                let arm = |arm: &Arm| Arm {
                    constructor: arm.constructor.clone(),
                    fields: self.vars(&arm.fields),
                    body: self.term(&arm.body),
                };
                Kind::Match(subject, arms.iter().map(arm).collect())
            }
            literal => literal.clone(),
        };
        Term::new(kind, self.sort(term.sort()))
    }
}

/// `terms` and then all the definitions that they rest on, each with the name that a message would give it.
fn meaning(theory: &Theory, terms: Vec<Term>) -> Vec<(Option<String>, Term)> {
    let mut canonical = Canonical { theory, defined: vec![], datatypes: vec![] };
    let mut parts: Vec<_> = terms.iter().map(|term| (None, canonical.term(term))).collect();
    let mut next = 0;
    while let Some(op @ (Op::Fun(symbol) | Op::Pred { symbol, .. })) = canonical.defined.get(next).cloned().as_ref() {
        if let Some((params, body)) = canonical.theory.definition(op) {
            let closed = Term::new(Kind::Quant(Quantifier::Forall, params.to_vec(), body.clone()), Sort::Bool);
            parts.push((Some(symbol.name.to_string()), canonical.term(&closed)));
        } else {
            parts.push((Some(symbol.name.to_string()), Var::new("", Sort::Bool).term()));
        }
        next += 1;
    }
    next = 0;
    while let Some(datatype) = canonical.datatypes.get(next).map(|id| &theory.datatypes[*id]) {
        // A term with the constructors' names and the sorts of their fields, only to be compared.
        let named = |variant: &crate::logic::Variant| {
            let fields = variant.fields.iter().map(|sort| Var::new(variant.symbol.name.clone(), sort.clone()).term());
            Term::op(Op::And, fields.chain([Var::new(variant.symbol.name.clone(), Sort::Bool).term()]).collect())
        };
        parts.push((
            Some(datatype.symbol.name.to_string()),
            canonical.term(&Term::op(Op::Or, datatype.variants.iter().map(named).collect())),
        ));
        next += 1;
    }
    parts
}

const OF_A_SPEC: &[&str] = &["list of inputs", "frame", "precondition", "postcondition"];
const OF_A_LEMMA: &[&str] = &["left side", "right side"];

/// A spec or a lemma with all the definitions that it rests on, apart from its session.
pub(super) struct Statement {
    pub name: Name,
    /// What a message calls the first few of the `parts`.
    headings: &'static [&'static str],
    parts: Vec<(Option<String>, Term)>,
}

impl Statement {
    pub fn is_spec(&self) -> bool {
        self.headings == OF_A_SPEC
    }

    pub fn is(&self, other: &Statement) -> bool {
        self.name == other.name && other.differs_from(self).is_none()
    }

    /// How it differs from the task's, which is of the same kind, if it does.
    pub fn differs_from(&self, task: &Statement) -> Option<String> {
        let (ours, theirs) = (&self.parts, &task.parts);
        let is_other = |(ours, theirs): (&(_, Term), &(_, Term))| !ours.1.alpha_eq(&theirs.1) || ours.0 != theirs.0;
        let Some(place) = ours.iter().zip(theirs).position(is_other) else {
            return (ours.len() != theirs.len()).then(|| "it rests on other definitions".to_owned());
        };
        Some(match (&ours[place].0, &theirs[place].0) {
            (Some(ours), Some(theirs)) if ours != theirs => format!("it has `{ours}` where the task has `{theirs}`"),
            (_, Some(defined)) => format!("`{defined}` has another definition"),
            _ => format!("its {} differs", task.headings[place]),
        })
    }
}

impl Session {
    pub(super) fn statement_of(&self, Work { contract, .. }: &Work) -> Statement {
        let listed = |vars: &[Var]| Term::op(Op::And, vars.iter().map(Var::term).collect());
        let terms =
            vec![listed(&contract.inputs), listed(&contract.frame), contract.pre.clone(), contract.post.clone()];
        Statement {
            name: contract.symbol.name.clone(),
            headings: OF_A_SPEC,
            parts: meaning(&self.vocabulary().theory, terms),
        }
    }

    /// The first `count` functions and operators that were declared executable, each with what it means.
    pub(super) fn declarations(&self, count: usize) -> Vec<(&Op, Statement)> {
        let Vocabulary { theory, executable, .. } = self.vocabulary();
        let statement = |op: &Op| Statement {
            name: spelling(op).into(),
            headings: &["operator"],
            parts: meaning(theory, vec![Term::op(op.clone(), vec![])]),
        };
        executable.iter().take(count).map(|op| (op, statement(op))).collect()
    }

    /// Those of all its declarations that are not `allowed`.
    pub(super) fn excess(&self, allowed: &[Statement]) -> Vec<(&Op, Statement)> {
        let mut all = self.declarations(usize::MAX);
        all.retain(|(_, own)| !allowed.iter().any(|other| own.is(other)));
        all
    }

    /// That of a lemma. A `check` has none.
    pub(super) fn statement_in(&self, Claim { lemma, sequent, .. }: &Claim) -> Option<Statement> {
        let terms = vec![sequent.left.clone(), sequent.right.clone()];
        Some(Statement { name: lemma.clone()?, headings: OF_A_LEMMA, parts: meaning(&self.vocabulary().theory, terms) })
    }

    /// A failure for each `spec` of `task`, and each lemma that it leaves unproved, that this session lacks or changes.
    pub fn departures_from(&self, task: &Session) -> Vec<Failure> {
        let statements = |session: &Session, all: bool| {
            let claims = session.claims_in_force().filter(|claim| all || !claim.is_complete());
            let works = session.works().iter().filter(|work| !session.is_replaced(work));
            works
                .map(|work| session.statement_of(work))
                .chain(claims.filter_map(|it| session.statement_in(it)))
                .collect::<Vec<_>>()
        };
        let own = statements(self, true);
        let departure = |wanted: &Statement| {
            let versions = own.iter().filter(|it| it.name == wanted.name && it.is_spec() == wanted.is_spec());
            let differences: Option<Vec<String>> = versions.map(|version| version.differs_from(wanted)).collect();
            let name = format!("{} `{}`", if wanted.is_spec() { "spec" } else { "lemma" }, wanted.name);
            let message = differences?.pop().map_or_else(
                || format!("the task's {name} is missing"),
                |how| format!("{name} is not the task's: {how}"),
            );
            Some(Failure::new(Status::Wrong, message))
        };
        let allowed: Vec<Statement> = task.declarations(usize::MAX).into_iter().map(|(_, it)| it).collect();
        let excess = self
            .excess(&allowed)
            .into_iter()
            .map(|(_, it)| Failure::new(Status::Wrong, format!("the task does not declare `{}` executable", it.name)));
        statements(task, false).iter().filter_map(departure).chain(excess).collect()
    }
}
