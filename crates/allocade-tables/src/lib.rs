//! Reads people's tables into allocade's types, and writes plans to files.
