//! The commands that declare and define.

use std::sync::Arc;

use super::sexp::Sexp;
use super::signature::{Declared, Meaning, Signature, Unknown, fields, lowered};
use super::terms::{Scope, count_nodes};
use super::{Refusal, unsupported};
use crate::logic::{Kind, Name, Op, Predicate, Sort, Symbol, Term, Var, Variant};

/// The name, parameters, result sort and body of a recursive definition.
type Definition<'s> = [&'s Sexp; 4];

impl Signature {
    /// Takes in the command called `name`, and adds the nodes that it builds to `nodes`.
    pub(super) fn declare(&mut self, name: &str, command: &Sexp, nodes: &mut usize) -> Result<(), Refusal> {
        match name {
            "declare-sort" => match command.list()? {
                [_, name, arity @ ..] if arity.iter().all(|arity| arity.as_number() == Some("0")) => {
                    let sort = Sort::Param(name.name()?.into());
                    self.add_guard(&sort);
                    Ok(self.add_sort(name, sort)?)
                }
                _ => unsupported(command, "a sort with parameters"),
            },
            "define-sort" => match command.items("(define-sort NAME () SORT)")? {
                [_, name, params, sort] if params.list()?.is_empty() => Ok(self.add_sort(name, self.sort(sort)?)?),
                _ => unsupported(command, "a sort with parameters"),
            },
            "declare-heap" => self.declare_heap(command),
            "declare-datatype" => {
                let [_, name, variants] = command.items("(declare-datatype NAME (CONSTRUCTORS))")?;
                self.declare_datatypes(&[(name, variants)], nodes)
            }
            "declare-datatypes" => {
                let [_, heads, bodies] = command.items("(declare-datatypes ((NAME 0) …) ((CONSTRUCTORS) …))")?;
                let mut group = Vec::new();
                for (head, variants) in paired(heads, bodies)? {
                    match head.items("(NAME 0)")? {
                        [name, arity] if arity.as_number() == Some("0") => group.push((name, variants)),
                        _ => return unsupported(head, "a datatype with parameters"),
                    }
                }
                self.declare_datatypes(&group, nodes)
            }
            "declare-const" => {
                let [_, name, sort] = command.items("(declare-const NAME SORT)")?;
                self.declare_function(name, &[], sort)
            }
            "declare-fun" => {
                let [_, name, params, sort] = command.items("(declare-fun NAME (SORTS) SORT)")?;
                self.declare_function(name, params.list()?, sort)
            }
            "define-fun" => {
                let [_, name, params, sort, body] = command.items("(define-fun NAME (PARAMETERS) SORT BODY)")?;
                self.define_function(name, Some(params), sort, body, nodes)
            }
            "define-const" => {
                let [_, name, sort, body] = command.items("(define-const NAME SORT BODY)")?;
                self.define_function(name, None, sort, body, nodes)
            }
            "define-fun-rec" => {
                let [_, name, params, sort, body] = command.items("(define-fun-rec NAME (PARAMETERS) SORT BODY)")?;
                self.define_predicates(&[[name, params, sort, body]], nodes)
            }
            "define-funs-rec" => {
                let [_, heads, bodies] = command.items("(define-funs-rec (HEADS) (BODIES))")?;
                let mut group = Vec::new();
                for (head, body) in paired(heads, bodies)? {
                    let [name, params, sort] = head.items("(NAME (PARAMETERS) SORT)")?;
                    group.push([name, params, sort, body]);
                }
                self.define_predicates(&group, nodes)
            }
            _ => {
                let head = command.as_list().and_then(<[_]>::first).unwrap_or(command);
                let lower = name.to_lowercase();
                let help = (lower != name).then(|| format!("commands are in lower case: `{lower}`"));
                Err(head.problem("expected an SMT-LIB command").help(help).into())
            }
        }
    }

    fn define_function(
        &mut self,
        name: &Sexp,
        params: Option<&Sexp>,
        sort: &Sexp,
        body: &Sexp,
        nodes: &mut usize,
    ) -> Result<(), Refusal> {
        let result = self.sort(sort)?;
        let mut scope = Scope::new(self, nodes);
        let (vars, params) = params.map(|params| scope.bind(params)).transpose()?.unwrap_or_default();
        let meaning = Meaning::Expand(vars, scope.term_of(&result, body)?);
        let labels = scope.into_labels();
        self.add_labels(labels)?;
        Ok(self.add_symbol(name, Declared { params, result, meaning })?)
    }

    fn declare_heap(&mut self, command: &Sexp) -> Result<(), Refusal> {
        if !self.heaps.is_empty() {
            return Err(command.problem("the heap is declared already").into());
        }
        let mut heaps: Vec<(Sort, Sort)> = Vec::new();
        let pairs = command.list()?.get(1..).unwrap_or_default();
        for pair in pairs {
            let [location, record] = pair.items("(LOCATION-SORT RECORD-SORT)")?;
            let sort = self.sort(location)?;
            if sort == Sort::Int && pairs.len() > 1 {
                return unsupported(location, "`Int` as one of several sorts of locations");
            }
            if !matches!(sort, Sort::Param(_) | Sort::Int) {
                return unsupported(location, "a sort of locations that is neither `Int` nor from `declare-sort`");
            }
            if heaps.len() == crate::limits::NESTING || heaps.iter().any(|(other, _)| *other == sort) {
                return Err(location.problem("this sort has a heap already, or there are too many").into());
            }
            heaps.push((sort, self.sort(record)?));
        }
        self.set_heaps(heaps);
        Ok(())
    }

    fn declare_function(&mut self, name: &Sexp, params: &[Sexp], sort: &Sexp) -> Result<(), Refusal> {
        let params = params.iter().map(|param| self.sort(param)).collect::<Result<Vec<_>, _>>()?;
        let result = self.sort(sort)?;
        let (general, meaning) = if params.is_empty() {
            let var = Var::new(name.name()?, lowered(&result)).fresh(|name| self.constants.contains_key(name));
            self.constants.insert(var.name.clone(), result.clone());
            (var.term(), Meaning::Expand(vec![], var.term()))
        } else {
            let op = self.add_unknown(name.name()?, &params, &result);
            let args = fields(&params).iter().map(Var::term).collect();
            (Term::apply(op.clone(), args, lowered(&result)), Meaning::Apply(op))
        };
        let unknown = Unknown { name: name.name()?.into(), params: params.clone(), result: result.clone(), general };
        self.unknowns.push(Arc::new(unknown));
        Ok(self.add_symbol(name, Declared { params, result, meaning })?)
    }

    fn declare_datatypes(&mut self, group: &[(&Sexp, &Sexp)], nodes: &mut usize) -> Result<(), Refusal> {
        let first = self.variants.len();
        let mut symbols = Vec::new();
        for (name, _) in group {
            let symbol = Symbol { id: first + symbols.len(), name: name.name()?.into() };
            self.add_sort(name, Sort::data(symbol.clone()))?;
            self.add_guard(&Sort::data(symbol.clone()));
            symbols.push(symbol);
        }
        for (symbol, (_, constructors)) in symbols.into_iter().zip(group) {
            let sort = Sort::data(symbol.clone());
            let (mut variants, mut selectors) = (Vec::new(), Vec::new());
            for (id, constructor) in constructors.list()?.iter().enumerate() {
                let parts = constructor.as_list().and_then(<[_]>::split_first);
                let (name, fields) = parts.unwrap_or((constructor, &[]));
                if name.as_word() == Some("par") {
                    return unsupported(name, "a datatype with parameters");
                }
                let mut params = Vec::new();
                for field in fields {
                    let [selector, field] = field.items("(SELECTOR SORT)")?;
                    selectors.push((selector, id, params.len()));
                    params.push(self.sort(field)?);
                }
                let symbol = Symbol { id, name: name.name()?.into() };
                variants.push(Variant { symbol: symbol.clone(), fields: params.clone() });
                self.add_symbol(
                    name,
                    Declared { params, result: sort.clone(), meaning: Meaning::Apply(Op::Ctor(symbol)) },
                )?;
            }
            count_nodes(nodes, selectors.len().saturating_mul(selectors.len() + variants.len()), constructors)?;
            self.add_datatype(symbol, variants.clone());
            for (selector, id, place) in selectors {
                self.declare_selector(selector, &sort, &variants, id, place)?;
            }
        }
        let mut inhabited = vec![false; group.len()];
        for (name, _) in group {
            count_nodes(nodes, group.len(), name)?;
            for (place, variants) in self.variants[first..].iter().enumerate() {
                let has_value =
                    |sort: &Sort| !matches!(sort, Sort::Data(d) if d.id >= first && !inhabited[d.id - first]);
                inhabited[place] = variants.iter().any(|variant| variant.fields.iter().all(has_value));
            }
        }
        match inhabited.iter().position(|has_value| !has_value) {
            Some(place) => Err(group[place].0.problem("this datatype has no finite value").into()),
            None => Ok(()),
        }
    }

    /// Declares the selector of field `place` of constructor `id`. Of other values it is an unknown function.
    fn declare_selector(
        &mut self,
        name: &Sexp,
        sort: &Sort,
        variants: &[Variant],
        id: usize,
        place: usize,
    ) -> Result<(), Refusal> {
        let (params, result) = (vec![sort.clone()], variants[id].fields[place].clone());
        let unknown = self.add_unknown(name.name()?, &params, &result);
        let subject = Var::new("record", sort.clone());
        let body = self.matching(&subject.term(), lowered(&result), |other, mut fields| match other == id {
            true => fields.swap_remove(place),
            false => Term::apply(unknown.clone(), vec![subject.term()], lowered(&result)),
        });
        Ok(self.add_symbol(name, Declared { params, result, meaning: Meaning::Expand(vec![subject], body) })?)
    }

    fn define_predicates(&mut self, group: &[Definition], nodes: &mut usize) -> Result<(), Refusal> {
        let first = self.theory.predicates.len();
        let mut symbols = Vec::new();
        for [name, params, sort, _] in group {
            if self.sort(sort)? != Sort::Bool {
                return unsupported(sort, "a recursive function that is not a predicate");
            }
            let symbol = Symbol { id: first + symbols.len(), name: Name::from(name.name()?) };
            let (_, params) = Scope::new(self, nodes).bind(params)?;
            let meaning = Meaning::Apply(Op::Pred { symbol: symbol.clone(), spatial: true });
            self.add_symbol(name, Declared { params, result: Sort::Bool, meaning })?;
            symbols.push(symbol);
        }
        let is_own = |term: &Term| matches!(term.as_app(), Some((Op::Pred { symbol, .. }, _)) if symbol.id >= first);
        let mut speaks_of_heap = false;
        for (symbol, [name, params, _, body]) in symbols.into_iter().zip(group) {
            let mut scope = Scope::new(self, nodes);
            let (params, _) = scope.bind(params)?;
            let body = scope.formula(body)?;
            if !scope.into_labels().is_empty() {
                return unsupported(name, "`:named` in a recursive definition");
            }
            count_nodes(nodes, body.size(), name)?;
            // SL-COMP, which defines these predicates, has infinitely many locations, and says nothing of other sorts.
            let may_be_finite = |sort: &Sort| matches!(sort, Sort::Param(_)) && self.heap_of(sort).is_none();
            if body.any(&|part| self.guarded_sort(part).is_some_and(|sort| self.contains(sort, may_be_finite))) {
                return unsupported(name, "a recursive definition that quantifies over a declared sort of data");
            }
            let body = self.unguarded(&body);
            let nil = self.heap_of(&Sort::Int).map(|_| super::signature::nil());
            if body.free_vars().iter().any(|var| !params.contains(var) && Some(var) != nil.as_ref()) {
                return unsupported(name, "a recursive definition that mentions a constant");
            }
            if !is_monotone(&body, &is_own) {
                return unsupported(name, "a definition that recurs under a negation");
            }
            let is_heap_atom =
                |term: &Term| matches!(term.as_app(), Some((Op::Emp | Op::PointsTo | Op::Pred { .. }, _)));
            speaks_of_heap |= body.any(&|term| is_heap_atom(term) && !is_own(term));
            speaks_of_heap |= body.any(&|term| term.args_of(&Op::Sep).is_some());
            self.theory.predicates.push(Arc::new(Predicate { symbol, params, spatial: true, body }));
        }
        match group.first() {
            // SMT-LIB lets such a definition be any fixed point; only those of the heap are taken to be the least.
            Some([name, ..]) if !speaks_of_heap => {
                unsupported(name, "a recursive predicate that is not about the heap")
            }
            _ => Ok(()),
        }
    }
}

/// The items of two lists of one length, side by side.
fn paired<'s>(heads: &'s Sexp, bodies: &'s Sexp) -> Result<Vec<(&'s Sexp, &'s Sexp)>, Refusal> {
    let (left, right) = (heads.list()?, bodies.list()?);
    if left.len() != right.len() {
        return Err(bodies.problem(format!("expected {} definitions, one for each name", left.len())).into());
    }
    Ok(left.iter().zip(right).collect())
}

/// Whether the calls that pass `is_own` occur only positively.
fn is_monotone(term: &Term, is_own: &impl Fn(&Term) -> bool) -> bool {
    let (fixed, monotone): (&[Term], &[Term]) = match term.kind() {
        Kind::App(Op::And | Op::Or | Op::Sep, args) => (&[], args),
        Kind::App(Op::Implies | Op::Wand | Op::Ite, args) => args.split_at(1),
        Kind::Quant(_, _, body) => (&[], std::slice::from_ref(body)),
        _ => return !term.children().any(|child| child.any(is_own)),
    };
    !fixed.iter().any(|part| part.any(is_own)) && monotone.iter().all(|part| is_monotone(part, is_own))
}
