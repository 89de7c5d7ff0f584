//! The model behind a `sat`, in the problem's own terms.

use std::sync::Arc;

use super::answer::{STEPS, invents, is_model};
use crate::budget::Budget;
use crate::entail;
use crate::kernel::Theory;
use crate::logic::{Definitions, Function, Int, Kind, Op, Sort, Term, Var};
use crate::semantics::{Evaluator, State, Store, Value};
use crate::syntax::smtlib::{Reading, Signature, Unknown, list, lowered, spelt, symbol};

/// The readings of the unspecified values, such as `(div x 0)`, among which that of a model is looked for.
const INTERPRETATIONS: i64 = 4;

pub struct Model<'s> {
    signature: &'s Signature,
    reading: &'s Reading,
    /// The reading's theory, with a body for each declared function.
    theory: Definitions,
    /// With a value for every constant.
    state: State,
    interpretation: i64,
}

/// The value of an integer variable, which is 0 if nothing constrains it.
fn number(store: &Store, var: &Var) -> Int {
    store.get(var).and_then(Value::as_int).unwrap_or_default()
}

/// A model of `reading` with each cell at its location, and none of the variables that the reading has added.
pub fn located(reading: &Reading, state: &State) -> State {
    let mut located = state.clone();
    located.store.retain(|var, _| !var.name.starts_with('|'));
    if let Some((nil, shift)) = &reading.nil_and_shift {
        let (nil, shift) = (number(&state.store, nil), number(&state.store, shift));
        // No term names a cell that lands on `nil`, nor the location that address 0 would be, so it moves there.
        let location = |address: &Int| Some(address - &shift).filter(|it| *it != nil).unwrap_or(-&shift);
        located.heap = state.heap.iter().map(|(address, value)| (location(address), value.clone())).collect();
        located.store.insert(Var::new("sep.nil", Sort::Int), Value::int(nil));
    }
    located
}

impl<'s> Model<'s> {
    /// Completes the model that was `found`, or else looks for one. The evaluator confirms the result.
    pub fn of(signature: &'s Signature, reading: &'s Reading, found: Option<&State>) -> Option<Self> {
        let search = || {
            Some(entail::refute(&Theory::of(&reading.theory).ok()?, &reading.sequent(), &Budget::new(4 * STEPS))?.state)
        };
        let mut state = found.cloned().or_else(search).filter(|state| is_model(state, &signature.cell_sort()))?;
        let theory = reading.theory.clone();
        let constants = signature.unknowns.iter().filter_map(|unknown| unknown.general.as_var().cloned());
        let mentioned = Term::free_vars_of(reading.calls.iter().map(|(call, _)| call).chain([&reading.formula]));
        let added = reading.calls.iter().map(|(_, result)| result).chain(reading.nil_and_shift.iter().map(|it| &it.0));
        for var in constants.chain(mentioned).chain(added.cloned()) {
            state.store.entry(var.clone()).or_insert_with(|| Value::plainest(&theory, &var.sort));
        }
        let mut model = Model { signature, reading, theory, state, interpretation: 0 };
        model.interpretation = (0..INTERPRETATIONS).find(|it| {
            let evaluator = model.evaluator().interpreting(*it);
            evaluator.holds(&reading.formula, &model.state) == Some(true) && !invents(&evaluator.take_unspecified())
        })?;
        let defined = |function: &Arc<Function>| {
            Some(Arc::new(Function { body: Some(model.table(function)?), ..(**function).clone() }))
        };
        model.theory.functions = reading.theory.functions.iter().map(defined).collect::<Option<_>>()?;
        Some(model)
    }

    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::new(&self.theory, &Budget::new(4 * STEPS)).interpreting(self.interpretation)
    }

    fn literal(&self, term: &Term) -> Option<Term> {
        self.evaluator().value(term, &self.state.store)?.literal(&self.theory, term.sort())
    }

    /// A body that gives each call of `function` its value: `ite`s that compare the parameters with literals.
    fn table(&self, function: &Function) -> Option<Term> {
        let mut body = Value::plainest(&self.theory, &function.result).literal(&self.theory, &function.result)?;
        for (call, result) in &self.reading.calls {
            let Some(args) = call.args_of(&Op::Fun(function.symbol.clone())) else { continue };
            let tests =
                function.params.iter().zip(args).map(|(param, arg)| Some(param.term().equals(&self.literal(arg)?)));
            let test = Term::op(Op::And, tests.collect::<Option<_>>()?);
            body = Term::op(Op::Ite, vec![test, self.literal(&result.term())?, body]);
        }
        Some(body)
    }

    /// A literal of a declared sort, in SMT-LIB. The values of a sort from `declare-sort` are abstract.
    fn text(&self, literal: &Term, sort: &Sort) -> Option<String> {
        Some(match (literal.kind(), sort) {
            (Kind::Int(number), Sort::Param(name)) => {
                format!("(as {} {})", symbol(&format!("@{name}_{number}")), spelt(sort))
            }
            (Kind::Int(number), _) if *number < Int::ZERO => format!("(- {})", -number),
            (Kind::Int(number), _) => number.to_string(),
            (Kind::Bool(truth), _) => truth.to_string(),
            (Kind::App(Op::Ctor(constructor), fields), _) => {
                let sorts = &self.signature.variants_of(sort).get(constructor.id)?.fields;
                let fields = fields.iter().zip(sorts).map(|(field, sort)| self.text(field, sort));
                list(&symbol(&constructor.name), &fields.collect::<Option<Vec<_>>>()?)
            }
            _ => return None,
        })
    }

    fn value(&self, term: &Term, sort: &Sort) -> Option<String> {
        self.text(&self.literal(term)?, sort)
    }

    /// The response to `get-value`.
    pub fn values(&self, terms: &[(String, Term, Sort)]) -> Option<String> {
        let pairs = terms.iter().map(|(text, term, sort)| Some(format!("({text} {})", self.value(term, sort)?)));
        Some(format!("({})", pairs.collect::<Option<Vec<_>>>()?.join(" ")))
    }

    /// The response to `get-model`.
    pub fn definitions(&self) -> Option<String> {
        let declared = self.signature.unknowns.iter().map(|unknown| self.definition(unknown));
        let lines = [declared.collect::<Option<_>>()?, self.heap()?].concat();
        Some(format!("(\n{})", lines.iter().map(|line| format!("  (define-fun {line})\n")).collect::<String>()))
    }

    fn definition(&self, Unknown { name, params, result, general }: &Unknown) -> Option<String> {
        let body = match general.as_app() {
            Some((op, _)) => self.table_text(self.theory.definition(op)?.1, params, result)?,
            None => self.value(general, result)?,
        };
        let params: Vec<_> =
            params.iter().enumerate().map(|(place, sort)| format!("(x!{place} {})", spelt(sort))).collect();
        Some(format!("{} ({}) {} {body}", symbol(name), params.join(" "), spelt(result)))
    }

    fn table_text(&self, table: &Term, params: &[Sort], result: &Sort) -> Option<String> {
        let Some([test, value, rest]) = table.args_of(&Op::Ite) else { return self.text(table, result) };
        let tests =
            test.children().zip(params).enumerate().map(|(place, (test, sort))| {
                Some(format!("(= x!{place} {})", self.text(test.children().last()?, sort)?))
            });
        let test = joined("and", "true", tests.collect::<Option<_>>()?);
        Some(list("ite", &[test, self.text(value, result)?, self.table_text(rest, params, result)?]))
    }

    /// The definitions of `sep.nil` and `sep.heap`, if there is a heap. With several, a cell's sort is not known.
    fn heap(&self) -> Option<Vec<String>> {
        let [(location, record)] = self.signature.heaps.as_slice() else {
            return self.signature.heaps.is_empty().then(Vec::new);
        };
        let cell = |(at, value): (Int, Value)| {
            let contents = self.text(&value.literal(&self.theory, &lowered(record))?, record)?;
            Some(list("pto", &[self.text(&Term::int(at), location)?, contents]))
        };
        let cells = located(self.reading, &self.state).heap.into_iter().map(cell).collect::<Option<_>>()?;
        let nil = self.reading.nil_and_shift.as_ref().map_or(Term::int(0), |(nil, _)| nil.term());
        Some(vec![
            format!("sep.nil () {} {}", spelt(location), self.value(&nil, location)?),
            format!("sep.heap () Bool {}", joined("sep", "sep.emp", cells)),
        ])
    }
}

/// The application of an operator that needs two or more arguments.
fn joined(head: &str, unit: &str, mut args: Vec<String>) -> String {
    if args.len() > 1 { list(head, &args) } else { args.pop().unwrap_or(unit.to_owned()) }
}
