//! Definitions, specifications and entailments.

use std::sync::Arc;

use super::{Context, Elaborator, Result, Signature, distinct};
use crate::logic::{Datatype, Function, Kind, Op, POWER, Predicate, Sequent, Sort, Symbol, Term, Var, Variant};
use crate::program::{Contract, Shape};
use crate::syntax::ast::{Binder, Equation, Expr, SortExpr, Spec, Variants, Word};
use crate::syntax::vocabulary::DECLARABLE;
use crate::syntax::{Meaning, OCCURS, Problem, Vocabulary, did_you_mean};

const ONLY_PARAMETERS: &str = "a definition may mention only its parameters; add it to them, or bind it with `exists`";

/// What a `pred` command defines.
pub enum Defined {
    Predicates(Vec<Arc<Predicate>>),
    /// One that neither recurs nor speaks of the heap is just a function.
    Function(Function),
}

impl Vocabulary {
    /// Datatypes that may contain one another.
    pub fn read_datatypes(&self, written: &[Variants]) -> Result<Vec<Arc<Datatype>>> {
        if let Some((word, _)) = written.iter().find(|(word, _)| ["int", "bool", "seq"].contains(&&*word.name)) {
            return Err(Problem::new(word.span, format!("`{}` is a built-in sort", word.name)));
        }
        distinct(written.iter().map(|(word, _)| word))?;
        distinct(written.iter().flat_map(|(_, variants)| variants).map(|(word, _)| word))?;
        let symbols =
            (self.theory.datatypes.len()..).zip(written).map(|(id, (word, _))| Symbol { id, name: word.name.clone() });
        let stand_in = |symbol: Symbol| {
            let variants = vec![Variant { symbol: Symbol { id: 0, ..symbol.clone() }, fields: vec![] }];
            Arc::new(Datatype { symbol, variants })
        };
        let mut declared = self.clone();
        let added = declared.add_datatypes(&symbols.clone().map(stand_in).collect::<Vec<_>>());
        debug_assert!(added.is_ok());
        let read = declared.elaborate(Context::default(), |reader| {
            let mut variant = |(id, (word, fields)): (usize, &(Word, Vec<SortExpr>))| {
                let fields = fields.iter().map(|field| reader.sort(field)).collect::<Result<_>>()?;
                Ok(Variant { symbol: Symbol { id, name: word.name.clone() }, fields })
            };
            let datatype = |(symbol, (_, variants)): (Symbol, &Variants)| {
                Ok(Arc::new(Datatype {
                    symbol,
                    variants: variants.iter().enumerate().map(&mut variant).collect::<Result<_>>()?,
                }))
            };
            let group = symbols.clone().zip(written).map(datatype).collect::<Result<Vec<_>>>()?;
            reader.only_sort_params_of(&[]).map(|()| group)
        })?;
        let mut lacking: Vec<_> = read.value.iter().zip(written).collect();
        for _ in written {
            let sorts: Vec<Sort> = lacking.iter().map(|(it, _)| Sort::data(it.symbol.clone())).collect();
            lacking.retain(|(it, _)| {
                it.variants.iter().all(|variant| variant.fields.iter().any(|field| sorts.contains(field)))
            });
        }
        if let Some((_, (word, _))) = lacking.first() {
            let help = "add a constructor that does not contain the datatype itself".to_owned();
            return Err(Problem::new(word.span, format!("`{}` has no finite value", word.name)).help(help));
        }
        Ok(read.value)
    }

    /// Functions defined together, whose termination is still to be shown, each with its variant.
    pub fn read_functions(&self, equations: &[Equation]) -> Result<Vec<(Function, Vec<Term>)>> {
        distinct(equations.iter().map(|equation| &equation.word))?;
        let read = self.elaborate(Context::default(), |reader| {
            let mut heads = Vec::new();
            for (id, equation) in (self.theory.functions.len()..).zip(equations) {
                let (symbol, result) = (
                    Symbol { id, name: equation.word.name.clone() },
                    reader.sort_or_unknown(equation.result.as_ref())?,
                );
                if [POWER, OCCURS].contains(&&*symbol.name) && self.meaning(&symbol.name).is_some() {
                    return Err(Problem::new(equation.word.span, "an operator cannot be defined again"));
                }
                heads.push((reader.announce(equation, Op::Fun(symbol.clone()), result.clone())?, symbol, result));
            }
            let function = |((params, symbol, result), equation): ((Parameters, Symbol, Sort), &Equation)| {
                let Some(written) = &equation.body else {
                    return Ok((Function { symbol, params: params.0, result, body: None }, vec![]));
                };
                let (body, variant) = reader.body(written, &params, &result, &equation.variant)?;
                if body.is_spatial() {
                    let help = "define a `pred` to describe a heap".to_owned();
                    return Err(Problem::new(written.span, "a `fun` cannot speak of the heap").help(help));
                }
                Ok((Function { symbol, params: params.0, result, body: Some(body) }, variant))
            };
            heads.into_iter().zip(equations).map(function).collect()
        })?;
        Ok(read.value)
    }

    /// The operator that a word of `executable` names, if it can be computed.
    pub fn read_executable(&self, word: &Word) -> Result<Op> {
        let named = |name: &str| match self.meaning(name) {
            Some(Meaning::Fun(symbol)) => Some(Op::Fun(symbol.clone())),
            Some(Meaning::Ctor(datatype, place)) => {
                Some(Op::Ctor(self.theory.datatypes[datatype.id].variants[*place].symbol.clone()))
            }
            _ => None,
        };
        let op = named(&word.name).or_else(|| match &*word.name {
            "in" => named(OCCURS),
            name => DECLARABLE.iter().find(|(spelling, _)| *spelling == name).map(|(_, op)| op.clone()),
        });
        let Some(op) = op else {
            let known = self.meanings().into_iter().map(|(name, _)| &**name).chain(DECLARABLE.iter().map(|it| it.0));
            let help = did_you_mean(&word.name, known)
                .unwrap_or("the operators are `^`, `in`, `++`, `::`, `slice`, `update` and `if`".to_owned());
            return Err(Problem::new(
                word.span,
                format!("`{}` is no function, and no operator that needs declaring", word.name),
            )
            .help(help));
        };
        let body = self.theory.definition(&op).map(|(_, body)| body);
        let searches = |term: &Term| matches!(term.kind(), Kind::Quant(..) | Kind::App(Op::Pred { .. }, _));
        if body.into_iter().chain(self.theory.bodies(body)).any(|body| body.any(&searches)) {
            let message =
                format!("`{}` cannot be computed: its definition rests on a quantifier or a predicate", word.name);
            return Err(Problem::new(word.span, message));
        }
        Ok(op)
    }

    /// Predicates defined together, whose positivity is still to be checked.
    pub fn read_predicates(&self, equations: &[Equation]) -> Result<Defined> {
        distinct(equations.iter().map(|equation| &equation.word))?;
        let mut predicates = self.predicates(equations, false)?;
        if predicates.iter().any(|predicate| predicate.body.is_spatial()) {
            predicates = self.predicates(equations, true)?;
        }
        let recurs = |own: &Predicate| {
            own.body.any(&|term| matches!(term.as_app(), Some((Op::Pred { symbol, .. }, _)) if *symbol == own.symbol))
        };
        Ok(match predicates.as_slice() {
            [only] if !only.spatial && !recurs(only) => Defined::Function(Function {
                symbol: Symbol { id: self.theory.functions.len(), ..only.symbol.clone() },
                params: only.params.clone(),
                result: Sort::Bool,
                body: Some(only.body.clone()),
            }),
            _ => Defined::Predicates(predicates.into_iter().map(Arc::new).collect()),
        })
    }

    fn predicates(&self, equations: &[Equation], spatial: bool) -> Result<Vec<Predicate>> {
        let read = self.elaborate(Context::default(), |reader| {
            let mut heads = Vec::new();
            for (id, equation) in (self.theory.predicates.len()..).zip(equations) {
                let symbol = Symbol { id, name: equation.word.name.clone() };
                if let Some(written) = &equation.result {
                    let written = reader.sort(written)?;
                    reader.unify(&Sort::Bool, &written, equation.word.span)?;
                }
                heads.push((
                    reader.announce(equation, Op::Pred { symbol: symbol.clone(), spatial }, Sort::Bool)?,
                    symbol,
                ));
            }
            let predicate = |((params, symbol), equation): ((Parameters, Symbol), &Equation)| {
                let written = equation
                    .body
                    .as_ref()
                    .ok_or_else(|| Problem::new(equation.word.span, "a predicate needs a body"))?;
                let (body, _) = reader.body(written, &params, &Sort::Bool, &[])?;
                Ok(Predicate { symbol, params: params.0, spatial, body })
            };
            heads.into_iter().zip(equations).map(predicate).collect()
        })?;
        Ok(read.value)
    }

    pub fn read_sequent(&self, left: &Expr, right: &Expr) -> Result<Sequent> {
        let read = |reader: &mut Elaborator<'_>| Ok(Sequent::new(reader.assertion(left)?, reader.assertion(right)?));
        Ok(self.elaborate(Context::default(), read)?.value)
    }

    /// The contracts of `first` and of those that are joined to it.
    pub fn read_contracts(&self, first: &Spec) -> Result<Vec<Contract>> {
        let all = || [first].into_iter().chain(&first.joined);
        distinct(all().map(|spec| &spec.word))?;
        (self.contracts.len()..)
            .zip(all())
            .map(|(id, spec)| self.read_contract(spec, Symbol { id, name: spec.word.name.clone() }))
            .collect()
    }

    fn read_contract(&self, spec: &Spec, symbol: Symbol) -> Result<Contract> {
        let context = Context { locals: Some(&[]), ..Context::default() };
        let read = self.elaborate(context, |reader| {
            let inputs = reader.declare_all(&spec.inputs)?;
            let frame = reader.declare_all(&spec.frame)?;
            for (var, Binder { word, .. }) in frame.iter().zip(&spec.frame) {
                if let Some(input) = inputs.iter().find(|input| input.name == var.name) {
                    reader.unify(&var.sort, &input.sort, word.span)?;
                }
            }
            let shapes = [reader.shapes(&spec.inputs, &inputs)?, reader.shapes(&spec.frame, &frame)?].concat();
            // On entry `old(x)` is x itself, so the entry values are declared only for the postcondition.
            let pre = reader.assertion(&spec.pre)?;
            frame.iter().for_each(|var| drop(reader.declare(var.old())));
            let post = reader.assertion(&spec.post)?;
            frame.iter().for_each(|var| drop(reader.walk.named.remove(&var.old().name)));
            let reason = "a variant may mention only what the specification does";
            let variant = reader.closed(reason, |reader| reader.variant(&spec.variant))?;
            let mut facts: Vec<Term> = shapes.iter().flat_map(Shape::facts).collect();
            let pre = with_facts(&facts, pre);
            facts.retain(|fact| fact.mentions_any(&frame));
            Ok(Contract { symbol: symbol.clone(), inputs, frame, shapes, pre, post: with_facts(&facts, post), variant })
        })?;
        Ok(read.value)
    }
}

fn with_facts(facts: &[Term], assertion: Term) -> Term {
    let mut seen: rustc_hash::FxHashSet<&Term> = assertion.conjuncts().into_iter().collect();
    let new: Vec<Term> = facts.iter().filter(|fact| seen.insert(fact)).cloned().collect();
    if new.is_empty() { assertion } else { Term::and(new.into_iter().chain([assertion])) }
}

/// A definition's parameters, and the scope that they make for its body.
struct Parameters(Vec<Var>, std::cell::Cell<Vec<super::Bound>>);

impl Elaborator<'_> {
    /// Makes a definition known to the bodies that may call it.
    fn announce(&mut self, equation: &Equation, op: Op, result: Sort) -> Result<Parameters> {
        let params = self.bind_all(&equation.params)?;
        let sorts = params.iter().map(|param| param.sort.clone()).collect();
        self.walk.defining.push(Signature { name: equation.word.name.clone(), op, params: sorts, result });
        Ok(Parameters(params, std::mem::take(&mut self.walk.bound).into()))
    }

    fn body(
        &mut self,
        written: &Expr,
        params: &Parameters,
        result: &Sort,
        variant: &[Expr],
    ) -> Result<(Term, Vec<Term>)> {
        self.walk.bound = params.1.take();
        self.closed(ONLY_PARAMETERS, |reader| {
            let body = reader.term(written)?;
            reader.unify(body.sort(), result, written.span)?;
            let sorts: Vec<&Sort> = params.0.iter().map(|param| &param.sort).chain([result]).collect();
            reader.only_sort_params_of(&sorts)?;
            // A measure that called the function itself would rest on what it is to show.
            let defining = std::mem::take(&mut reader.walk.defining);
            let variant = reader.variant(variant)?;
            reader.walk.defining = defining;
            Ok((body, variant))
        })
    }

    /// A sort parameter that no call fixes would leave a definition's meaning open.
    fn only_sort_params_of(&self, sorts: &[&Sort]) -> Result<()> {
        let fixed = |name| sorts.iter().any(|sort| sort.param() == Some(name));
        match self.walk.sort_params.iter().find(|(name, _)| !self.first_walk && !fixed(name)) {
            Some((name, span)) => {
                Err(Problem::new(*span, format!("nothing says which sort `'{name}` stands for here")))
            }
            None => Ok(()),
        }
    }

    pub(super) fn variant(&mut self, parts: &[Expr]) -> Result<Vec<Term>> {
        let read = |part: &Expr| match self.any_value(part)? {
            term if self.first_walk
                || matches!(term.sort(), Sort::Int | Sort::Seq(_) | Sort::Collection(..) | Sort::Data(_)) =>
            {
                Ok(term)
            }
            _ => Err(Problem::new(
                part.span,
                "a variant is an integer, a sequence, a set, a bag, a datatype value or a tuple of these",
            )),
        };
        parts.iter().map(read).collect()
    }
}
