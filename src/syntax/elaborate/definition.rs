//! Definitions, specifications and entailments.

use std::sync::Arc;

use super::{Context, Elaborator, Result, Signature, distinct};
use crate::logic::{Datatype, Function, Op, Predicate, Sequent, Sort, Symbol, Term, Var, Variant};
use crate::program::Contract;
use crate::syntax::ast::{Binder, Equation, Expr, SortExpr, Spec, Word};
use crate::syntax::{Problem, Vocabulary};

const ONLY_PARAMETERS: &str = "a definition may mention only its parameters; add it to them, or bind it with `exists`";

/// What a `pred` command defines.
pub enum Defined {
    Predicates(Vec<Arc<Predicate>>),
    /// One that neither recurs nor speaks of the heap is just a function.
    Function(Function),
}

impl Vocabulary {
    pub fn read_datatype(&self, word: &Word, variants: &[(Word, Vec<SortExpr>)]) -> Result<Datatype> {
        if ["int", "bool", "seq"].contains(&&*word.name) {
            return Err(Problem::new(word.span, format!("`{}` is a built-in sort", word.name)));
        }
        distinct(variants.iter().map(|(word, _)| word))?;
        let symbol = Symbol { id: self.theory.datatypes.len(), name: word.name.clone() };
        let mut declared = self.clone();
        let stand_in = Variant { symbol: Symbol { id: 0, name: word.name.clone() }, fields: vec![] };
        let added = declared.add_datatype(Datatype { symbol: symbol.clone(), variants: vec![stand_in] });
        debug_assert!(added.is_ok());
        let read = declared.elaborate(Context::default(), |reader| {
            let variant = |(id, (word, fields)): (usize, &(Word, Vec<SortExpr>))| {
                let fields = fields.iter().map(|field| reader.sort(field)).collect::<Result<_>>()?;
                Ok(Variant { symbol: Symbol { id, name: word.name.clone() }, fields })
            };
            let variants = variants.iter().enumerate().map(variant).collect::<Result<Vec<_>>>()?;
            reader.only_sort_params_of(&[]).map(|()| variants)
        })?;
        let own = Sort::data(symbol.clone());
        if read.value.iter().all(|variant| variant.fields.contains(&own)) {
            let help = "add a constructor that does not contain the datatype itself".to_owned();
            return Err(Problem::new(word.span, format!("`{}` has no finite value", word.name)).help(help));
        }
        Ok(Datatype { symbol, variants: read.value })
    }

    /// The function, whose termination is still to be shown, and its variant.
    pub fn read_function(&self, equation: &Equation, variant: &[Expr]) -> Result<(Function, Vec<Term>)> {
        let symbol = Symbol { id: self.theory.functions.len(), name: equation.word.name.clone() };
        let read = self.elaborate(Context::default(), |reader| {
            let result = reader.sort_or_unknown(equation.result.as_ref())?;
            let params = reader.announce(equation, Op::Fun(symbol.clone()), result.clone())?;
            let (body, variant) = reader.body(equation, &params, &result, variant)?;
            if body.is_spatial() {
                let help = "define a `pred` to describe a heap".to_owned();
                return Err(Problem::new(equation.body.span, "a `fun` cannot speak of the heap").help(help));
            }
            Ok((Function { symbol: symbol.clone(), params: params.0, result, body: Some(body) }, variant))
        })?;
        Ok(read.value)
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
                let (body, _) = reader.body(equation, &params, &Sort::Bool, &[])?;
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

    pub fn read_contract(&self, spec: &Spec) -> Result<Contract> {
        let symbol = Symbol { id: self.contracts.len(), name: spec.word.name.clone() };
        let context = Context { locals: Some(&[]), ..Context::default() };
        let read = self.elaborate(context, |reader| {
            let inputs = reader.declare_all(&spec.inputs)?;
            let frame = reader.declare_all(&spec.frame)?;
            for (var, Binder { word, .. }) in frame.iter().zip(&spec.frame) {
                if let Some(input) = inputs.iter().find(|input| input.name == var.name) {
                    reader.unify(&var.sort, &input.sort, word.span)?;
                }
            }
            // On entry `old(x)` is x itself, so the entry values are declared only for the postcondition.
            let pre = reader.assertion(&spec.pre)?;
            frame.iter().for_each(|var| drop(reader.declare(var.old())));
            let post = reader.assertion(&spec.post)?;
            frame.iter().for_each(|var| drop(reader.walk.named.remove(&var.old().name)));
            let reason = "a variant may mention only what the specification does";
            let variant = reader.closed(reason, |reader| reader.variant(&spec.variant))?;
            Ok(Contract { symbol: symbol.clone(), inputs, frame, pre, post, variant })
        })?;
        Ok(read.value)
    }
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
        equation: &Equation,
        params: &Parameters,
        result: &Sort,
        variant: &[Expr],
    ) -> Result<(Term, Vec<Term>)> {
        self.walk.bound = params.1.take();
        self.closed(ONLY_PARAMETERS, |reader| {
            let body = reader.term(&equation.body)?;
            reader.unify(body.sort(), result, equation.body.span)?;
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
            term if self.first_walk || matches!(term.sort(), Sort::Int | Sort::Seq(_) | Sort::Data(_)) => Ok(term),
            _ => Err(Problem::new(
                part.span,
                "a variant is an integer, a sequence, a datatype value or a tuple of these",
            )),
        };
        parts.iter().map(read).collect()
    }
}
