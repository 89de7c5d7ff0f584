//! Kernel proofs as text: steps joined by `; `, each a rule, some numbers, and terms after ` @ `.
//!
//! A part is counted back from the latest, which is 0, and a region is its place among the goal's.

use crate::budget::Budget;
use crate::entail::Effort;
use crate::entail::certify::derive;
use crate::kernel::heap::{Done, Part, Region, held, holds};
use crate::kernel::{Flaw, Proof, Theorem};
use crate::logic::{Term, Var};
use crate::testing::Fixture;

const MISSING: Flaw = Flaw::Unmet("the step has its arguments");

pub fn run(fixture: &Fixture, claim: &str, script: &str) -> Done<Theorem> {
    let (mut proof, _) = Proof::new(&fixture.theory, &fixture.sequent(claim))?;
    script.split("; ").try_for_each(|text| step(fixture, &mut proof, text))?;
    proof.finish()
}

fn show(proof: &mut Proof, goal: &Term) -> Done {
    let facts = proof.facts().to_vec();
    derive(proof, &facts, goal, Effort::Quick, &Budget::new(50_000))
}

fn read(fixture: &Fixture, text: &str) -> Done<Term> {
    let term = |text: &str| fixture.read(text).map_err(|_| MISSING);
    Ok(match (text.strip_prefix("held "), text.strip_prefix("avoids ")) {
        (Some(address), _) => held(&Term::bool(true), &term(address)?),
        (_, Some(address)) => holds(&term(address)?).negated(),
        _ => term(text)?,
    })
}

fn step(fixture: &Fixture, proof: &mut Proof, text: &str) -> Done {
    let mut pieces = text.split(" @ ");
    let words: Vec<&str> = pieces.next().unwrap_or_default().split(' ').collect();
    let terms = pieces.map(|text| read(fixture, text)).collect::<Done<Vec<Term>>>()?;
    let numbers: Vec<usize> = words.iter().filter_map(|word| word.parse().ok()).collect();
    let (count, live) = (proof.parts.len(), proof.live().to_vec());
    let parts: Vec<Part> = numbers.iter().map(|back| Part(count.wrapping_sub(back + 1))).collect();
    let regions = |places: &[usize]| -> Vec<Region> { places.iter().filter_map(|it| live.get(*it).copied()).collect() };
    let (part, other) = (parts.first().copied().ok_or(MISSING), parts.get(1).copied().ok_or(MISSING));
    let (term, mut given) = (terms.first().ok_or(MISSING), terms.iter().cloned());
    let value = |var: &Var| given.next().unwrap_or_else(|| var.term());
    match words[0] {
        "show" => show(proof, term?),
        "pure" => show(proof, &proof.wanted()?.clone()).and_then(|()| proof.separate(vec![])),
        "recall" => {
            let place = fixture.theory.lemmas().iter().position(|it| *it.name == *words[1]).ok_or(MISSING)?;
            let values: Vec<_> =
                fixture.theory.lemmas()[place].vars.iter().cloned().zip(terms.iter().cloned()).collect();
            proof.recall(fixture.theory.proof_of(place), &values).map(drop)
        }
        "cite" => proof.cite(term?).map(drop),
        "open" | "peek" => proof.open(part?, words[0] == "open", value).map(drop),
        "flatten" => proof.flatten(part?, value).map(drop),
        "gather" => proof.gather(&parts).map(drop),
        "instance" => proof.instance(part?, value).map(drop),
        "cases" => proof.cases(part?).map(drop),
        "view" => proof.view(part?, *numbers.get(1).ok_or(MISSING)?).map(drop),
        "join" => proof.join(part?, other?).map(drop),
        "unfold" => proof.unfold(part?).map(drop),
        "restate" => proof.restate(part?, term?).map(drop),
        "tidy" => proof.tidy(part?).map(drop),
        "detach" => proof.detach(part?).map(drop),
        "apply" => proof.apply(part?, other?).map(drop),
        "cut" => proof.cut(&regions(&numbers), term?).map(drop),
        "have" => proof.have(term?).map(drop),
        "absurd" => proof.absurd(),
        "witness" => proof.witness(value).map(drop),
        "separate" => {
            let places = |word: &&str| word.chars().filter_map(|c| Some(c.to_digit(10)? as usize)).collect::<Vec<_>>();
            proof.separate(words[1..].iter().map(|word| regions(&places(word))).collect())
        }
        "exact" => proof.exact(part?).and_then(|()| step(fixture, proof, "pure")),
        "choose" => proof.choose(*numbers.first().ok_or(MISSING)?),
        "each" => proof.each().map(drop),
        "fold" => proof.fold(),
        "tidy_wanted" => proof.tidy_wanted(),
        "restate_wanted" => proof.restate_wanted(term?),
        "quantifier" => proof.quantifier(value),
        "assume" => proof.assume().map(drop),
        "extend" => proof.extend().map(drop),
        "spare" => proof.spare(&regions(&numbers)),
        "positive" => proof.positive(part?).map(drop),
        "apart" => proof.apart(part?, other?).map(drop),
        "outside" => proof.outside(part?, other?).map(drop),
        "agree" => proof.agree(part?, other?, proof.region(*parts.get(2).ok_or(MISSING)?)?).map(drop),
        "hold" => proof.hold(&parts),
        "set_apart" => proof.set_apart(part?, other?).map(drop),
        "take_out" => proof.take_out(part?, other?).map(drop),
        "descend" => proof.descend(term?),
        "induct" => proof.induct(value).map(drop),
        unknown => panic!("there is no rule `{unknown}`"),
    }
}
