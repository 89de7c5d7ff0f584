//! Random terms, printed and read back.

use fastrand::Rng;

use super::Printer;
use crate::logic::{Sort, Term, Var};
use crate::syntax::text::clean;
use crate::testing::Fixture;

/// The forms of each sort. In a form, `I`, `B`, `S`, `T` and `H` stand for terms of those sorts, and `v` for a name.
#[rustfmt::skip]
fn forms(sort: char) -> (&'static [&'static str], &'static [&'static str]) {
    match sort {
        'I' => (&["0", "7", "-3", "v"], &[
            "I + I", "I - I", "I × I", "I / I", "I % I", "-I", "len(S)", "S[I]", "max(I, I)", "if B then I else I",
            "match S with | [] => I | v :: r => I end", "match T with | Leaf => I | Node(_, v, t) => I end",
        ]),
        'B' => (&["true", "false", "b"], &[
            "I = I", "I != I", "I < I", "I <= I < I", "I > I", "I >= I", "S = S", "T = T", "B = B", "!B", "B && B", "B || B",
            "B ==> B", "B <==> B", "exists v. B", "forall v (r: seq<int>). B", "exists b: bool. B", "if B then B else B",
        ]),
        'S' => (&["[]", "r"], &["[I, I]", "I :: S", "S ++ S", "S[I..I]", "S[I := I]", "rev(S)"]),
        'T' => (&["Leaf", "t"], &["Node(T, I, T)"]),
        _ => (&["emp", "x |-> _"], &[
            "B", "I |-> I", "I |-> [I, _]", "I ~> I", "array(I, S)", "list(I, S)", "H ** H", "H -* H", "H && H", "H || H",
            "!H", "H ==> H", "exists v. H", "forall v. H", "if B then H else H", "H ** true",
        ]),
    }
}

fn random(sort: char, depth: u32, rng: &mut Rng) -> String {
    let (leaves, branches) = forms(sort);
    let choices = if depth == 0 || rng.u8(..6) == 0 { leaves } else { branches };
    let form: Vec<char> = rng.choice(choices).unwrap().chars().collect();
    let is_alone = |place: usize| {
        ![place.wrapping_sub(1), place + 1].iter().any(|near| form.get(*near).is_some_and(|c| c.is_alphabetic()))
    };
    let fill = |(place, c): (usize, &char)| match c {
        'I' | 'B' | 'S' | 'T' | 'H' => format!("({})", random(*c, depth - 1, rng)),
        'v' if is_alone(place) => rng.choice(["x", "y", "x1"]).unwrap().to_owned(),
        _ => c.to_string(),
    };
    form.iter().enumerate().map(fill).collect()
}

/// Random assertions whose free variables are integers.
fn assertions(fixture: &Fixture) -> impl Iterator<Item = Term> {
    let mut rng = Rng::with_seed(1);
    (0..1_500)
        .map(move |_| fixture.term(&format!("forall (b: bool) (r: seq<int>) (t: Tree). {}", random('H', 4, &mut rng))))
}

fn fixture() -> Fixture {
    Fixture::new("datatype Tree := Leaf | Node(Tree, int, Tree)")
}

#[test]
fn what_is_printed_parses_back() {
    let fixture = fixture();
    let mut misread = Vec::new();
    for term in assertions(&fixture) {
        for (unicode, width) in [(false, 1_000), (true, 30)] {
            let text = Printer { unicode, ..Printer::default() }.term(&term).pretty(width).to_string();
            if !fixture.read(&clean(&text)).is_ok_and(|read| read.alpha_eq(&term)) {
                misread.push(text);
            }
        }
    }
    misread.sort_by_key(String::len);
    assert!(
        misread.is_empty(),
        "{} were misread, such as\n{}",
        misread.len(),
        misread[..misread.len().min(9)].join("\n")
    );
}

#[test]
fn substitution_captures_nothing() {
    let (fixture, [x, y, z]) = (fixture(), ["x", "y", "z"].map(|name| Var::new(name, Sort::Int)));
    for term in assertions(&fixture) {
        // `z` is bound nowhere, so only the way through `y` could be captured.
        let term = term.substitute(&y, &Term::int(1));
        let through_y = term.substitute(&x, &y.term()).substitute(&y, &z.term());
        assert!(through_y.alpha_eq(&term.substitute(&x, &z.term())), "{term}");
    }
}
