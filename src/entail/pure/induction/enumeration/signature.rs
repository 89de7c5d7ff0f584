//! The operators that terms are built of when a problem's functions are explored.

use crate::entail::pure::context::Context;
use crate::entail::pure::problem::Problem;
use crate::kernel::pure::build::{append, in_range, index, plus};
use crate::logic::{Function, Kind, Op, Sort, Subst, Term, Var};

const MOST_CALLS: usize = 10;

pub struct Operator {
    pub holes: Vec<Var>,
    pub body: Term,
    /// The hole whose constructor the definition asks for first.
    pub subject: Option<usize>,
    /// Whether it is one of the functions that too little is known of.
    pub is_unknown: bool,
}

impl Operator {
    fn new(sorts: &[Sort], build: impl FnOnce(&[Term]) -> Term) -> Operator {
        let holes: Vec<Var> =
            sorts.iter().enumerate().map(|(place, sort)| Var::new(format!("|hole{place}"), sort.clone())).collect();
        let body = build(&holes.iter().map(Var::term).collect::<Vec<_>>());
        Operator { holes, body, subject: None, is_unknown: false }
    }

    pub fn at(&self, args: &[Term]) -> Term {
        Subst::of(&self.holes, args).apply(&self.body)
    }
}

/// The functions of a problem at the sorts that they are called at, the constructors of those sorts, and the built-in
/// operators that the problem or the definitions use.
pub fn signature(context: &Context, problem: &Problem, unknown: &[&Function]) -> Vec<Operator> {
    let (mut operators, mut used) = (Vec::<Operator>::new(), Vec::<Op>::new());
    let (mut pending, mut seen) = (problem.terms().chain(problem.goals()).cloned().collect::<Vec<_>>(), Vec::new());
    while let Some(term) = pending.pop().filter(|_| seen.len() < 4 * MOST_CALLS) {
        term.visit(&mut |part| {
            let Some((op, args)) = part.as_app() else { return };
            used.extend((!used.contains(op)).then(|| op.clone()));
            let (Op::Fun(symbol), Some((params, body))) =
                (op, context.definition(op).and_then(|_| context.theory.definition(op)))
            else {
                return;
            };
            let sorts: Vec<Sort> = args.iter().map(|arg| arg.sort().clone()).collect();
            let mut operator =
                Operator::new(&sorts, |args| Term::apply(op.clone(), args.to_vec(), part.sort().clone()));
            if seen.contains(&operator.body) {
                return;
            }
            seen.push(operator.body.clone());
            operator.is_unknown = unknown.iter().any(|function| function.symbol == *symbol);
            if let Kind::Match(subject, _) = body.kind() {
                operator.subject = params.iter().position(|param| Some(param) == subject.as_var());
            }
            if operator.is_unknown || !context.is_opaque(op) {
                pending.extend(context.theory.unfold(&operator.body));
            }
            if context.is_opaque(op) && operators.len() < MOST_CALLS && args.len() <= 4 {
                operators.push(operator);
            }
        });
    }
    let mut sorts: Vec<Sort> =
        operators.iter().flat_map(|it| it.body.children().chain([&it.body])).map(|it| it.sort().clone()).collect();
    sorts.sort();
    sorts.dedup();
    let is_ordered = [Op::Lt, Op::Le, Op::Gt, Op::Ge].iter().any(|op| used.contains(op));
    let results: Vec<Sort> = operators.iter().filter(|it| it.is_unknown).map(|it| it.body.sort().clone()).collect();
    for sort in &sorts {
        for (constructor, fields) in context.theory.constructors(sort) {
            operators.push(Operator::new(&fields, |fields| constructor.apply(fields.to_vec(), sort.clone())));
        }
        let (one, two) = (std::slice::from_ref(sort), &[sort.clone(), sort.clone()]);
        match sort {
            Sort::Bool => operators.extend([true, false].map(|truth| Operator::new(&[], |_| Term::bool(truth)))),
            Sort::Int if results.contains(sort) || used.contains(&Op::Len) => {
                operators.push(Operator::new(&[], |_| Term::int(0)));
                operators.push(Operator::new(two, |args| plus(&args[0], &args[1])));
            }
            Sort::Seq(element) => {
                operators
                    .extend(used.contains(&Op::Append).then(|| Operator::new(two, |args| append(&args[0], &args[1]))));
                operators.extend(used.contains(&Op::Len).then(|| Operator::new(one, |args| args[0].length())));
                if **element == Sort::Int && is_ordered && results.contains(sort) {
                    operators.extend([Op::Lt, Op::Le, Op::Gt, Op::Ge].map(|op| bounding(sort, op)));
                }
            }
            _ => {}
        }
    }
    operators
}

/// That every element of a sequence compares with a number in one way.
fn bounding(sort: &Sort, op: Op) -> Operator {
    Operator::new(&[sort.clone(), Sort::Int], |args| {
        let place = Var::new("i", Sort::Int);
        let compares = Term::binary(op, &index(&args[0], &place.term()), &args[1]);
        Term::forall(vec![place.clone()], in_range(&args[0], &place.term()).implies(&compares))
    })
}
