//! Each technique on entailments that hold, and on near misses that do not.

use fastrand::Rng;

use super::left::trace::{Closing, Leaf};
use super::{CHEAP, DEAR, Record, Search, prove_frame, replay};
use crate::budget::Budget;
use crate::logic::{Sort, Term, Var};
use crate::testing::Fixture;

const DEFINITIONS: &str = "
datatype Tree := Leaf | Node(Tree, int, Tree)
fun size(T) := match T with | Leaf => 0 | Node(L, v, R) => size(L) + 1 + size(R) end
pred tree(p, T) := match T with
  | Leaf => p = 0 && emp
  | Node(L, v, R) => exists l r. p |-> [v, l, r] ** tree(l, L) ** tree(r, R)
end
pred run(x, y, n) := (x = y && n = 0 && emp) || (exists z. x |-> z ** run(z, y, n - 1) && n > 0)
pred back(x, y, n) := (x = y && n = 0 && emp) || (exists z. back(x, z, n - 1) ** z |-> y && n > 0)
pred acyclic(x, y) := (x = y && emp) || (exists z. x != y && x |-> z ** acyclic(z, y))
pred rising(x, y, lo, hi) := (x |-> [lo, y] && lo = hi) || (exists z v. x |-> [lo, z] ** rising(z, y, v, hi) && lo <= v)
pred dlseg(i, p, j, q, L) := match L with
  | [] => i = j && p = q && emp
  | a :: A => exists k. i |-> [a, k, p] ** dlseg(k, i, j, q, A)
end
pred bare(x) := (x = 0 && emp) || (exists l r. x |-> [l, r] ** bare(l) ** bare(r))
pred holed(x, h) := (x = h && emp) || (exists l r. x |-> [l, r] ** (holed(l, h) ** bare(r) || bare(l) ** holed(r, h)))
pred endless(x) := exists y. x |-> y ** endless(y)
pred idle(x) := idle(x) || x |-> 1
";

/// The steps that a proof took, if one was found within `steps`.
fn cost(fixture: &Fixture, claim: &str, steps: u64) -> Option<u64> {
    let (sequent, budget) = (fixture.sequent(claim), Budget::new(steps));
    let search = Search::new(&fixture.theory, &sequent, &budget);
    search.prove(CHEAP).or_else(|| search.prove(DEAR)).map(|_| steps - budget.left())
}

/// Each line is a claim to be proved, or after `no`, a false one.
fn judge(definitions: &str, lines: &str) {
    let fixture = Fixture::new(&format!("{DEFINITIONS}{definitions}"));
    let lines = lines.lines().map(str::trim).filter(|line| !line.is_empty());
    let wrong: Vec<&str> = lines
        .filter(|line| match line.strip_prefix("no ") {
            Some(claim) => cost(&fixture, claim, 1_500_000).is_some(),
            None => cost(&fixture, line, 11_000_000).is_none(),
        })
        .collect();
    assert!(wrong.is_empty(), "misjudged:\n{}", wrong.join("\n"));
}

#[test]
fn cells_are_matched_exactly() {
    judge(
        "",
        "
        p |-> [u, v] |- p + 1 |-> v ** p |-> u
        p |-> u ** q |-> v |- p != q && p > 0
        p |-> u ** q |-> v && p <= q && q <= p |- false
        p |-> u ** q |-> v |- exists r w. r |-> w ** p |-> _
        p |-> u ** q |-> v && (r = p || r = q) |- r ~> _
        p |-> u || p |-> v |- p |-> _
        p |-> u |- exists k. p |-> u && k > u
        p + i |-> u && i = j + 1 |- j + p + 1 |-> u
        no p |-> u ** q |-> v |- p |-> u
        no p |-> u ** true |- p |-> u
        no p ~> u |- p |-> u
        no p |-> u |- p |-> u ** p |-> u
        no p |-> u ** q |-> v |- u != v
        no u = 1 |- emp
        no p |-> u |- exists k. p |-> k && k > u
    ",
    );
}

#[test]
fn predicates_are_folded_and_unfolded() {
    judge(
        "",
        "
        list(p, L) && p != 0 |- len(L) > 0
        list(p, L) && p = 0 |- L = [] && emp
        list(p, L) && len(L) > 1 |- exists u v q r M. p |-> [u, q] ** q |-> [v, r] ** list(r, M)
        list(p, L) ** list(p, M) |- p = 0
        p |-> [3, q] ** list(q, L) |- exists M. list(p, M) && len(M) = len(L) + 1
        tree(p, T) && p != 0 |- size(T) > 0
        p |-> [v, 0, r] ** tree(r, R) |- tree(p, Node(Leaf, v, R))
        run(p, q, n) |- n >= 0
        endless(p) |- false
        lseg(p, q, L) ** list(q, M) && p != 0 |- p ~> _
        no list(p, L) |- p ~> _
        no lseg(p, p, L) |- emp
        no run(p, q, n) |- n > 0
        no emp |- idle(p)
        no idle(p) |- false
    ",
    );
}

#[test]
fn segments_are_joined_and_split() {
    judge(
        "",
        "
        lseg(p, q, L) ** q |-> [v, r] |- lseg(p, r, L ++ [v])
        lseg(p, q, L) ** list(q, M) |- list(p, L ++ M)
        list(p, L) |- lseg(p, 0, L)
        list(p, L ++ M) |- exists q. lseg(p, q, L) ** list(q, M)
        lseg(p, r, L ++ [v]) |- exists q. lseg(p, q, L) ** q |-> [v, r]
        run(p, q, m) ** run(q, r, n) ** run(r, s, 2) |- run(p, s, m + n + 2)
        run(p, q, 50) |- exists r. run(p, r, 20) ** run(r, q, 30)
        run(p, q, n) |- back(p, q, n)
        back(p, q, n) |- run(p, q, n)
        rising(p, q, a, b) ** rising(q, r, c, d) && b <= c |- rising(p, r, a, d)
        acyclic(p, q) ** acyclic(q, r) ** r |-> s |- acyclic(p, r) ** r |-> s
        dlseg(p, 0, q, r, L) ** dlseg(q, r, 0, s, M) |- dlseg(p, 0, 0, s, L ++ M)
        dlseg(p, 0, 0, q, L) && q != 0 |- exists v r M. dlseg(p, 0, q, r, M) ** q |-> [v, 0, r] && L = M ++ [v]
        holed(p, q) ** bare(q) |- bare(p)
        holed(p, q) ** holed(q, r) |- holed(p, r)
        no acyclic(p, q) ** acyclic(q, r) |- acyclic(p, r)
        no rising(p, q, a, b) ** rising(q, r, c, d) |- rising(p, r, a, d)
        no lseg(p, q, L) ** list(q, M) |- list(p, M ++ L)
        no run(p, q, 50) |- exists r. run(p, r, 20) ** run(r, q, 31)
        no holed(p, q) |- bare(p)
    ",
    );
}

#[test]
fn induction_needs_progress() {
    judge(
        "",
        "
        idle(p) |- p |-> 1
        run(p, q, n) && n > 0 |- exists r. run(p, r, n - 1) ** r |-> q
        tree(p, T) |- size(T) >= 0
        no idle(p) |- p |-> 2
        no run(p, q, n) |- run(q, p, n)
        no run(p, q, n) |- exists r. run(p, r, n - 1) ** r |-> q
        no bare(p) |- emp
    ",
    );
}

#[test]
fn wands_count_each_cell_once() {
    judge(
        "",
        "
        p |-> u ** q |-> v |- p |-> _ ** (p |-> v -* q |-> _ ** (q |-> u -* p |-> v ** q |-> u))
        list(p, L) |- forall a. a |-> [v, p] -* list(a, v :: L)
        list(p, L) && p != 0 |- exists k. p + 1 ~> k && (exists M v. p |-> [v, k] ** list(k, M))
        tree(p, T) ** q |-> 1 |- exists S. tree(p, S) ** (forall n. tree(p, S) && n = size(S) -* q ~> 1 && n = size(T))
        p |-> u ** (p |-> u -* list(q, L)) |- list(q, L)
        p |-> 4 ** (forall v. p |-> v -* q |-> v + 1) |- q |-> 5
        p |-> u |- p |-> v -* false
        lseg(p, q, L) |- list(q, M) -* list(p, L ++ M)
        (p |-> u -* q |-> v) ** (q |-> v -* r |-> w) |- p |-> u -* r |-> w
        p |-> u ** q |-> v |- (r |-> 0 -* r |-> 0 ** p |-> u) ** (s |-> 0 -* s |-> 0 ** q |-> v)
        no p |-> u |- p |-> u ** (q |-> v -* p |-> u ** q |-> v)
        no p |-> u -* q |-> v |- q |-> v
        no p |-> u ** (p |-> u -* q |-> v) |- p |-> u ** q |-> v
        no p |-> u |- (r |-> 0 -* r |-> 0 ** p |-> u) ** (s |-> 0 -* s |-> 0 ** p |-> u)
        no emp |- exists k. forall v. p |-> v -* p |-> k
    ",
    );
}

#[test]
fn conjunctions_describe_the_same_cells() {
    judge(
        "",
        "
        p |-> u && q |-> v |- p = q && u = v
        p ~> u && p ~> v |- u = v
        p ~> u && q ~> v && p != q |- p |-> u ** q ~> v
        list(p, L) && p ~> u && p != 0 |- L[0] = u
        p |-> u |- !emp
        p |-> u ** q |-> v |- p ~> u && q ~> v
        p |-> u |- (u > 0 ==> p ~> u) && (u <= 0 ==> p |-> _)
        no p ~> u && q ~> v |- p |-> u ** q ~> v
        no p ~> u && q ~> v |- p = q
        no p |-> u && p |-> v |- false
    ",
    );
}

#[test]
fn arrays_are_read_written_split_and_joined() {
    judge("", "
        array(p, L) && 0 <= i < len(L) |- p + i ~> L[i]
        array(p, L) && 0 <= i < len(L) |- p + i |-> _ ** (p + i |-> v -* array(p, L[i := v]))
        array(p, L) && 0 <= i < len(L) && 0 <= j < len(L) |- p + i |-> _ ** (p + i |-> 0 -* p + j |-> _ ** (p + j |-> 1 -* array(p, L[i := 0][j := 1])))
        array(p, L) ** array(p + len(L), M) |- array(p, L ++ M)
        array(p, L ++ M) |- array(p, L) ** array(p + len(L), M)
        array(p, L) && 0 <= i <= len(L) |- exists M N. array(p, M) ** array(p + i, N) && len(M) = i
        p |-> [u, v] |- array(p, [u, v])
        array(p, [u, v]) |- p |-> [u, v]
        array(p, L) && len(L) = 0 |- emp
        array(p, L) ** q |-> v && 0 <= i < len(L) |- q != p + i
        no array(p, L) && 0 <= i <= len(L) |- p + i ~> _
        no array(p, L) |- p > 0
        no array(p, L) ** array(p + len(L), M) |- array(p, M ++ L)
        no array(p, L[0..i]) ** p + i |-> v ** array(p + i + 1, L[i + 1..len(L)]) |- array(p, L[i := v])
    ");
}

#[test]
fn lemmas_are_used_in_both_directions() {
    let definitions = "
        pred sealed(x, n) := sealed(x, n + 1) || (x |-> n && n * n = 2 * x)
        pred token(x, n) := token(x, n + 2) || (x |-> n ** x + 1 |-> n * n * n)
        lemma trade : sealed(x, n) ** y |-> n |- token(y, n)
        lemma spend : token(x, n) && n > 5 |- exists k. x |-> k ** sealed(k, n) && k > n
    ";
    judge(
        definitions,
        "
        sealed(p, 3) ** q |-> 3 |- token(q, 3)
        token(p, 7) |- exists k. p |-> k ** sealed(k, 7) && k > 6
        sealed(p, 7) ** q |-> 7 |- q ~> _
        no sealed(p, 3) ** q |-> 4 |- token(q, 3)
        no token(p, 5) |- exists k. p |-> k ** sealed(k, 5)
    ",
    );
}

#[test]
fn the_replay_finds_conjuncts_in_any_order() {
    judge("", "forall x. y ~> y |- !(y + 1 |-> a && z |-> [x, 0] && x + 0 = y)");
}

#[test]
fn pure_parts_are_proved_apart_from_the_heap() {
    judge(
        "pred zipper(t, h, L: seq<Tree>) := match L with
           | [] => t = h && emp
           | R :: S => exists p r. p |-> [0, h, r] ** tree(r, R) ** zipper(t, p, S)
         end
         fun closed(L: seq<Tree>, T) := match L with | [] => T | R :: S => closed(S, Node(T, 0, R)) end",
        "
        zipper(t, p, S) ** tree(p, T) && (p = 0 || n = size(T)) |- tree(t, closed(S, T)) && (n = size(T) || T = Leaf)
        tree(p, T) && p != 0 && size(U) = size(T) + n |- tree(p, T) && size(T) >= 0
        dlseg(p, 0, 0, q, L) |- p = 0 <==> q = 0
        no zipper(t, p, S) ** tree(p, T) |- tree(t, closed(S, T)) && T = Leaf
        no zipper(t, p, S) ** tree(p, T) && n = 1 |- tree(t, T) && n = 1
        no dlseg(p, r, 0, q, L) |- p = 0 <==> q = 0
        no lseg(p, q, L) |- p > 0 || L != []
    ",
    );
}

#[test]
fn a_hypothesis_is_fitted_to_the_next_call() {
    judge(
        "pred links(s, e, L) := match L with
           | [] => s = e && emp
           | a :: A => exists n. s |-> n ** n |-> a ** links(n + 1, e, A)
         end",
        "
        list(p, L) && 0 <= i < len(L) |- exists q. q ~> L[i]
        list(p, L) && count(v, L) > 0 |- exists q. q ~> v
        links(s, e, L) ** e |-> 0 && rev(M) = L |- exists p. s |-> p ** list(p, rev(M))
        lseg(p, q, L ++ M ++ N) |- exists r s. lseg(p, r, L) ** lseg(r, s, M) ** lseg(s, q, N)
        no list(p, L) && 0 <= i <= len(L) |- exists q. q ~> L[i]
        no list(p, L) && count(v, L) >= 0 |- exists q. q ~> v
        no links(s, e, L) ** e |-> 0 && rev(M) = L |- exists p. s |-> p ** list(p, M)
    ",
    );
}

#[test]
fn ranges_of_cells_are_joined_and_split() {
    judge(
        "pred range(a, lo, hi) := (lo >= hi && emp) || (lo < hi && a + lo |-> _ ** range(a, lo + 1, hi))
         pred heads(t, R: seq<seq<int>>) := match R with
           | [] => emp
           | A :: S => exists h. t |-> h ** list(h, A) ** heads(t + 1, S)
         end",
        "
        range(a, 0, i) ** a + i |-> 0 && 0 <= i |- range(a, 0, i + 1)
        range(a, 0, n) && 0 <= i < n |- a + i |-> _ ** (a + i |-> 0 -* range(a, 0, n))
        heads(t, R) && 0 <= i < len(R) |- exists h. t + i |-> h ** list(h, R[i]) ** true
        array(p, L) && 0 <= i <= j <= len(L) |- array(p, L[0..i]) ** array(p + i, L[i..j]) ** array(p + j, L[j..len(L)])
        no range(a, 0, i) ** a + i |-> 0 |- range(a, 0, i + 1)
        no range(a, 0, n) && 0 <= i <= n |- a + i ~> _
        no range(a, i, j) ** range(a, j, k) |- range(a, i, k)
        no array(p, L[i..j]) && i <= j && len(L[i..j]) > 1 |- array(p, L[i..i + 1]) ** array(p + 1, L[i + 1..j])
    ",
    );
}

#[test]
fn a_frame_keeps_what_the_part_taken_implied() {
    let fixture = Fixture::new(DEFINITIONS);
    let frame = |left: &str, holes: &[Var], wanted: &str| {
        let (left, wanted) = (fixture.term(left), fixture.term(wanted));
        prove_frame(&fixture.theory, &left, holes, &wanted, &Budget::new(1_000_000)).unwrap().0.remove(0)
    };
    assert!(frame("run(p, q, n) ** r |-> 1", &[], "run(p, q, n)").frame.conjuncts().contains(&&fixture.term("0 <= n")));
    let half = frame("array(p, L) && len(L) > 4", &[Var::new("M", Sort::seq(Sort::Int))], "array(p, M) && len(M) = 2");
    assert_eq!(half.witnesses[0].to_string(), "L[0..2]");
}

#[test]
fn a_frame_is_written_as_a_person_would() {
    let fixture = Fixture::new("");
    let left = fixture.term("exists A. list(i, A) ** list(j, B) && L = rev(A) ++ B && i != 0");
    let (hole, budget) = (Var::new("v", Sort::Int), Budget::new(1_000_000));
    let (cases, _) = prove_frame(&fixture.theory, &left, &[hole], &fixture.term("i + 1 |-> v"), &budget).unwrap();
    let [case] = cases.as_slice() else { panic!("{cases:?}") };
    assert_eq!(case.vars.iter().map(|var| &*var.name).collect::<Vec<_>>(), ["a", "A", "k"]);
    assert_eq!(case.witnesses, [fixture.term("k + 0").children().next().cloned().unwrap()]);
    let expected = fixture.term("i |-> a ** list(k, A) ** list(j, B) && L = rev(a :: A) ++ B && i != 0");
    assert_eq!(case.frame.conjuncts(), expected.conjuncts());
    assert!(prove_frame(&fixture.theory, &left, &[], &Term::allocated(&fixture.term("j + 1")), &budget).is_none());
}

#[test]
fn an_undecided_goal_names_the_part_that_failed() {
    let fixture = Fixture::new("");
    let sequent = fixture.sequent("p |-> u ** list(q, L) |- list(q, L) ** p |-> u && p > 0 && u * u > len(L)");
    let search = Search::new(&fixture.theory, &sequent, &Budget::new(1_000_000));
    assert!(search.prove(CHEAP).is_none());
    assert_eq!(search.remainder(|_| false).right, sequent.right.conjuncts()[2].clone());
}

#[test]
fn the_cost_of_many_cells_is_about_linear() {
    let fixture = Fixture::new("");
    let shapes: [fn(usize) -> String; 8] = [
        |n| {
            format!(
                "{} |- exists {}. {}",
                nodes(0..n),
                each(1..n + 1, " ", |i| format!("p{i}")),
                nodes((0..n).map(|i| i * 7 % n))
            )
        },
        |n| format!("{} && p{n} = 0 |- exists L. list(p0, L)", nodes(0..n)),
        |n| format!("p |-> [{}] |- exists L. array(p, L)", each(0..n, ", ", |i| format!("v{i}"))),
        |n| format!("array(p, [{0}]) |- p |-> [{0}]", each(0..n, ", ", |i| format!("v{i}"))),
        |n| format!("{} |- {}", nodes(0..n), nodes((0..n).rev())),
        |n| format!("{} |- exists {}. {}", nodes(0..n), each(1..n + 1, " ", |i| format!("p{i}")), nodes((0..n).rev())),
        |n| format!("{} && p{n} = 0 |- list(p0, [{}])", nodes(0..n), each(0..n, ", ", |i| format!("v{i}"))),
        |n| {
            format!(
                "list(p0, [{}]) |- exists {}. {}",
                each(0..n, ", ", |i| format!("v{i}")),
                each(1..n + 1, " ", |i| format!("p{i}")),
                nodes(0..n)
            )
        },
    ];
    let work = move || {
        for (number, shape) in shapes.iter().enumerate() {
            let [small, large] = [50, 500].map(|n| cost(&fixture, &shape(n), 15_000_000));
            assert!(small.zip(large).is_some_and(|(small, large)| large < 15 * small), "{number}: {small:?} {large:?}");
        }
    };
    std::thread::Builder::new().stack_size(crate::limits::STACK_BYTES).spawn(work).unwrap().join().unwrap();
}

fn each(numbers: impl Iterator<Item = usize>, separator: &str, text: impl Fn(usize) -> String) -> String {
    numbers.map(text).collect::<Vec<_>>().join(separator)
}

fn nodes(numbers: impl Iterator<Item = usize>) -> String {
    each(numbers, " ** ", |i| format!("p{i} |-> [v{i}, p{}]", i + 1))
}

#[test]
fn witnesses_are_read_off_a_split_sequence() {
    judge(
        "",
        "lseg(h, p, A) ** p |-> [u, q] ** q |-> [v, r] ** list(r, B) && sorted(A ++ u :: B) && u < v && (r = 0 || v <= B[0]) |- exists C D. list(h, C ++ v :: D) && A ++ u :: B = C ++ D && sorted(C ++ v :: D)
        list(p, A) && (p = 0 || A[0] > 0) && (p != 0 ==> len(A) = 1) |- sum(A) >= 0
        no lseg(p, q, A) && (p = q || A[0] > 0) && (p != q ==> len(A) = 1) |- sum(A) >= 0",
    );
}

/// The leaves with one dropped, or with a match that is another leaf's or has a value changed.
fn corrupted(leaves: &[Leaf], rng: &mut Rng) -> Vec<Leaf> {
    let (mut leaves, [place, other]) = (leaves.to_vec(), [(); 2].map(|()| rng.usize(..leaves.len())));
    match (rng.u8(..4), leaves[other].closing.clone()) {
        (0, _) => drop(leaves.remove(place)),
        (1, closing) => leaves[place].closing = closing,
        (2, Closing::Matched(mut matched)) => {
            for value in matched.bound.values_mut().filter(|value| *value.sort() == Sort::Int && rng.bool()) {
                *value = value.offset(1);
            }
            leaves[other].closing = Closing::Matched(matched);
        }
        _ => {}
    }
    leaves
}

#[test]
fn no_record_of_a_search_proves_a_false_claim() {
    // Each true claim, and a slip that makes it false.
    let claims = [
        ("p |-> u ** q |-> v |- exists r w. r |-> w ** p |-> _ && r != p", "r != p", "r != q"),
        ("list(p, L) && p != 0 |- exists a q M. p |-> [a, q] ** list(q, M) && L = a :: M", "p != 0", "p != 1"),
        ("lseg(p, q, A) ** q |-> [a, 0] |- list(p, A ++ [a])", "A ++ [a]", "[a] ++ A"),
        ("run(x, y, m) ** run(y, z, n) |- run(x, z, m + n)", "m + n", "m + m"),
        ("acyclic(x, y) ** acyclic(y, z) ** z |-> 0 |- acyclic(x, z) ** z |-> 0", "z |-> 0", "w |-> 0"),
        ("array(p, A) && 0 <= i < len(A) |- p + i ~> A[i]", "i < len", "i <= len"),
        ("p |-> u ** (p |-> u -* p |-> u ** q |-> v) |- p |-> u ** q |-> v", "|- p |-> u", "|- p |-> v"),
        ("p ~> u && (q |-> v ** r |-> w) && p != r |- u = v", "p != r", "p != 0"),
    ];
    let (fixture, rng) = (Fixture::new(DEFINITIONS), &mut Rng::with_seed(1));
    for (claim, right, wrong) in claims {
        let (sequent, slip) = (fixture.sequent(claim), fixture.sequent(&claim.replace(right, wrong)));
        assert!(crate::entail::refute(&fixture.theory, &slip, &Budget::new(500_000)).is_some(), "{slip}");
        let search = Search::new(&fixture.theory, &sequent, &Budget::new(11_000_000));
        let Some((_, Record::Leaves(leaves))) = search.find(CHEAP).or_else(|| search.find(DEAR)) else {
            panic!("{claim}")
        };
        assert!(replay(&search.prover, &sequent, &leaves, &[]).is_ok(), "{claim}");
        for leaves in [leaves.clone()].into_iter().chain((0..12).map(|_| corrupted(&leaves, rng))) {
            assert!(replay(&search.prover, &slip, &leaves, &[]).is_err(), "{slip}");
        }
    }
}
