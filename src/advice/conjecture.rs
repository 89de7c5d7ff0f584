//! Facts that held at a loop's head on every run and that its invariant does not state.
//!
//! As in Ernst's Daikon, simple relations are tried on a table of the values that were seen. Their operands are the
//! variables, and the terms of the user's own assertions with one variable changed.

use crate::budget::Budget;
use crate::kernel::Theory;
use crate::logic::{Int, Kind, Op, Sort, Term, Var};
use crate::semantics::{Evaluator, Store, Value};
use crate::tactic::distinct;

const MOST_OPERANDS: usize = 60;
const MOST_ROWS: usize = 80;
const LARGEST_OPERAND: usize = 40;
/// The evaluator's steps for one value.
const VALUE_STEPS: u64 = 5_000;

/// A term, with its value in each state that was seen.
type Column<T> = (Term, Vec<T>);

/// `vars`, the calls, products and conjuncts in `assertions`, and these with a variable shifted or replaced.
fn operands(vars: &[Var], changing: &[Var], assertions: &[&Term]) -> Vec<Term> {
    let mut stated: Vec<Term> = Vec::new();
    for assertion in assertions {
        assertion.visit(&mut |part| {
            let is_compound = matches!(
                part.kind(),
                Kind::App(Op::Fun(_) | Op::Len | Op::Index | Op::Mul | Op::Div | Op::Mod, _) | Kind::Quant(..)
            );
            let is_known = || part.free_vars().iter().all(|var| vars.contains(var));
            stated.extend(
                (is_compound && part.is_pure() && part.size() <= LARGEST_OPERAND && is_known()).then(|| part.clone()),
            );
        });
    }
    let mut varied = Vec::new();
    for (term, var) in stated.iter().flat_map(|term| term.free_vars().into_iter().map(move |var| (term, var))) {
        let shifts = [1, -1].into_iter().filter(|_| var.sort == Sort::Int && changing.contains(&var));
        let others = changing.iter().filter(|other| other.sort == var.sort).map(Var::term);
        varied.extend(shifts.map(|by| var.term().offset(by)).chain(others).map(|value| term.substitute(&var, &value)));
    }
    let lengths = vars.iter().filter(|var| matches!(var.sort, Sort::Seq(_))).map(|var| var.term().length());
    let mut all = distinct(vars.iter().map(Var::term).chain(stated).chain(lengths).chain(varied));
    all.truncate(MOST_OPERANDS);
    all
}

/// Relations between the number `own` and the `others` that hold in every row, the likeliest first.
fn of_number((own, values): &Column<Int>, others: &[&Column<Int>], found: &mut Vec<(usize, Term)>) {
    let always = |holds: &dyn Fn(usize) -> bool| (0..values.len()).all(holds);
    if always(&|row| values[row] == values[0]) {
        found.push((0, own.equals(&Term::int(values[0].clone()))));
    }
    for (first, a) in others.iter().map(|it| (&it.0, &it.1)) {
        for factor in [1, 2, 3] {
            let offset = &values[0] - &a[0] * factor;
            if always(&|row| values[row] == &a[row] * factor + &offset) {
                let scaled = if factor == 1 { first.clone() } else { Term::binary(Op::Mul, &Term::int(factor), first) };
                found.push((0, own.equals(&scaled.offset(offset))));
            }
        }
        for (second, b) in others.iter().map(|it| (&it.0, &it.1)) {
            let laws: [(Op, &dyn Fn(usize) -> Int); 3] = [
                (Op::Add, &|row| &a[row] + &b[row]),
                (Op::Sub, &|row| &a[row] - &b[row]),
                (Op::Mul, &|row| &a[row] * &b[row]),
            ];
            for (op, value) in laws.into_iter().filter(|(op, _)| *op == Op::Sub || first <= second) {
                found.extend(
                    always(&|row| values[row] == value(row)).then(|| (2, own.equals(&Term::binary(op, first, second)))),
                );
            }
        }
        if first.size() <= 2 {
            found.extend(always(&|row| values[row] <= a[row]).then(|| (1, own.at_most(first))));
            found.extend(always(&|row| values[row] < a[row]).then(|| (1, own.less(first))));
            found.extend(always(&|row| values[row] >= a[row]).then(|| (1, first.at_most(own))));
        }
    }
    found.extend(always(&|row| values[row] >= Int::ZERO).then(|| (1, Term::int(0).at_most(own))));
    found.extend(always(&|row| values[row] > Int::ZERO).then(|| (1, Term::int(0).less(own))));
}

/// The equations that give the sequence `own` in every row.
fn of_sequence((own, values): &Column<Value>, others: &[&Column<Value>]) -> Vec<Term> {
    fn elements(value: &Value) -> impl Iterator<Item = &Value> {
        value.as_seq().into_iter().flat_map(|seq| seq.iter())
    }
    let mut found = Vec::new();
    for (first, a) in others {
        found.extend((a == values).then(|| own.equals(first)));
        for (second, b) in others {
            let joins = |row: usize| elements(&a[row]).chain(elements(&b[row])).eq(elements(&values[row]));
            found.extend((0..values.len()).all(joins).then(|| own.equals(&Term::binary(Op::Append, first, second))));
        }
    }
    found
}

/// Facts about the `changing` variables that hold in all the stores `seen`, the likeliest to matter first.
pub(super) fn conjectures(
    seen: &[Store],
    changing: &[Var],
    assertions: &[&Term],
    theory: &Theory,
    budget: &Budget,
) -> Vec<Term> {
    let rows: Vec<&Store> = seen.iter().step_by(seen.len().div_ceil(MOST_ROWS).max(1)).collect();
    let Some(first) = rows.first() else { return vec![] };
    let is_everywhere = |var: &&Var| rows.iter().all(|row| row.contains_key(var)) && !var.name.starts_with('_');
    let vars: Vec<Var> = first.keys().filter(is_everywhere).cloned().collect();
    let column = |term: Term| {
        let values = rows.iter().map(|row| Evaluator::new(theory, &budget.slice(VALUE_STEPS)).value(&term, row));
        values.collect::<Option<Vec<Value>>>().map(|values| (term, values))
    };
    let columns: Vec<Column<Value>> = operands(&vars, changing, assertions).into_iter().filter_map(column).collect();
    let as_numbers =
        |(term, values): &Column<Value>| Some((term.clone(), values.iter().map(Value::as_int).collect::<Option<_>>()?));
    let numbers: Vec<Column<Int>> = columns.iter().filter_map(as_numbers).collect();
    let mut found = Vec::new();
    for own in numbers.iter().filter(|(term, _)| term.as_var().is_some_and(|var| changing.contains(var))) {
        let others = numbers.iter().filter(|(term, _)| !term.mentions_any(&own.0.free_vars()));
        of_number(own, &others.collect::<Vec<_>>(), &mut found);
    }
    for own in &columns {
        if own.1.iter().all(|value| *value == Value::Bool(true)) {
            found.push((1, own.0.clone()));
        } else if matches!(own.0.sort(), Sort::Seq(_)) {
            let is_other = |it: &&Column<Value>| it.0.sort() == own.0.sort() && !it.0.mentions_any(&own.0.free_vars());
            let others: Vec<_> = columns.iter().filter(is_other).collect();
            found.extend(of_sequence(own, &others).into_iter().map(|fact| (0, fact)));
        }
    }
    found.retain(|(_, fact)| fact.mentions_any(changing));
    found.sort_by_key(|(rank, fact)| (*rank, fact.size()));
    found.into_iter().map(|(_, fact)| fact).collect()
}
