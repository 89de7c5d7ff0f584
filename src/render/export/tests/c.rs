use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use num_traits::ToPrimitive;
use rayon::prelude::*;

use super::{assert_has, output, stories, story, story_of, tool, written};
use crate::budget::{Budget, Interrupt};
use crate::logic::{Definitions, Int, Sort, Term};
use crate::program::{self, Procedure};
use crate::render::export::c::{procedure_names, type_of};
use crate::render::export::{Story, c};
use crate::semantics::run::{End, Options, Run, random_start, run, start};
use crate::semantics::{Evaluator, State, Store, Value};

const FLAGS: &str =
    "-std=c11 -Wall -Wextra -Werror -pedantic -fsanitize=address,undefined -fno-sanitize-recover=all -o program";
/// The random states that each procedure is tried on.
const STATES: u64 = 12;

/// Compiles `source` with every warning and the sanitizers, and gives the command that runs it.
fn compiled(gcc: &Path, folder: &Path, source: &str) -> Command {
    written(folder, "program.c", source);
    output(Command::new(gcc).current_dir(folder).args(FLAGS.split(' ')).arg("program.c"), source);
    Command::new(folder.join("program"))
}

fn printed(gcc: &Path, source: &str) -> String {
    output(&mut compiled(gcc, tempfile::tempdir().unwrap().path(), source), source)
}

/// The numbers in a value, with each sequence's length before its elements. A datatype's value counts as 0.
fn flat(value: &Value) -> Vec<Int> {
    match value {
        Value::Seq(items) => [Int::from(items.len())].into_iter().chain(items.iter().flat_map(flat)).collect(),
        Value::Bool(value) => vec![Int::from(*value)],
        _ => vec![value.as_int().unwrap_or_default()],
    }
}

fn literal(value: &Value, sort: &Sort) -> String {
    match value.as_seq().zip(sort.element()) {
        Some((items, _)) if items.is_empty() => format!("({}){{0, NULL}}", type_of(sort)),
        Some((items, element)) => {
            let written: Vec<String> = items.iter().map(|item| literal(item, element)).collect();
            format!("({}){{{}, ({}[]){{{}}}}}", type_of(sort), items.len(), type_of(element), written.join(", "))
        }
        None => flat(value)[0].to_string(),
    }
}

/// Statements that print the variable `place` as [`flat`] lists it.
fn printing(place: &str, sort: &Sort) -> String {
    let Some(element) = sort.element() else { return format!("put({place});") };
    let index = format!("i{}", place.len());
    let each = printing(&format!("{place}.at[{index}]"), element);
    format!("put({place}.len); for (num {index} = 0; {index} < {place}.len; {index}++) {{ {each} }}")
}

/// A run of the interpreter, to be repeated in C.
struct Trial<'p> {
    procedure: &'p Procedure,
    before: State,
    run: Run,
}

impl Trial<'_> {
    /// Whether it ended, was traced in full, and stayed so far below 64 bits that no expression overflows.
    fn is_comparable(&self) -> bool {
        let states = self.run.trace.iter().map(|traced| &traced.state).chain([&self.before]);
        let mut numbers = states.flat_map(|state| state.store.values().chain(state.heap.values())).flat_map(flat);
        assert!(!self.run.end.is_wrong(), "{:?}", self.run.end);
        matches!(self.run.end, End::Finished(_) | End::Unconfirmed)
            && self.run.untraced == 0
            && numbers.all(|number| number.to_i32().is_some())
    }

    /// A block that prints three lines: the addresses that `cons` gave, the parameters, and the heap.
    fn block(&self, names: &[String]) -> String {
        let contract = &self.procedure.contract;
        let mut start: String = self.before.heap.iter().map(|(at, value)| format!("claim({at}, {value}); ")).collect();
        let (mut arguments, mut end) = (Vec::new(), String::new());
        for (place, var) in contract.parameters().iter().enumerate() {
            let (name, kind) = (format!("p{place}"), type_of(&var.sort));
            let (mut value, is_assigned) = (literal(&self.before.store[var], &var.sort), contract.frame.contains(var));
            end += &printing(&name, &var.sort);
            if is_assigned && var.sort.element().is_some() {
                value = format!("{kind}_copy({value})");
                end += &format!(" {kind}_free({name});");
            }
            start += &format!("{kind} {name} = {value}; ");
            arguments.push(format!("{}{name}", if is_assigned { "&" } else { "" }));
        }
        let call = format!("{}({});", names[contract.symbol.id], arguments.join(", "));
        format!("{{\n{start}\n{call} puts(\"\");\n{end} puts(\"\");\ndrain();\n}}\n")
    }

    /// Compares those lines with the interpreter's end state. The two choose different addresses for new cells.
    fn compare(&self, theory: &Definitions, lines: &[Vec<Int>]) {
        let [allocated, parameters, cells] = lines else { panic!("{lines:?}") };
        let (contract, after) = (&self.procedure.contract, &self.run.after);
        let about = format!("{} from {:?} gives {lines:?}, not {after:?}", contract.symbol.name, self.before);
        let records = self.run.trace.iter().filter_map(|traced| match &traced.command {
            program::Command::Cons { target, values } => Some((traced.state.store[target].as_int()?, values.len())),
            program::Command::Alloc { target, count } => {
                let count = Evaluator::new(theory, &Budget::new(10_000)).value(count, &traced.state.store)?.as_int()?;
                Some((traced.state.store[target].as_int()?, count.to_usize()?))
            }
            _ => None,
        });
        assert_eq!(records.clone().count(), allocated.len(), "{about}");
        let moved = records.zip(allocated).flat_map(|((from, size), to)| (0..size).map(move |i| (&from + i, to + i)));
        let moved: BTreeMap<Int, Int> = moved.collect();
        let agree = |(ours, theirs): (&Int, &Int)| ours == theirs || moved.get(ours) == Some(theirs);

        let expected: Vec<Int> = contract.parameters().iter().flat_map(|var| flat(&after.store[var])).collect();
        assert!(expected.len() == parameters.len() && expected.iter().zip(parameters).all(agree), "{about}");
        let cells: BTreeMap<&Int, &Int> = cells.chunks(2).map(|cell| (&cell[0], &cell[1])).collect();
        assert_eq!(cells.len(), after.heap.len(), "{about}");
        for (address, value) in &after.heap {
            let found = cells.get(moved.get(address).unwrap_or(address));
            assert!(found.is_some_and(|found| agree((&flat(value)[0], found))), "{about}");
        }
    }
}

fn trials<'p>(story: &Story, procedures: &'p [Procedure], procedure: &'p Procedure) -> Vec<Trial<'p>> {
    let (theory, contract) = (&story.session().vocabulary().theory, &procedure.contract);
    let tidy = start(theory, contract, &Store::new(), &Term::bool(true), &Interrupt::default()).one();
    let random = (0..STATES * 8).filter_map(|seed| random_start(theory, contract, seed, 1 + seed as usize % 6));
    let options = Options { trace: true, step_limit: 2_000, ..Options::default() };
    let trial = |before| Trial { procedure, run: run(theory, procedures, &contract.symbol, &before, &options), before };
    tidy.into_iter().chain(random).map(trial).filter(Trial::is_comparable).take(STATES as usize).collect()
}

fn compare_with_run(gcc: &Path, path: &Path, story: &Story) {
    let (session, mut all) = (story.session(), Vec::new());
    let procedures = session.procedures();
    for (work, procedure) in session.works().iter().zip(&procedures) {
        if session.standing(work).is_complete() {
            let found = trials(story, &procedures, procedure);
            assert!(!found.is_empty(), "{path:?}: `run` finds no state for {}", procedure.contract.symbol.name);
            all.extend(found);
        }
    }
    let (program, names) = (
        c(story).unwrap().replace(" = cons(", " = logged(").replace(" = alloc(", " = logged_block("),
        procedure_names(&procedures, |_| false),
    );
    let drain = "for (num a = 1; a < heap.size; a++) if (owned(a)) { put(a); put(load(a)); dispose(a); }";
    let drain = if program.contains("} heap;") { drain } else { "" };
    let blocks: String = all.iter().map(|trial| trial.block(&names)).collect();
    let source = format!(
        "long long put(long long number);\n#define logged(...) put(cons(__VA_ARGS__))\n\
         #define logged_block(count) put(alloc(count))\n{program}\n\
         long long put(long long number) {{ printf(\"%lld \", number); return number; }}\n\
         void drain(void) {{ {drain}\nputs(\"\"); }}\nint main(void) {{\n{blocks}}}\n"
    );
    let numbers = |line: &str| line.split_whitespace().map(|number| number.parse().unwrap()).collect();
    let lines: Vec<Vec<Int>> = printed(gcc, &source).lines().map(numbers).collect();
    assert_eq!(lines.len(), 3 * all.len(), "{path:?}");
    all.iter()
        .zip(lines.chunks(3))
        .for_each(|(trial, lines)| trial.compare(&story.session().vocabulary().theory, lines));
}

#[test]
fn every_program_agrees_with_run_under_the_sanitizers() {
    let Some(gcc) = tool(&["gcc"]) else { return };
    let mut programs = stories();
    // These have a set, a bag or a function with no body in their code, which C refuses.
    let refused = ["coffee-can.ref", "hash-table.ref", "reachable.ref"];
    programs.retain(|(path, _)| !refused.iter().any(|name| path.ends_with(name)));
    programs.retain(|(_, story)| !story.session().works().is_empty());
    programs.par_iter().for_each(|(path, story)| compare_with_run(&gcc, path, story));
}

#[test]
fn arithmetic_is_euclidean_and_traps_exactly_when_it_overflows() {
    let Some(gcc) = tool(&["gcc"]) else { return };
    let roots = [3_037_000_499, 3_037_000_500, 1 << 32, 1 << 31, 1 << 62, i64::MAX - 1, i64::MAX];
    let edges: Vec<i64> = [0, 1, 2, 3, 7].into_iter().chain(roots).flat_map(|n| [n, -n]).chain([i64::MIN]).collect();
    let listed: Vec<String> = edges.iter().map(|n| n.to_string().replace(&i64::MIN.to_string(), "INT64_MIN")).collect();
    let source = format!(
        "#include <setjmp.h>\n#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n\
         static jmp_buf trapped;\n#define abort() longjmp(trapped, 1)\n{}\n\
         static void attempt(num (*f)(num, num), num a, num b) {{\n\
             if (setjmp(trapped)) puts(\"None\"); else printf(\"Some(%lld)\\n\", (long long)f(a, b));\n}}\n\
         int main(void) {{\n\
             num (*const functions[])(num, num) = {{add, sub, mul, quot, mod}}, edges[] = {{{}}};\n\
             for (int f = 0; f < 5; f++) for (int a = 0; a < {count}; a++) for (int b = 0; b < {count}; b++)\n\
                 attempt(functions[f], edges[a], edges[b]);\n}}\n",
        include_str!("../c/arithmetic.c"),
        listed.join(", "),
        count = edges.len()
    );
    let exact =
        [i128::checked_add, i128::checked_sub, i128::checked_mul, i128::checked_div_euclid, i128::checked_rem_euclid];
    let text = printed(&gcc, &source);
    let mut lines = text.lines();
    for (place, function) in exact.iter().enumerate() {
        for (a, b) in edges.iter().flat_map(|a| edges.iter().map(move |b| (*a, *b))) {
            let expected = function(a.into(), b.into()).and_then(|result| i64::try_from(result).ok());
            assert_eq!(lines.next(), Some(&*format!("{expected:?}")), "function {place} of {a} and {b}");
        }
    }
}

#[test]
fn a_program_traps_with_the_reason() {
    let Some(gcc) = tool(&["gcc"]) else { return };
    let script = "spec square x : [true, x >= 0]\nassign x := x * x\nqed\n\
                  spec huge x : [true, x > 0]\nassign x := 9223372036854775808\nqed\n\
                  spec get(p) x : [p |-> v, p |-> x]\nassign x := @p\nqed\n\
                  spec first(A) x : [len(A) > 0, x = A[0]]\nassign x := A[0]\nqed\n\
                  spec later x : [true, x = 1]\n";
    let cases = [
        ("ref_square(&x)", "overflow"),
        ("ref_huge(&x)", "overflow"),
        ("ref_get(7, &x)", "the cell is not owned"),
        ("ref_first((seq_num){0, NULL}, &x)", "index out of range"),
        ("ref_later(&x)", "this part is not derived"),
    ];
    let calls: String = cases.iter().zip(1..).map(|((call, _), n)| format!("if (count == {n}) {call};\n")).collect();
    let main = format!("int main(int count, char **words) {{\nnum x = INT64_MAX;\n(void)words;\n{calls}}}\n");
    let folder = tempfile::tempdir().unwrap();
    let mut program = compiled(&gcc, folder.path(), &(c(&story_of(script)).unwrap() + &main));
    for (_, reason) in cases {
        let output = program.output().unwrap();
        assert!(!output.status.success());
        assert_eq!(String::from_utf8_lossy(&output.stderr), format!("trap: {reason}\n"));
        program.arg("next");
    }
}

#[test]
fn freed_cells_are_used_again() {
    let Some(gcc) = tool(&["gcc"]) else { return };
    let program = c(&story_of("spec new p : [emp, p |-> [1, 2]]\nassign p := cons(1, 2)\nqed")).unwrap();
    let main = "int main(void) {\nnum p;\nclaim(2, 0);\n\
                for (int i = 0; i < 100000; i++) { ref_new(&p); dispose(p); dispose(p + 1); }\n\
                printf(\"%d\", heap.size < 100 && load(2) == 0);\n}\n";
    assert_eq!(printed(&gcc, &(program + main)), "1");
}

#[test]
fn the_contract_is_a_comment_and_names_are_kept_apart_from_those_of_c() {
    let text = c(story("tests/export/awkward.ref")).unwrap();
    assert_has(&text, &["void ref_main(num int_, num NULL_, num add_, num *for_, num *x_prime,", "* / 100% plain"]);
    assert_has(&text, &[" * spec logic(a, b, p: bool) q: bool, r : [true, r >= 0]\n * totally correct\n */\nvoid"]);
    assert_has(&c(story("tests/export/unfinished.ref")).unwrap(), &["/* m : [a < b, m = max(a, b)] */", "incomplete"]);
}

#[test]
fn sets_bags_and_functions_with_no_body_are_refused_only_in_code() {
    let refusal = |script: &str| c(&story_of(script)).err().map(|failure| failure.message.clone());
    let open = "fun f(x): int\nfun g(x) := f(x) + 1\nexecutable g\nspec s y : [true, f(y) = f(y)]\n";
    assert_eq!(refusal(&format!("{open}assign y := g(y)")).unwrap(), "`s` cannot be written as C: `f` has no body");
    assert!(refusal("spec s(S: set<int>) : [true, true]").unwrap().contains("the sort `set<int>`"));
    assert!(refusal("spec s y : [true, true]\nassign y := size(bag([y]))").is_some());
    assert!(refusal("spec s y : [true, true]\nassign y :in {1}").unwrap().contains("chooses from `{1}`"));
    assert_eq!(refusal(&format!("{open}skip")).or(refusal("spec s y : [true, y in {1}]\nassign y := 1")), None);
}
