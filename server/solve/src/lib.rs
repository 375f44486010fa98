//! Models, verdicts, policies and counts of a ground program
