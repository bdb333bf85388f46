"""Train the planner's adapter and the grounder's lexicon. Only `train` and `adapter` need torch."""
