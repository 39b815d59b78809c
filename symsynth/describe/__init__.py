"""Words: predicates, rules, reports and explanations."""
