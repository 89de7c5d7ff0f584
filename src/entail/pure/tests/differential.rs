//! Random pure entailments, held against z3.

use std::io::Write;
use std::process::Stdio;

use fastrand::Rng;

use super::ask;
use crate::entail::external::{Solver, script};
use crate::entail::pure::{Answer, Effort};
use crate::testing::Fixture;

const DEFINITIONS: &str = "
datatype Tree := Leaf | Node(Tree, int, Tree)
fun root(T) := match T with | Leaf => 0 | Node(L, v, R) => v end
fun left(T) := match T with | Leaf => Leaf | Node(L, v, R) => L end
fun tail(L) := match L with | [] => [0] | a :: A => A end
";

/// What a formula may use besides linear arithmetic.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Fragment {
    Linear,
    Datatypes,
    Products,
    Sequences,
    Quantifiers,
}

struct Generator {
    random: Rng,
    fragment: Fragment,
}

impl Generator {
    /// Fills in one of `forms`, in which `#` is an integer, `$` a sequence, `^` a tree and `?` a formula.
    fn fill(&mut self, forms: &[&str], depth: usize) -> String {
        let form = forms[self.random.usize(..forms.len())];
        let part = |c| match c {
            '#' => self.integer(depth),
            '$' => self.sequence(depth),
            '^' => self.tree(depth),
            '?' => self.formula(depth),
            _ => c.to_string(),
        };
        format!("({})", form.chars().map(part).collect::<String>())
    }

    fn smaller(&mut self, depth: usize) -> Option<usize> {
        depth.checked_sub(1).filter(|_| self.random.u8(..4) > 0)
    }

    fn integer(&mut self, depth: usize) -> String {
        let Some(depth) = self.smaller(depth) else {
            return self.fill(&["x", "y", "z", "x", "y", "0", "1", "2", "-1"], 0);
        };
        let forms: &[&str] = match self.fragment {
            _ if self.random.u8(..3) == 0 => &["# + #", "# - #", "# + 1"],
            Fragment::Linear => {
                &["2 * #", "3 * #", "# div 2", "# mod 3", "# div (-3)", "# mod 0", "min(#, #)", "abs(#)"]
            }
            Fragment::Products => &["# * #", "# * #", "x * x", "# div #", "# mod #"],
            Fragment::Datatypes => &["root(^)", "root(^)", "if ? then # else #"],
            Fragment::Sequences => &["len($)", "$[#]"],
            Fragment::Quantifiers => &["A[#]", "len(A)", "2 * #"],
        };
        self.fill(forms, depth)
    }

    fn sequence(&mut self, depth: usize) -> String {
        match self.smaller(depth) {
            Some(depth) => self.fill(&["$ ++ $", "# :: $", "[#]", "$[#..#]", "$[# := #]", "tail($)"], depth),
            None => self.fill(&["A", "B", "A", "[]"], 0),
        }
    }

    fn tree(&mut self, depth: usize) -> String {
        match self.smaller(depth) {
            Some(depth) => self.fill(&["Node(^, #, ^)", "left(^)"], depth),
            None => self.fill(&["S", "T", "Leaf"], 0),
        }
    }

    fn formula(&mut self, depth: usize) -> String {
        match self.fragment {
            _ if depth > 0 && self.random.u8(..3) == 0 => {
                self.fill(&["? || ?", "? && ?", "? ==> ?", "!?", "? <==> ?"], depth - 1)
            }
            Fragment::Sequences if self.random.bool() => self.fill(&["$ = $", "$ = $", "$ != $"], depth),
            Fragment::Datatypes if self.random.bool() => self.fill(&["^ = ^", "^ = ^", "^ != ^"], depth),
            Fragment::Quantifiers if depth > 0 && self.random.bool() => self.fill(
                &["forall x. # <= x < # ==> ?", "exists y. ? && ?", "forall y. ? || ?", "exists x. ?"],
                depth - 1,
            ),
            _ => self.fill(&["# = #", "# != #", "# < #", "# <= #"], depth),
        }
    }
}

/// What z3 says of each script: `unsat`, `sat` or `unknown`. Without z3, nothing.
fn oracle(scripts: &[String]) -> Option<Vec<String>> {
    let mut input = tempfile::tempfile().unwrap();
    for script in scripts {
        writeln!(input, "(reset)(set-option :timeout 100)\n{script}").unwrap();
    }
    std::io::Seek::rewind(&mut input).unwrap();
    let output = Solver::Z3.command().stdin(input).stderr(Stdio::null()).output().ok()?;
    Some(String::from_utf8_lossy(&output.stdout).lines().map(String::from).collect())
}

fn compare(fragment: Fragment, least_percent_proved: usize) {
    let mut fixture = Fixture::new(DEFINITIONS);
    fixture.theory = fixture.theory.with_lemmas(|_, _| false);
    let cases = std::env::var("REFINE_LONG").ok().and_then(|cases| cases.parse().ok()).unwrap_or(100);
    let mut generator = Generator { random: Rng::with_seed(fragment as u64), fragment };
    let (mut valid, mut invalid, mut proved) = (0, 0, 0);
    let texts: Vec<String> = (0..cases)
        .map(|_| format!("{} |- {}", generator.fill(&["? && ? && ?"], 2), generator.fill(&["? || ?"], 2)))
        .collect();
    for texts in texts.chunks(50) {
        let sequents: Vec<_> = texts.iter().map(|text| fixture.sequent(text)).collect();
        let scripts: Vec<String> = sequents.iter().filter_map(|sequent| script(&fixture.theory, sequent)).collect();
        let Some(answers) = oracle(&scripts) else { return eprintln!("skipped: z3 is not on the PATH") };
        for ((text, sequent), answer) in texts.iter().zip(&sequents).zip(answers) {
            let is_proved = |effort| matches!(ask(&fixture.theory, sequent, effort, 1_000_000), Answer::Proved(_));
            match answer.as_str() {
                "sat" => {
                    invalid += 1;
                    assert!(
                        !is_proved(Effort::Quick) && !is_proved(Effort::Inductive),
                        "z3 has a countermodel of {text}"
                    );
                }
                "unsat" => {
                    valid += 1;
                    proved += usize::from(is_proved(Effort::Full));
                }
                other => assert_eq!(other, "unknown", "{text}"),
            }
        }
    }
    eprintln!("{fragment:?}: of {cases} cases {invalid} are invalid and {valid} valid, of which {proved} are proved");
    assert!(valid.min(invalid) * 10 >= cases, "the cases are too one-sided");
    assert!(proved * 100 >= valid * least_percent_proved);
}

#[test]
fn linear_arithmetic_agrees_with_z3() {
    compare(Fragment::Linear, 99);
}

#[test]
fn datatypes_agree_with_z3() {
    compare(Fragment::Datatypes, 99);
}

#[test]
fn products_agree_with_z3() {
    compare(Fragment::Products, 90);
}

#[test]
fn sequences_agree_with_z3() {
    compare(Fragment::Sequences, 90);
}

#[test]
fn quantifiers_agree_with_z3() {
    compare(Fragment::Quantifiers, 90);
}
