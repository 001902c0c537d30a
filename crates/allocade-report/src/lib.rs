//! Charts and self-contained pages for allocade's plans and studies.
