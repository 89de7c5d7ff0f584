use super::*;
use crate::logic::{Op, Term};
use crate::testing::Fixture;

const DEFINITIONS: &str = "
datatype Tree := Leaf | Node(Tree, int, Tree)
fun size(T) := match T with | Leaf => 0 | Node(L, v, R) => size(L) + 1 + size(R) end
fun power(b, n) := if n <= 0 then 1 else b * power(b, n - 1)
fun unused(n) := if n <= 0 then 4321 else unused(n - 1)
pred even(n) := n = 0 || odd(n - 1) and odd(n) := even(n - 1)
lemma positive : true |- size(T) >= 0
qed
lemma constant : true |- unused(n) = 4321
qed
";

fn installed() -> impl Iterator<Item = Solver> {
    Solver::ALL.into_iter().filter(|solver| {
        let found = Command::new(solver.name()).arg("--version").output().is_ok();
        if !found {
            eprintln!("skipped: {solver} is not on the PATH");
        }
        found
    })
}

#[test]
fn solvers_prove_what_holds_with_definitions_and_lemmas() {
    let fixture = Fixture::new(DEFINITIONS);
    for solver in installed() {
        for claim in [
            "true |- (-5) mod (-3) = 1 && (-5) div 3 = -2",
            "0 < a && a < b |- a * a < b * b",
            "n >= 0 |- power(2, n + 1) = 2 * power(2, n)",
            "true |- size(Node(L, 1, R)) > 0",
            "even(n) |- odd(n + 1)",
            "true |- [1, 2, 3][-4..2] = [1, 2] && [1, 2][1 := 7] = [1, 7] && [1][3 := 0] = [1]",
            "true |- len(rev(A ++ [true])) = len(A) + 1",
            "exists k. x |-> k ** (k > assert' && assert' > 0 && emp) |- max(assert', 0) > 0",
        ] {
            let answer = prove(solver, &fixture.theory, &fixture.sequent(claim), &Interrupt::default());
            assert_eq!(answer.err(), None, "{claim}");
        }
    }
}

#[test]
fn solvers_read_datatypes_that_recur_through_sequences() {
    let fixture = Fixture::new(
        "datatype Rose := Rose(int, seq<Rose>)
        datatype Grid := Blank | Rows(seq<seq<Grid>>, Rose)
        fun width(t) := match t with | Rose(v, K) => len(K) end",
    );
    for solver in installed() {
        for claim in [
            "true |- width(Rose(1, [t, u])) = 2",
            "Rose(a, K) = Rose(b, L) |- a = b && K = L",
            "Rows(A, t) = Rows([[Blank]], u) |- len(A) = 1 && width(t) = width(u)",
        ] {
            let answer = prove(solver, &fixture.theory, &fixture.sequent(claim), &Interrupt::default());
            assert_eq!(answer.err(), None, "{claim}");
        }
    }
}

#[test]
fn solvers_read_definitions_that_use_one_another() {
    let fixture = Fixture::checked(
        "datatype Rose := Rose(int, Forest) and datatype Forest := Bare | Grow(Rose, Forest) | Row(seq<Rose>, set<Rose>)
        fun up(n): int := if n <= 0 then 0 else down(n - 1) + 1
        and fun down(n): int := if n <= 0 then 0 else up(n - 1) - 1",
    );
    let grown = fixture.sequent("F = Grow(t, G) |- true");
    let [whole, rest] = [0, 2].map(|place| grown.free_vars()[place].term().size_of());
    let sized = Sequent::new(
        grown.left.clone(),
        whole.equals(&Term::binary(Op::Add, &rest.offset(1), &grown.free_vars()[1].term().size_of())),
    );
    let claims = [
        "Rose(a, F) = Rose(b, Bare) |- F != Grow(t, G)",
        "Row(K, S) = Row([t], R) |- len(K) = 1 && S = R",
        "n > 1 |- up(n) = up(n - 2)",
    ];
    for solver in installed() {
        for claim in claims.iter().map(|claim| fixture.sequent(claim)).chain([sized.clone()]) {
            assert_eq!(prove(solver, &fixture.theory, &claim, &Interrupt::default()).err(), None, "{claim}");
        }
    }
}

#[test]
fn solvers_know_only_that_folds_and_collections_are_functions() {
    let fixture = Fixture::new("fun f(n): int");
    let text = |claim| script(&fixture.theory, &fixture.sequent(claim)).unwrap();
    for solver in installed() {
        let ask = |claim| process::refute(solver, solver.command(), text(claim), PATIENCE, &Interrupt::default());
        for claim in [
            "a = b |- size({a} + S) = size({b} + S) && f(a) = f(b)",
            "a = b |- (sum i : 0 <= i < a : i * b) = (sum j : 0 <= j < b : j * a)",
            "(sep i : 0 <= i < a : i |-> 0) && a > 1 |- a > 0",
        ] {
            assert_eq!(ask(claim), Ok(()), "{claim}");
        }
        for claim in [
            "true |- size(set([a, a])) = size(bag([a, a]))",
            "true |- (sum i : 0 <= i < a : i) = (product i : 0 <= i < a : i)",
            "true |- (sum i : 0 <= i < a : i) = (sum i : 0 <= i < a : i * i)",
            "(sep i : 0 <= i < a : false) |- false",
        ] {
            assert_eq!(ask(claim), Err(Failure::Satisfiable(solver)), "{claim}");
        }
    }
}

#[test]
fn solvers_know_nothing_of_unspecified_values() {
    let fixture = Fixture::new("");
    for solver in installed() {
        for claim in ["true |- x div 0 = 0", "true |- x mod 0 = x", "true |- [1][1] = [2][1]", "!(x |-> 1) |- false"] {
            let answer = prove(solver, &fixture.theory, &fixture.sequent(claim), &Interrupt::default());
            assert_eq!(answer.err(), Some(Failure::Satisfiable(solver)), "{claim}");
        }
    }
}

#[test]
fn only_what_bears_on_a_pure_condition_is_sent() {
    let fixture = Fixture::new(DEFINITIONS);
    let text = |claim| script(&fixture.theory, &fixture.sequent(claim));
    assert!(!text("true |- size(T) > 7").unwrap().contains("4321"));
    assert_eq!(text("true |- unused(n) > 7").unwrap().matches("4321").count(), 2);
    assert_eq!(text("true |- x |-> 1"), None);
}

#[test]
fn a_missing_solver_is_named() {
    let command = Command::new(tempfile::tempdir().unwrap().path().join("z3"));
    let answer = process::refute(Solver::Z3, command, String::new(), PATIENCE, &Interrupt::default());
    assert_eq!(answer, Err(Failure::Missing(Solver::Z3)));
}

#[cfg(unix)]
#[test]
fn only_a_clean_unsat_counts() {
    let run = |program: &str, patience, interrupt: &Interrupt| {
        let mut command = Command::new("sh");
        command.args(["-c", program]);
        process::refute(Solver::Z3, command, ";".repeat(1 << 20), patience, interrupt)
    };
    let calm = Interrupt::default();
    assert_eq!(run("echo unsat", PATIENCE, &calm), Ok(()));
    assert_eq!(run("echo unknown", PATIENCE, &calm), Err(Failure::Unknown(Solver::Z3)));
    for program in ["echo unsat; exit 1", "echo '(error)'; echo unsat", "kill -9 $$", "true", "exec yes unsat"] {
        assert!(matches!(run(program, PATIENCE, &calm), Err(Failure::Crashed(..))), "{program}");
    }
    assert_eq!(run("exec sleep 600", Duration::from_millis(20), &calm), Err(Failure::Hung(Solver::Z3)));
    calm.raise();
    assert_eq!(run("exec sleep 600", PATIENCE, &calm), Err(Failure::Interrupted(Solver::Z3)));
}
