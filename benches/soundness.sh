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
10000 more_facts_and_lemmas
1000 the_remainder_of_a_true_claim
20000 renaming_variables_changes_no_verdict
20000 a_refuted_step_fails_when_it_is_run
20000 about_folds_and_collections
10000 accepted_steps_keep_shapes
10000 accepted_functions_that_recur
10000 a_refuted_step_on_blocks
END
exit "$status"
