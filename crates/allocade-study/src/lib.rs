//! Simulated markets, experiments and statistics for allocade's policies.
