//! Small changes to an SMT-LIB problem. Most make a valid entailment invalid.

use fastrand::Rng;

/// Changes that are tried before the problem is given back as it is.
const TRIES: usize = 10_000;

#[derive(Clone, PartialEq)]
enum Tree<'t> {
    Word(&'t str),
    Number(i64),
    List(Vec<Tree<'t>>),
}

/// The commands of a well-formed problem.
fn parse(mut text: &str) -> Vec<Tree<'_>> {
    let (mut items, mut outer) = (Vec::new(), Vec::new());
    while let Some(first) = text.chars().next() {
        let until = |end: char| text[1..].find(end).map_or(text.len(), |place| place + 2);
        let length = match first {
            ';' => until('\n'),
            '|' | '"' => until(first),
            _ => {
                text.find(|c: char| c.is_whitespace() || "();".contains(c)).unwrap_or(text.len()).max(first.len_utf8())
            }
        };
        let word;
        (word, text) = text.split_at(length);
        match first {
            '(' => outer.push(std::mem::take(&mut items)),
            ')' => {
                let list = Tree::List(std::mem::replace(&mut items, outer.pop().unwrap_or_default()));
                items.push(list);
            }
            _ if first == ';' || first.is_whitespace() => {}
            _ => items.push(word.parse().map_or(Tree::Word(word), Tree::Number)),
        }
    }
    items
}

impl<'t> Tree<'t> {
    fn text(&self) -> String {
        match self {
            Tree::Word(word) => word.to_string(),
            Tree::Number(number) => number.to_string(),
            Tree::List(items) => format!("({})", items.iter().map(Tree::text).collect::<Vec<_>>().join(" ")),
        }
    }

    fn head(&self) -> &'t str {
        if let Tree::List(items) = self
            && let Some(Tree::Word(head)) = items.first()
        {
            return head;
        }
        ""
    }

    /// The formula of an assertion or a negation.
    fn operand(&mut self, head: &str) -> Option<&mut Tree<'t>> {
        let is_wanted = self.head() == head;
        if let Tree::List(items) = self { items.get_mut(1).filter(|_| is_wanted) } else { None }
    }

    /// Walks down at random and changes one application. `names` are those met on the way.
    fn change(&mut self, rng: &mut Rng, names: &mut Vec<&'t str>) -> Option<()> {
        let head = self.head();
        let Tree::List(items) = self else { return None };
        if items.is_empty() || ["as", "_"].contains(&head) {
            return None;
        }
        // The list after a binder holds no formula.
        let first = match head {
            "" => 0,
            "exists" | "forall" | "define-fun" | "define-fun-rec" | "define-funs-rec" => items.len() - 1,
            _ => 1,
        };
        let (a, b) = (rng.choice(first..items.len())?, rng.choice(first..items.len())?);
        names.extend(
            items[first..].iter().filter_map(|item| if let Tree::Word(name) = item { Some(*name) } else { None }),
        );
        match (head, &mut items[a]) {
            ("sep" | "and" | "or", _) if rng.u8(..6) == 0 => _ = items.remove(a),
            (_, Tree::Number(number)) => *number = (*number + if rng.bool() { 1 } else { -1 }).abs(),
            (_, inner @ Tree::List(_)) if inner.head() != "as" => inner.change(rng, names)?,
            ("=" | "distinct" | "<" | "<=", _) if rng.bool() => {
                let others = [("=", "distinct"), ("distinct", "="), ("<", "<="), ("<=", "<")];
                items[0] = Tree::Word(others.iter().find(|(old, _)| *old == head)?.1);
            }
            (_, word) if rng.bool() || ["=", "distinct", "+"].contains(&head) => {
                *word = Tree::Word(rng.choice(&*names)?)
            }
            _ => items.swap(a, b),
        }
        Some(())
    }
}

/// Exchanges the two sides of an entailment.
fn turn_round(commands: &mut [Tree]) -> Option<()> {
    let mut assertions = commands.iter_mut().rev().filter_map(|command| command.operand("assert"));
    let (right, left) = (assertions.next()?.operand("not")?, assertions.next()?);
    std::mem::swap(left, right);
    Some(())
}

/// The problem with two arguments swapped, an atom dropped, a constant shifted, or a variable or comparison replaced,
/// in an assertion or a definition. With seed 0 it is the converse entailment.
pub fn broken(text: &str, seed: u64) -> String {
    let (original, mut rng) = (parse(text), Rng::with_seed(seed ^ ((text.len() as u64) << 20)));
    let (mut commands, mut names) = (original.clone(), Vec::new());
    if seed == 0 {
        turn_round(&mut commands);
    }
    for _ in 0..TRIES {
        if commands != original {
            break;
        }
        let wanted = if rng.u8(..3) == 0 { "define-fun" } else { "assert" };
        let places: Vec<usize> = (0..commands.len()).filter(|&at| commands[at].head().starts_with(wanted)).collect();
        rng.choice(places).and_then(|place| commands[place].change(&mut rng, &mut names));
    }
    commands.retain(|command| command.head() != "set-info");
    commands.iter().map(|command| command.text() + "\n").collect()
}
