use super::*;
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
