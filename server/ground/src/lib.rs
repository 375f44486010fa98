//! Grounds a QASP program with clingo
