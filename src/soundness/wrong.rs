//! Scripts that a faulty kernel would pass: capture, aliasing, stale facts, bad variants and ill-founded definitions.

use crate::session::{Checked, Demands, Session, Source, Status};

/// The checker's steps for each side condition.
const STEPS: u64 = 200_000;

/// The first line of each script says what its error must mention.
#[test]
fn no_wrong_script_is_proved() {
    for script in include_str!("wrong.txt").split("---\n") {
        let (heading, script) = script.split_once('\n').unwrap();
        let checked = Checked::run(Session::new(None).hurried(STEPS), &Source::typed(script).instructions());
        let message = checked.failures.first().map_or("incomplete", |failure| &failure.message);
        assert!(
            checked.status(Demands::TOTAL) != Status::Proved && message.contains(&heading[3..]),
            "{script}{message}"
        );
    }
}
