//! Splits a budget over units whose response to spend is unknown and noisy.
