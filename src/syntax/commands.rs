//! The commands of the language: the one table behind parsing, completion and `help`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// Starts something new, so a script can go on from here after an error.
    Statement,
    Step,
    Proof,
    Moving,
    Asking,
}

#[derive(Clone, Copy, Debug)]
pub struct CommandInfo {
    pub name: &'static str,
    pub group: Group,
    pub usage: &'static str,
    pub summary: &'static str,
}

const fn info(name: &'static str, group: Group, usage: &'static str, summary: &'static str) -> CommandInfo {
    CommandInfo { name, group, usage, summary }
}

use Group::{Asking, Moving, Proof, Statement, Step};

#[rustfmt::skip]
pub const COMMANDS: &[CommandInfo] = &[
    info("spec", Statement, "spec NAME(INPUTS) FRAME : [PRE, POST] variant E", "start a derivation"),
    info("check", Statement, "check P |- Q", "ask one entailment"),
    info("lemma", Statement, "lemma NAME : P |- Q", "prove an entailment for later use; end with qed"),
    info("let", Statement, "let NAME := TERM", "name a term; it is read where it is used"),
    info("fun", Statement, "fun NAME(PARAMS) := TERM variant E", "define a terminating function; with no body, any function"),
    info("executable", Statement, "executable NAME, ^, ++, ::, slice, …", "let later code use these functions and operators"),
    info("pred", Statement, "pred NAME(PARAMS) := P and pred …", "define predicates as a least fixed point"),
    info("datatype", Statement, "datatype NAME := A | B(SORTS) | …", "define a sort of trees"),
    info("import", Statement, "import \"FILE\"", "read a script, relative to this one"),
    info("question", Statement, "question POINTS [partial] [forbid WORD, …]", "in a task, say how the next spec or lemma is marked"),
    info("switch", Statement, "switch NAME", "go on with an open spec, or prove a lemma that was left"),
    info("skip", Step, "skip", "close the goal by doing nothing"),
    info("assign", Step, "assign x, y := e, f | x := @e | x := cons(e, …) | x := alloc(n) | A[i] := e | x :in S", "close the goal with an assignment"),
    info("mutate", Step, "mutate @e := v", "close the goal by writing a cell"),
    info("dispose", Step, "dispose e | e, n", "close the goal by freeing one cell, or n cells"),
    info("call", Step, "call NAME(e, …) with A := e, …", "close the goal with a procedure, framing the rest of the heap"),
    info("leading", Step, "leading COMMAND to P", "do a command first; P defaults to the strongest postcondition"),
    info("following", Step, "following COMMAND from Q", "do a command last; Q defaults to the weakest precondition"),
    info("seq", Step, "seq M", "split the goal into two that meet in M"),
    info("if", Step, "if b | …", "a conditional, or with several guards an alternation"),
    info("while", Step, "while b | … inv I variant E as V", "a loop; I defaults to the precondition"),
    info("pre", Step, "pre P", "weaken the precondition"),
    info("post", Step, "post Q", "strengthen the postcondition"),
    info("frame", Step, "frame R", "set aside R, by default the heap common to both sides"),
    info("var", Step, "var x, y: SORT", "bring in local variables"),
    info("keep", Step, "keep P", "a local invariant: known in every goal below, and kept by each command"),
    info("contract", Step, "contract x, y", "take variables out of the frame"),
    info("open", Step, "open x, y", "name the precondition's witnesses"),
    info("unfold", Step, "unfold NAME | NAME(ARGS)", "replace a function or predicate by its definition"),
    info("fold", Step, "fold NAME | NAME(ARGS)", "replace a definition's body by its name"),
    info("hoare", Step, "hoare PROGRAM", "close the goal with annotated code"),
    info("refinement", Step, "refinement PROGRAM", "as hoare, where each [P, Q] inside becomes a goal"),
    info("auto", Step, "auto", "search for loop-free code"),
    info("admit", Step, "admit", "give up the goal, on the record"),
    info("qed", Step, "qed", "end the derivation or lemma"),
    info("prove", Proof, "prove LABEL", "start to prove an undecided side condition"),
    info("induct", Proof, "induct x", "by induction on a number, sequence or datatype value"),
    info("cases", Proof, "cases b | x", "split on a condition, or on the constructors of x"),
    info("witness", Proof, "witness e, … | x := e, …", "choose values for the right side's existentials"),
    info("use", Proof, "use LEMMA | LEMMA(e, …) | LEMMA(x := e, …)", "bring in a lemma, perhaps at given values"),
    info("have", Proof, "have P", "prove P from the left side first, and then use it"),
    info("smt", Proof, "smt | smt z3 | smt cvc5", "hand a pure claim to an external solver"),
    info("next", Proof, "next", "leave this case to the checker and go to the next"),
    info("done", Proof, "done", "end the proof; the checker does what remains"),
    info("abort", Proof, "abort", "leave the proof, with its claim unproved"),
    info("goal", Moving, "goal N", "work on goal N"),
    info("undo", Moving, "undo N", "take back the last command, or the last N"),
    info("redo", Moving, "redo N", "do again what undo took back, or the steps that a change left waiting"),
    info("change", Moving, "change N STEP | inv I | variant E", "replace a step or a loop's clause, and replay the rest"),
    info("edit", Moving, "edit", "revise the work in your editor"),
    info("save", Moving, "save FILE", "write the session as RON"),
    info("load", Moving, "load FILE", "run a script or saved session"),
    info("quit", Moving, "quit", "leave; Ctrl-D does the same"),
    info("exit", Moving, "exit", "the same as quit"),
    info("show", Asking, "show", "the program so far, and all goals"),
    info("steps", Asking, "steps", "the steps of this derivation, numbered for change"),
    info("hint", Asking, "hint", "a nudge, and when asked again a step that is already checked"),
    info("tree", Asking, "tree", "the derivation as a tree of laws"),
    info("draw", Asking, "draw", "the pre- and postcondition as boxes and arrows"),
    info("why", Asking, "why LABEL", "the proof of a side condition, by default those of the last step"),
    info("run", Asking, "run SPEC NAME=VALUE … --trace", "run a program on a state that meets its precondition"),
    info("lemmas", Asking, "lemmas WORD", "the lemmas whose name or statement has the word"),
    info("display", Asking, "display unicode | ascii", "choose the notation of output"),
    info("help", Asking, "help TOPIC", "this list, or more on a command, law, keyword or definition"),
];

pub fn command(name: &str) -> Option<&'static CommandInfo> {
    COMMANDS.iter().find(|info| info.name == name)
}

/// "did you mean …?", if one of `known` is close to `name`.
pub fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let (lower, length) = (name.to_lowercase(), name.chars().count());
    let near = known.into_iter().filter(|other| *other != name && other.len().abs_diff(name.len()) < 4 && length < 64);
    let (distance, best) = near.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other)).min()?;
    (distance <= length / 3).then(|| format!("did you mean `{best}`?"))
}
