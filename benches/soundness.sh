#!/usr/bin/env bash
# The long run of the soundness tests: over a million cases. `docs/trust.md` has the result.
set -uo pipefail
cd "$(dirname "$0")/.." || exit

status=0
while read -r rounds tests; do
    REFINE_LONG=$rounds cargo test --quiet --lib "$tests" -- --nocapture </dev/null || status=1
done <<'END'
30000 accepted_steps_run_correctly
100000 a_rewrite_keeps_the_meaning
100000 the_kernel_rewrites_an_assertion
30000 proof_steps_prove_nothing_false
30000 an_accepted_function_ends
5000 an_accepted_mutant_runs_correctly
20000 shapes::tests::random
3000 pure::tests::differential
200000 a_proved_entailment_has_no_counterexample
30000 a_proved_entailment_holds_at_every_sort_and_size
20000 renaming_variables_changes_no_verdict
20000 a_refuted_step_fails_when_it_is_run
END
exit "$status"
