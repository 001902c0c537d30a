//! The allocade command.
