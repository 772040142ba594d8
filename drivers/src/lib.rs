//! Replays BDD traces on any package, under limits, and runs experiments.
