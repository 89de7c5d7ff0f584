//! `help`: the commands, the laws and the notation.

use super::topics::topics;
use super::{Look, Markup, Style};
use crate::semantics::algebra::{LAWS, Law};
use crate::session::{Failure, Session};
use crate::syntax::{COMMANDS, Group, command, did_you_mean};

const GROUPS: [(Group, &str); 5] = [
    (Group::Statement, "Stating"),
    (Group::Step, "Refining the first goal"),
    (Group::Proof, "Proving by hand"),
    (Group::Moving, "Moving about"),
    (Group::Asking, "Asking"),
];

const NOTATION: [(&str, &str); 22] = [
    ("emp", "the heap is empty"),
    ("e |-> v    e |-> [v, w]    e |-> _", "the heap is just the cell at e, or just the cells from e on"),
    ("e ~> v", "the heap has the cell at e, and perhaps more"),
    ("P ** Q", "the heap splits into a part for P and a part for Q"),
    ("P -* Q", "adding any heap for P gives one for Q"),
    ("list(p, A)    lseg(p, q, A)", "a linked list that holds A, or a segment of one that ends at q"),
    ("array(p, A)", "adjacent cells that hold A"),
    ("!  &&  ||  ==>  <==>", "connectives; `exists x y. P` and `forall x. P` bind"),
    ("+  -  *  div  mod", "unbounded integers; comparisons chain, as in `0 <= i < n`"),
    ("[]  [a, b]  a :: A  A ++ B", "sequences, with len, rev, sum, count and sorted"),
    ("A[i]  A[i..j]  A[i := e]", "an element, a slice up to but not including j, and an update"),
    ("x ^ n    divides(d, n)    perm(A, B)", "a power; d divides n; A is a permutation of B"),
    ("(sum i : 0 <= i < n : E)", "also product, count, max, min, forall and exists"),
    ("(sep i : 0 <= i < n : P)", "`**` over a range"),
    ("{}  {a, b}  set(A)  bag(A)  x in S", "sets and bags, with size, `+`, `-`, `*` and `<=`"),
    ("x: nat    M: array[m][n]", "declarations whose sign or lengths every command keeps"),
    ("old(x)", "x when the spec was entered"),
    ("x := e    x := @e    @e := v", "code: assign, read a cell, write a cell"),
    ("x := cons(e, f)    dispose e", "code: allocate adjacent cells, free one cell"),
    ("x := alloc(n)    dispose e, n", "code: allocate or free n adjacent cells"),
    ("M[i][j] := e    x :in S", "code: assign an element, choose any member"),
    ("{P}    assert P", "code: P holds here"),
];

impl Look {
    pub(super) fn help(&self, session: &Session, written: Option<&str>) -> Result<Markup, Failure> {
        let mut markup = Markup::default();
        match written.map(str::to_lowercase).as_deref() {
            None => self.overview(&mut markup),
            Some("laws" | "law") => markup = self.laws(),
            Some("notation" | "syntax") => {
                for (form, meaning) in NOTATION {
                    markup
                        .append(&Markup::source(&format!("{form:<37}")))
                        .prose(Style::Plain, meaning, self.width)
                        .end_line();
                }
            }
            Some(topic) => {
                let laws = LAWS.iter().filter(|law| law.name == topic || law.step.split(' ').next() == Some(topic));
                if let Some(info) = command(topic) {
                    markup
                        .line(Style::Heading, info.usage)
                        .plain("  ")
                        .prose(Style::Plain, info.summary, self.width)
                        .end_line();
                }
                laws.for_each(|law| _ = markup.append(&self.law(law)));
                markup.append(&self.keyword(topic)).append(&self.definition(session, written.unwrap_or(topic)));
                if markup.is_empty() {
                    let others = topics(session);
                    let known = COMMANDS.iter().map(|info| info.name).chain(LAWS.iter().map(|law| law.name));
                    let known = known.chain(others.iter().map(String::as_str));
                    let help = did_you_mean(topic, known).unwrap_or_else(|| "`help` lists the topics".to_owned());
                    return Err(Failure::unreadable(format!(
                        "there is no command, law, keyword or definition `{topic}`"
                    ))
                    .help(help));
                }
            }
        }
        Ok(markup)
    }

    fn overview(&self, markup: &mut Markup) {
        for (group, heading) in GROUPS {
            markup.line(Style::Heading, heading);
            for info in COMMANDS.iter().filter(|info| info.group == group) {
                markup
                    .push(Style::Keyword, format!("  {:<11}", info.name))
                    .prose(Style::Plain, info.summary, self.width)
                    .end_line();
            }
        }
        let more = "`help NAME` explains a command, a keyword such as `old` or a definition such as `list`. See also `help laws` and `help notation`.";
        markup.prose(Style::Plain, more, self.width).end_line();
    }

    /// Every law of refinement.
    pub fn laws(&self) -> Markup {
        let mut markup = Markup::default();
        LAWS.iter().for_each(|law| _ = markup.append(&self.law(law)));
        markup
    }

    fn law(&self, law: &Law) -> Markup {
        let mut markup = Markup::default();
        markup
            .push(Style::Heading, format!("{:<13}", law.name))
            .prose(Style::Plain, law.statement, self.width)
            .end_line();
        for (word, text) in
            [("if ", law.condition), ("step: ", law.step)].into_iter().filter(|(_, text)| !text.is_empty())
        {
            markup.plain(" ".repeat(13)).push(Style::Faint, word).prose(Style::Plain, text, self.width).end_line();
        }
        markup
    }
}
