//! Arguments on which a function seems never to end.

use crate::justify::Checker;
use crate::kernel::{Recursion, RecursiveCall};
use crate::logic::{Function, Op, Sort, Term};
use crate::semantics::{Evaluator, State, Store, Value};

/// The calls that are followed from one start, and the steps for all of them.
const DEPTH: usize = 100;
const STEPS: u64 = 500_000;
const NUMBERS: [i8; 5] = [0, 1, -1, 2, 3];
const MOST_STARTS: usize = 625;

/// A sentence on a chain of calls that does not stop, if the first function of `group` starts one on small arguments.
pub fn endless(group: &[Function], checker: &Checker<'_>) -> Option<String> {
    let (recursion, function) = (Recursion::new(checker.theory, group.to_vec()).ok()?, group.first()?);
    let evaluator = Evaluator::new(recursion.theory(), &checker.budget(STEPS));
    let recurs = |part: &Term| group.iter().any(|it| part.args_of(&Op::Fun(it.symbol.clone())).is_some());
    let is_plain = |it: &&RecursiveCall| !it.call.children().chain([&it.path]).any(|it| it.any(&recurs));
    let calls: Vec<&RecursiveCall> = recursion.unsettled().iter().filter(is_plain).collect();
    let next = |(place, args): &(usize, Vec<Value>)| {
        let params = &group[*place].params;
        let state = State { store: params.iter().cloned().zip(args.iter().cloned()).collect(), ..State::default() };
        calls.iter().filter(|it| it.caller == *place).find_map(|RecursiveCall { path, call, callee, .. }| {
            let mut fields = Term::free_vars_of([path, call]);
            fields.retain(|var| !params.contains(var));
            let store: Store = evaluator.witness(&fields, path, &state).one()?.store;
            Some((*callee, call.children().map(|arg| evaluator.value(arg, &store)).collect::<Option<Vec<_>>>()?))
        })
    };
    let start = |mut number: usize| {
        let value = |sort: &Sort| match sort {
            Sort::Int => {
                let digit = number % NUMBERS.len();
                number /= NUMBERS.len();
                Value::int(NUMBERS[digit])
            }
            _ => Value::plainest(checker.theory, sort),
        };
        function.params.iter().map(|param| &param.sort).map(value).collect::<Vec<_>>()
    };
    let chain = |number| std::iter::successors(Some((0, start(number))), next).take(DEPTH).collect::<Vec<_>>();
    let found =
        (0..MOST_STARTS).take_while(|_| !evaluator.budget.is_spent()).map(chain).find(|chain| chain.len() == DEPTH)?;
    // The chain may exist only under this reading of the functions with no body.
    evaluator.take_unspecified();
    found.iter().take(2).for_each(|call| drop(next(call)));
    let taken = evaluator.take_unspecified().into_iter().map(|(term, value)| format!("{term} = {value}"));
    let text = |(place, args): &(usize, Vec<Value>)| {
        format!("{}({})", group[*place].symbol.name, args.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
    };
    let first = function.params.iter().zip(&found[0].1).map(|(param, value)| format!("{} = {value}", param.name));
    Some(format!(
        "with {} it calls {}, then {}, and after {DEPTH} calls has not reached a base case",
        first.chain(taken).collect::<Vec<_>>().join(", "),
        text(&found[1]),
        text(&found[2])
    ))
}
