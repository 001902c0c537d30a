//! Experiments on simulated regions, in which the true effect is known.

mod choosing;
mod keeping;
mod market;
mod measuring;
