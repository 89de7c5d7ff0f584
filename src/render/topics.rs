//! `help` on a keyword, or on a name that the prelude or the user has defined.

use super::{Look, Markup, Style};
use crate::session::{Session, Source};
use crate::syntax::ast::{Line, Word};

/// The spellings of a keyword or symbol, how it is used, and what it means.
#[rustfmt::skip]
const KEYWORDS: &[(&[&str], &str, &str)] = &[
    (&["old"], "old(x)", "the value that x had when the spec was entered; books write x0"),
    (&["inv", "invariant"], "while b inv I", "the invariant: true on reaching the loop and after each round; by default the precondition"),
    (&["variant", "decreases"], "variant E", "a number that is not negative, a sequence, a set, a bag, a tree or a tuple of these; it falls in each round or recursive call, so the program ends"),
    (&["as"], "while b inv I variant E as V", "V names the variant's value at the start of a round"),
    (&["to"], "leading COMMAND to P", "the rest of the goal starts from P"),
    (&["from"], "following COMMAND from Q", "the rest of the goal must reach Q"),
    (&["emp"], "emp", "the heap is empty; `true` holds of any heap"),
    (&["true", "false"], "true, false", "`true` holds of any state and any heap, and `false` of none"),
    (&["null", "nil"], "null", "another spelling of 0, which is never an address"),
    (&["exists"], "exists x y. P", "P holds for some values; a name that nothing binds is a logical constant, and stands for every value"),
    (&["forall"], "forall x. P", "P holds for all values"),
    (&["len", "length"], "len(A)", "the number of elements of a sequence"),
    (&["sizeof"], "sizeof(T)", "the size of a datatype's value, by which a variant compares them"),
    (&["array"], "array(p, A)", "the heap is the adjacent cells from p on, and they hold the sequence A"),
    (&["cons"], "x := cons(e, f)", "allocates adjacent cells that hold the values, and gives the first address; `a :: A` builds a sequence"),
    (&["match", "with"], "match L with | [] => a | x :: A => b end", "a term by cases on a sequence or a datatype's value"),
    (&["div", "mod"], "a div b, a mod b", "Euclidean division: the remainder is never negative; code must not divide by zero"),
    (&["then", "else", "fi"], "if b then S else T fi", "a conditional in a program; in a term, `if c then a else b`"),
    (&["do", "od"], "while b inv I variant E do S od", "a loop in a program; with several guards, `do inv I variant E | g -> S | h -> T od`"),
    (&["in", "end"], "var x in S end", "a local variable in a program"),
    (&["int", "bool"], "x: int, b: bool", "sorts; integers are unbounded, and `seq<T>` is the sequences of T"),
    (&["partial", "forbid"], "question 2 partial forbid auto, *", "the program need not be shown to end, and may not use these steps or operators"),
    (&["|->"], "e |-> v, e |-> [v, w], e |-> _", "the heap is just the cell at e, or just the cells from e on"),
    (&["~>"], "e ~> v", "the heap has the cell at e, and perhaps more"),
    (&["**"], "P ** Q", "the heap splits into a part for P and a separate part for Q"),
    (&["-*"], "P -* Q", "adding any separate heap for P gives one for Q"),
    (&["@"], "x := @e, @e := v", "read and write the cell at e"),
    (&["::", "++"], "a :: A, A ++ B", "a sequence with an element in front; two sequences joined"),
    (&["sum", "product", "max", "min"], "(sum i : 0 <= i < n : E), (max i, j : RANGE : E)", "also `product` and `min`; comparisons in the range bound each variable on both sides, and its other conjuncts filter; an empty maximum or minimum is a fixed but unknown value"),
    (&["count"], "(count i : RANGE : P), count(x, B)", "for how many values in the range P holds; how often x is in a sequence or bag"),
    (&["forall", "exists"], "(forall i : RANGE : P), (exists i : RANGE : P)", "`forall i. RANGE ==> P` and `exists i. RANGE && P`, which is how they are shown"),
    (&["sep"], "(sep i : RANGE : P)", "the heap splits into a separate part for P at each value in the range"),
    (&["^"], "x ^ n", "a power, which groups to the right; code needs `executable ^`, and n must not be negative there"),
    (&["set", "bag", "size"], "set<T>, bag<T>, {}, {a, b}, set(A), bag(A), size(S)", "finite sets and bags; `+`, `-`, `*` and `<=` are union, difference, intersection and inclusion, and in bags the copies count"),
    (&["in"], "x in S", "x is a member of a set, bag or sequence"),
    (&["in", ":in"], "x :in S", "assigns any member of a set or bag, which must not be empty"),
    (&["nat"], "x: nat", "an integer that is kept from being negative; for an input, a frame variable or a local"),
    (&["array"], "A: array[n], M: array[m][n]", "a sequence whose lengths are kept; `M[i][j] := e` assigns an element of an element"),
    (&["alloc"], "x := alloc(n)", "allocates n adjacent cells with any contents; `dispose x, n` frees them"),
    (&["assert", "{"], "{P}, assert P", "in a program: P must hold here, and is known from here on"),
    (&["and"], "and fun …, and pred …, and datatype …, and spec …", "joins definitions or specs that use one another; the goals of joined specs come in order, and one `qed` ends them"),
    (&["with"], "call p(…) with A := e", "chooses a logical constant of the callee"),
    (&["slice", "update"], "executable slice, update", "lets code use `A[i..j]` and `A[i := e]`"),
    (&["|-"], "P |- Q", "every state that meets P meets Q"),
];

/// The words that `help` knows beyond the commands and laws.
pub fn topics(session: &Session) -> Vec<String> {
    let keywords = KEYWORDS.iter().flat_map(|(words, ..)| words.iter().copied());
    keywords.chain(session.vocabulary().meanings().into_iter().map(|(name, _)| &**name)).map(str::to_owned).collect()
}

fn defines(line: &Line, name: &str) -> bool {
    let is_it = |word: &Word| *word.name == *name;
    match line {
        Line::Fun(equations) | Line::Pred(equations) => equations.iter().any(|equation| is_it(&equation.word)),
        Line::Datatype(group) => {
            group.iter().any(|(word, variants)| is_it(word) || variants.iter().any(|(word, _)| is_it(word)))
        }
        Line::Let(word, _) | Line::Lemma(word, ..) => is_it(word),
        Line::Spec(spec) => is_it(&spec.word) || spec.joined.iter().any(|other| is_it(&other.word)),
        _ => false,
    }
}

impl Look {
    pub(super) fn keyword(&self, word: &str) -> Markup {
        let mut markup = Markup::default();
        for (_, usage, meaning) in KEYWORDS.iter().filter(|(words, ..)| words.contains(&word)) {
            markup.line(Style::Heading, usage).plain("  ").prose(Style::Plain, meaning, self.width).end_line();
        }
        markup
    }

    /// The latest definition of `name`, as it was written.
    pub(super) fn definition(&self, session: &Session, name: &str) -> Markup {
        let own = session.history().iter().rev().map(|entry| &*entry.saved.command);
        let texts = own.chain(crate::prelude::SOURCES).filter(|text| text.contains(name));
        let mut all = texts.flat_map(|text| Source::typed(text).instructions());
        let Some(found) = all.find(|it| it.parsed.as_ref().is_ok_and(|statement| defines(&statement.line, name)))
        else {
            return Markup::default();
        };
        let mut markup = Markup::source(found.text());
        markup.end_line();
        if matches!(found.word(), "fun" | "pred") {
            markup.line(Style::Faint, format!("`lemmas {name}` lists what is known of it."));
        }
        markup
    }
}
