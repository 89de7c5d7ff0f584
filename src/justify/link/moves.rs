//! Proofs that a case follows from those that a proof step leaves of it.

use super::linker::{Linker, MISSING, binding};
use crate::entail::certify::Done;
use crate::justify::moves::{Origin, Reason};
use crate::kernel::Theorem;
use crate::kernel::heap::{Conversion, Part, promise};
use crate::kernel::order::size;
use crate::logic::{Arm, Kind, Lemma, Name, Op, Quantifier, Sequent, Sort, Subst, Term, Var};

/// Why a lemma holds.
#[derive(Clone, Copy)]
enum Ground<'a> {
    Theorem(&'a Theorem),
    /// The part that is its promise.
    Part(Part),
}

impl Linker<'_> {
    pub fn infer(&mut self, left: Part, case: &Sequent, reason: &Reason, theorems: &[Theorem]) -> Done {
        let first = theorems.first().ok_or(MISSING)?;
        self.gather(left)?;
        match (reason, theorems) {
            (Reason::Induction(var, general, previous), _) => self.induct(left, case, var, general, previous, first),
            (Reason::Condition(test), [yes, no]) => {
                self.decide(test)?;
                self.by_case(yes).and_then(|()| self.by_case(no))
            }
            (Reason::Constructors(subject, values), _) => self.constructors(left, subject, values, theorems),
            (Reason::Opened(witnesses, fixed), _) => {
                let prenex = self.proof.convert(left, Conversion::Prenex)?;
                let body = self.witnessed(prenex, witnesses)?;
                self.gather(body)?;
                self.introduce(&mut fixed.iter().flatten())?;
                self.by_case(first)
            }
            (Reason::Rewritten(found), _) => {
                let rewritten = self.proof.cut(&[self.proof.region(left)?], &found.first)?;
                self.rewrite_first(left, found)?;
                self.now = Subst::default();
                let part = self.apply(first, |linker| linker.exact(rewritten))?;
                self.rewrite_second(part, found)
            }
            (Reason::Witnesses(given, rest), _) => self.choose_witnesses(given, rest, first),
            (Reason::Used(lemma, theorem, values, instance), _) => {
                let own = || self.proof.assumption(case.assumptions.iter().position(|it| it == lemma).ok_or(MISSING)?);
                let ground = theorem.as_ref().map_or_else(|| own().map(Ground::Part), |it| Ok(Ground::Theorem(it)))?;
                let known = self.specialise(ground, &lemma.vars, values, &promise(instance))?;
                if instance.is_pure() && instance.vars.is_empty() {
                    self.proof.have(&Term::binary(Op::Implies, &instance.premise, &instance.conclusion))?;
                    self.proof.assume()?;
                    let premise = self.proof.cut(&[], &instance.premise)?;
                    self.discharge()?;
                    self.proof.apply(known, premise)?;
                    self.discharge()?;
                }
                self.by_case(first)
            }
            (Reason::Had, [onward, had]) => {
                let fact = self.apply(had, Self::repeat)?;
                self.gather(fact).and_then(|()| self.by_case(onward))
            }
            _ => Err(MISSING),
        }
    }

    /// Closes the goal by the theorem of a case, whose left side and assumptions are known.
    fn by_case(&mut self, theorem: &Theorem) -> Done {
        let part = self.apply(theorem, Self::repeat)?;
        self.follows(part)
    }

    /// Takes `forall` and `==>` off what is wanted. The variables that are used get the next `names`.
    fn introduce<'v>(&mut self, names: &mut impl Iterator<Item = &'v Var>) -> Done {
        loop {
            match self.wanted()?.kind() {
                Kind::Quant(Quantifier::Forall, vars, body) => {
                    let mut name = |var: &Var| body.mentions(&var.name).then(|| names.next()).flatten().map(Var::term);
                    self.quantifier(
                        vars.iter().map(|var| name(var).unwrap_or_else(|| self.fresh(var))).collect::<Vec<_>>(),
                    )?;
                }
                Kind::App(Op::Implies, _) => self.proof.assume().and_then(|premise| self.gather(premise))?,
                _ => return Ok(()),
            }
        }
    }

    fn choose_witnesses(&mut self, given: &[Option<Term>], rest: &Lemma, theorem: &Theorem) -> Done {
        let mut part = self.apply(theorem, Self::repeat)?;
        let fresh: Vec<Term> = rest.vars.iter().map(|var| self.fresh(var)).collect();
        if rest.premise.mentions_any(&rest.vars) {
            let names = Subst::of(&rest.vars, &fresh);
            part = self.proof.instance(part, |var| names.apply(&var.term()))?;
        }
        self.proof.convert_wanted(Conversion::Prenex)?;
        let mut fresh = fresh.into_iter();
        let mut values = given.iter().filter_map(|value| value.clone().or_else(|| fresh.next())).peekable();
        while values.peek().is_some() {
            self.quantifier(&mut values)?;
        }
        self.same(part)
    }

    /// The part for `target`, the promise of a lemma with `values` for some of its `vars`.
    fn specialise(&mut self, ground: Ground<'_>, vars: &[Var], values: &[(Name, Term)], target: &Term) -> Done<Part> {
        let known = self.proof.have(target)?;
        let mut fresh = self.generalise()?.into_iter();
        let given = |var: &Var| values.iter().rfind(|(name, _)| *name == var.name).map(|(_, value)| value.clone());
        let values: Vec<Term> = vars.iter().filter_map(|var| given(var).or_else(|| fresh.next())).collect();
        let premise = self.proof.extend()?;
        let region = self.proof.region(premise)?;
        let conclusion = match ground {
            Ground::Theorem(it) => self.apply_at(it, &Subst::of(vars, &values), &[region], |it| it.same(premise))?,
            Ground::Part(part) => {
                let rule = self.instantiate(part, &values)?;
                self.fire(rule, |linker| linker.same(premise))?
            }
        };
        self.same(conclusion).map(|()| known)
    }

    fn instantiate(&mut self, part: Part, values: &[Term]) -> Done<Part> {
        let mut next = values.iter().cloned();
        if values.is_empty() { Ok(part) } else { self.proof.instance(part, |var| next.next().unwrap_or(var.term())) }
    }

    /// The conclusion of a wand that holds of the empty heap. `establish` shows its premise of the goal's regions.
    fn fire(&mut self, wand: Part, establish: impl FnOnce(&mut Self) -> Done) -> Done<Part> {
        let (formula, live) = (self.formula(wand)?, self.proof.live().to_vec());
        let premise = self.proof.cut(&live, formula.children().next().ok_or(MISSING)?)?;
        establish(self)?;
        self.proof.apply(wand, premise)
    }

    fn induct(
        &mut self,
        left: Part,
        case: &Sequent,
        var: &Var,
        general: &Lemma,
        previous: &Option<Term>,
        step: &Theorem,
    ) -> Done {
        let vars = [std::slice::from_ref(var), &general.vars[1..]].concat();
        let claim = self.proof.have(&binding(Quantifier::Forall, &vars, case.left.wand(&case.right)))?;
        self.proof.descend(&size(&var.term()))?;
        let fresh = self.generalise()?;
        self.now = Subst::of(&vars, &fresh);
        let hypothesis = self.proof.assume()?;

        let promised = self.proof.have(&self.at(&promise(general)))?;
        let smaller = self.generalise()?;
        self.proof.extend().and_then(|premise| self.gather(premise))?;
        let guarded = self.instantiate(hypothesis, &smaller)?;
        let rule = self.proof.detach(guarded)?;
        self.discharge()?;
        self.fire(rule, Self::repeat).and_then(|conclusion| self.same(conclusion))?;

        if let Some((value, instance)) = previous.as_ref().zip(step.sequent().assumptions.last()) {
            let values = [(general.vars[0].name.clone(), self.at(value))];
            self.specialise(Ground::Part(promised), &general.vars, &values, &self.at(&promise(instance)))?;
        }
        self.proof.extend().and_then(|premise| self.gather(premise))?;
        self.by_case(step)?;
        let rule = self.instantiate(claim, &vars.iter().map(Var::term).collect::<Vec<_>>())?;
        self.fire(rule, |linker| linker.exact(left)).and_then(|right| self.exact(right))
    }

    fn constructors(
        &mut self,
        left: Part,
        subject: &Term,
        values: &[(Term, Vec<Origin>)],
        theorems: &[Theorem],
    ) -> Done {
        let arm = |(value, _): &(Term, _)| {
            let (constructor, fields) = value.as_constructed()?;
            Some(Arm { constructor, fields: Term::free_vars_of(&fields), body: Term::bool(true) })
        };
        let arms: Vec<Arm> = values.iter().map(arm).collect::<Option<_>>().ok_or(MISSING)?;
        let case = self.take_cases(&Term::new(Kind::Match(subject.clone(), arms.clone()), Sort::Bool))?;
        for ((arm, (value, origins)), theorem) in arms.iter().zip(values).zip(theorems) {
            self.witnessed(case, &arm.fields)?;
            if let Some(var) = subject.as_var() {
                let equal = Conversion::Equal(var, value);
                self.proof.convert(left, equal).and_then(|moved| self.gather(moved))?;
                self.proof.convert_wanted(equal)?;
                self.move_assumptions(equal, origins, &theorem.sequent().assumptions)?;
            }
            self.by_case(theorem)?;
        }
        Ok(())
    }

    /// Makes the promise of each of a case's `assumptions` known.
    fn move_assumptions(&mut self, equal: Conversion<'_>, origins: &[Origin], assumptions: &[Lemma]) -> Done {
        let mut moved = None;
        for (origin, lemma) in origins.iter().zip(assumptions) {
            match origin {
                Origin::Moved(place) => {
                    let part = self.proof.convert(self.proof.assumption(*place)?, equal)?;
                    moved = Some((self.proof.convert(part, Conversion::Computed(&promise(lemma)))?, &lemma.vars));
                }
                Origin::Instance(field) => {
                    let (part, vars) = moved.ok_or(MISSING)?;
                    let values = [(vars.first().ok_or(MISSING)?.name.clone(), field.clone())];
                    self.specialise(Ground::Part(part), vars, &values, &promise(lemma))?;
                }
            }
        }
        Ok(())
    }
}
