//! The sort checker. Binding and substitution go by name, which is sound only for terms that pass it.

use rustc_hash::FxHashMap;

use super::{Definitions, Fold, Folding, Kind, Name, Op, Sequent, Sort, Subst, Term, Var};

/// Why a term has no meaning.
#[derive(Clone, Debug)]
pub enum IllSorted {
    /// One scope has this name at two sorts.
    TwoSorts(Name),
    /// This term's parts do not fit it.
    Misapplied(Term),
    /// A definition uses this variable, and it is no parameter.
    Unbound(Name),
    /// A definition uses this sort parameter, and no call would fix it.
    Unfixed(Name),
}

type Checked = Result<(), IllSorted>;

struct Sorter<'t> {
    theory: &'t Definitions,
    free: FxHashMap<&'t Name, &'t Sort>,
    bound: Vec<&'t Var>,
    /// The sorts of the signature, inside a definition.
    signature: Option<Vec<&'t Sort>>,
}

impl Definitions {
    /// Checks that `assertions` are well sorted, and that they and `scope` give each free name one sort.
    pub fn check_sorts<'t>(&'t self, scope: &'t [Var], assertions: impl IntoIterator<Item = &'t Term>) -> Checked {
        let mut sorter = self.sorter(scope)?;
        assertions.into_iter().try_for_each(|assertion| sorter.of_sort(assertion, &Sort::Bool))
    }

    /// Checks a term of any sort, and gives its free variables.
    pub fn check_term(&self, term: &Term) -> Result<Vec<Var>, IllSorted> {
        self.sorter(&[])?.of_sort(term, term.sort()).map(|()| term.free_vars())
    }

    /// Checks an application whose arguments are well sorted.
    pub fn check_application(&self, term: &Term) -> Checked {
        let is_applied = term.as_app().is_some_and(|(op, args)| self.applies(op, args, term.sort()));
        fits(term, is_applied && (*term.sort() == Sort::Bool || term.is_pure()))
    }

    pub fn check_sequent(&self, Sequent { assumptions, left, right }: &Sequent) -> Checked {
        let mut sorter = self.sorter(&[])?;
        for lemma in assumptions {
            [&lemma.premise, &lemma.conclusion].iter().try_for_each(|it| sorter.under(&lemma.vars, it, &Sort::Bool))?;
        }
        [left, right].iter().try_for_each(|side| sorter.of_sort(side, &Sort::Bool))
    }

    /// Checks the definition of `op`: a call must fix every variable and every sort in it.
    pub fn check_definition(&self, op: &Op) -> Checked {
        let (Some((params, body)), Some((_, result))) = (self.definition(op), self.signature(op)) else {
            return Ok(());
        };
        let signature = params.iter().map(|param| &param.sort).chain([result]).collect();
        let may_be_spatial = matches!(op, Op::Pred { spatial: true, .. });
        fits(body, may_be_spatial || body.is_pure())?;
        Sorter { signature: Some(signature), ..self.sorter(params)? }.of_sort(body, result)
    }

    /// The parameters and the result's sort of a function or predicate.
    fn signature(&self, op: &Op) -> Option<(&[Var], &Sort)> {
        match op {
            Op::Fun(symbol) => self.functions.get(symbol.id).map(|it| (it.params.as_slice(), &it.result)),
            Op::Pred { symbol, spatial } => {
                let predicate = self.predicates.get(symbol.id).filter(|it| it.spatial == *spatial)?;
                Some((&predicate.params, &Sort::Bool))
            }
            _ => None,
        }
    }

    fn sorter<'t>(&'t self, scope: &'t [Var]) -> Result<Sorter<'t>, IllSorted> {
        let mut sorter = Sorter { theory: self, free: FxHashMap::default(), bound: vec![], signature: None };
        scope.iter().try_for_each(|var| sorter.variable(var))?;
        Ok(sorter)
    }

    /// Whether a fold is well sorted, gives a `result`, and has no variable or sort that its arguments do not fix.
    fn is_closed(&self, Fold { kind, vars, filter, term, .. }: &Fold, result: &Sort) -> bool {
        let signature = Some(vars.iter().map(|var| &var.sort).collect());
        let Ok(mut sorter) = self.sorter(vars).map(|sorter| Sorter { signature, ..sorter }) else { return false };
        sorter.free.len() == vars.len()
            && vars.first().is_some_and(|index| index.sort == Sort::Int)
            && *result == if *kind == Folding::Sep { Sort::Bool } else { Sort::Int }
            && (*kind != Folding::Sep || term.is_spatial())
            && filter.is_pure()
            && sorter.of_sort(filter, &Sort::Bool).and_then(|()| sorter.of_sort(term, result)).is_ok()
    }

    /// Whether `op` gives a `result` of `args`.
    fn applies(&self, op: &Op, args: &[Term], result: &Sort) -> bool {
        use Sort::{Bool, Int};
        let sorts = || args.iter().map(Term::sort);
        let is = |wanted: &[&Sort], gives: &Sort| sorts().eq(wanted.iter().copied()) && result == gives;
        let all = |wanted: &Sort| sorts().all(|sort| sort == wanted);
        let (first, element) = (sorts().next().unwrap_or(result), result.element());
        let last = sorts().next_back().unwrap_or(result);
        let takes_heaps = matches!(op, Op::Not | Op::And | Op::Or | Op::Implies | Op::Iff | Op::Sep | Op::Wand);
        let values = if *op == Op::Ite { args.get(..1).unwrap_or_default() } else { args };
        (takes_heaps || values.iter().all(Term::is_pure))
            && match op {
                Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod => is(&[&Int, &Int], &Int),
                Op::Neg => is(&[&Int], &Int),
                Op::Eq | Op::Ne => is(&[first, first], &Bool),
                Op::Lt | Op::Le | Op::Gt | Op::Ge => is(&[&Int, &Int], &Bool),
                Op::Not => is(&[&Bool], &Bool),
                Op::And | Op::Or | Op::Sep => all(&Bool) && *result == Bool,
                Op::Implies | Op::Iff | Op::Wand => is(&[&Bool, &Bool], &Bool),
                Op::Ite => is(&[&Bool, result, result], result),
                Op::SeqLit => element.is_some_and(all),
                Op::Cons => element.is_some_and(|element| is(&[element, result], result)),
                Op::Append => element.is_some() && is(&[result, result], result),
                Op::Len => first.element().is_some() && is(&[first], &Int),
                Op::Index => first.element().is_some_and(|element| is(&[first, &Int], element)),
                Op::Slice => element.is_some() && is(&[result, &Int, &Int], result),
                Op::Update => element.is_some_and(|element| is(&[result, &Int, element], result)),
                Op::SizeOf => matches!(first, Sort::Data(_) | Sort::Collection(..)) && is(&[first], &Int),
                Op::Collect => result.member().is_some_and(|member| is(&[&Sort::seq(member.clone())], result)),
                Op::Union | Op::Minus | Op::Meet => result.member().is_some() && is(&[result, result], result),
                Op::Subset => first.member().is_some() && is(&[first, first], &Bool),
                Op::Member => last.member() == Some(first) && is(&[first, last], &Bool),
                Op::Copies => last.member() == Some(first) && last.is_bag() && is(&[first, last], &Int),
                Op::Fold(fold) => {
                    self.is_closed(fold, result)
                        && sorts().eq([&Int].into_iter().chain(fold.vars.iter().map(|var| &var.sort)))
                }
                Op::Emp => is(&[], &Bool),
                Op::PointsTo => *first == Int && (args.len() == 2 || (args.len() > 2 && all(&Int))) && *result == Bool,
                Op::Array => is(&[&Int, &Sort::seq(Int)], &Bool),
                Op::Ctor(symbol) => {
                    let Sort::Data(datatype) = result else { return false };
                    let variant = self.datatypes.get(datatype.id).and_then(|it| it.variants.get(symbol.id));
                    variant.is_some_and(|variant| sorts().eq(&variant.fields))
                }
                Op::Fun(_) | Op::Pred { .. } => self.signature(op).is_some_and(|(params, general)| {
                    let mut instance = Subst::default();
                    params.len() == args.len()
                        && params.iter().zip(sorts()).all(|(param, sort)| instance.match_sort(&param.sort, sort))
                        && instance.match_sort(general, result)
                }),
            }
    }
}

fn fits(term: &Term, is_fit: bool) -> Checked {
    if is_fit { Ok(()) } else { Err(IllSorted::Misapplied(term.clone())) }
}

impl<'t> Sorter<'t> {
    fn variable(&mut self, var: &'t Var) -> Checked {
        let sort = match self.bound.iter().rfind(|bound| bound.name == var.name) {
            Some(bound) => &bound.sort,
            None if self.signature.is_some() && !self.free.contains_key(&var.name) => {
                return Err(IllSorted::Unbound(var.name.clone()));
            }
            None => *self.free.entry(&var.name).or_insert(&var.sort),
        };
        if *sort == var.sort { Ok(()) } else { Err(IllSorted::TwoSorts(var.name.clone())) }
    }

    fn is_fixed(&self, sort: &Sort) -> Checked {
        match self.signature.as_ref().zip(sort.param()) {
            Some((signature, name)) if signature.iter().all(|sort| sort.param() != Some(name)) => {
                Err(IllSorted::Unfixed(name.clone()))
            }
            _ => Ok(()),
        }
    }

    fn under(&mut self, vars: &'t [Var], body: &'t Term, sort: &Sort) -> Checked {
        let outer = self.bound.len();
        for var in vars {
            self.is_fixed(&var.sort)?;
            if self.bound[outer..].iter().any(|other| other.name == var.name && other.sort != var.sort) {
                return Err(IllSorted::TwoSorts(var.name.clone()));
            }
            self.bound.push(var);
        }
        self.of_sort(body, sort)?;
        self.bound.truncate(outer);
        Ok(())
    }

    fn of_sort(&mut self, term: &'t Term, sort: &Sort) -> Checked {
        fits(term, term.sort() == sort && (*sort == Sort::Bool || term.is_pure()))?;
        self.is_fixed(sort)?;
        match term.kind() {
            Kind::Int(_) => fits(term, *sort == Sort::Int),
            Kind::Bool(_) => fits(term, *sort == Sort::Bool),
            Kind::Var(var) => fits(term, var.sort == *sort).and_then(|()| self.variable(var)),
            Kind::App(op, args) => {
                fits(term, self.theory.applies(op, args, sort))?;
                args.iter().try_for_each(|arg| self.of_sort(arg, arg.sort()))
            }
            Kind::Quant(_, vars, body) => {
                fits(term, *sort == Sort::Bool).and_then(|()| self.under(vars, body, &Sort::Bool))
            }
            Kind::Match(subject, arms) => {
                let constructors = self.theory.constructors(subject.sort());
                fits(term, subject.is_pure() && !arms.is_empty() && arms.len() == constructors.len())?;
                self.of_sort(subject, subject.sort())?;
                arms.iter().zip(constructors).try_for_each(|(arm, (constructor, fields))| {
                    fits(term, arm.constructor == constructor && arm.fields.iter().map(|it| &it.sort).eq(&fields))?;
                    // Of a name that is bound twice, it would be unclear which field is meant.
                    let mut names = rustc_hash::FxHashSet::default();
                    fits(term, arm.fields.iter().all(|it| names.insert(&it.name) || !arm.body.mentions(&it.name)))?;
                    self.under(&arm.fields, &arm.body, sort)
                })
            }
        }
    }
}
