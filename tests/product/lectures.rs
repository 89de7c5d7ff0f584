//! What an audience sees: slides of a wrong script, pictures of trees, and demos of the examples.

use crate::support::{Folder, reversal, typed};

fn slides(script: &str, code: i32) -> Vec<String> {
    let page = Folder::new().feed(&["export", "-", "--to", "html"], script).exits(code).stdout;
    page.split("<section").skip(2).map(str::to_owned).collect()
}

#[test]
fn a_wrong_step_gets_a_slide_with_its_counterexample() {
    let all = slides(&format!("{}// Too soon.\nassign i := k\nassign i, j := k, i\nqed", reversal(6)), 1);
    let place = all.iter().position(|slide| slide.contains("Counterexample")).unwrap();
    assert!(place == 6 && all[place].contains("Too soon.") && all[place].contains("left over"), "{}", all[place]);
    assert!(all[place].contains("<svg") && all[8].contains("totally correct"));
    assert!(slides("check x > 0 |- x > 1", 1)[0].contains("x = 1"));
    assert!(slides("check x > ", 2).is_empty());
}

#[test]
fn a_slide_draws_the_heap_before_its_step_and_after_it() {
    let all = slides("spec s(p) : [p |-> 11, p |-> 33]\nleading @p := 22\nmutate @p := 33", 0);
    for (slide, [before, after]) in all[1..].iter().zip([[">11<", ">22<"], [">22<", ">33<"]]) {
        let (first, second) = slide.split_once("Heap before").unwrap().1.split_once("Heap after").unwrap();
        assert!(first.contains(before) && !first.contains(after) && second.contains(after), "{slide}");
    }
    assert!(!slides(&reversal(4), 3).concat().contains("as for while"));
}

#[test]
fn a_left_subtree_is_drawn_on_the_left() {
    let script = "spec s(p) : [right |-> [3, 0, 0] ** p |-> [2, left, right] ** left |-> [1, 0, 0], true]";
    let drawn = typed(&format!("{script}\ndraw")).stdout;
    assert!(drawn.lines().any(|line| line.split_whitespace().eq(["left", "right"])), "{drawn}");
    let slide = slides(script, 3).remove(0);
    let edge = |name: &str| {
        let tag = slide
            .split("class=\"names\" x=\"")
            .find(|rest| rest.split('<').next().unwrap().ends_with(&format!(">{name}")));
        tag.unwrap().split('"').next().unwrap().parse::<usize>().unwrap()
    };
    assert!(edge("left") < edge("p") && edge("p") < edge("right"));
}

#[test]
fn demo_takes_the_name_of_an_example() {
    Folder::new().run(&["demo", "reverse"]).exits(0).says("reverse: totally correct");
    Folder::new().with("reverse", "check true |- true").run(&["demo", "reverse"]).says("step 1 of 1");
}
