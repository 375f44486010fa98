//! QDIMACS as people write it: comments anywhere, clauses over or within lines, and a header that may be off.

use std::ops::Range;

use super::{FileFault, Qbf, Signed, Variables, lines, range};
use crate::Quantifier;
use crate::program::Literal;

pub fn read(text: &str) -> Result<Qbf, FileFault> {
    let mut reader = Reader { text, ..Reader::default() };
    // SATLIB's files end with a line of `%` and a stray 0.
    for line in lines(text).map(str::trim).take_while(|line| !line.starts_with('%')) {
        match line.chars().next() {
            None | Some('c') => {}
            Some('p') => reader.header(line)?,
            Some(_) => line
                .split_whitespace()
                .take_while(|&word| word != "c")
                .try_for_each(|word| reader.word(word))?,
        }
    }
    reader.finish()
}

pub fn sizes(header: &str) -> Option<(usize, usize)> {
    match header.split_whitespace().collect::<Vec<&str>>()[..] {
        ["p", "cnf", variables, clauses] => variables.parse().ok().zip(clauses.parse().ok()),
        _ => None,
    }
}

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    /// The header, and the number of clauses that it announces.
    header: Option<(&'a str, usize)>,
    variables: Variables<'a>,
    /// The quantifier whose variables are being read.
    binding: Option<Quantifier>,
    clauses: Vec<(Vec<Signed<'a>>, Range<usize>)>,
    is_clause_open: bool,
}

impl<'a> Reader<'a> {
    fn header(&mut self, line: &'a str) -> Result<(), FileFault> {
        let (_, clauses) = sizes(line)
            .ok_or_else(|| self.problem(line, "the header must read `p cnf VARIABLES CLAUSES`"))?;
        self.header.replace((line, clauses)).map_or(Ok(()), |_| Err(self.problem(line, "a second header")))
    }

    fn word(&mut self, word: &'a str) -> Result<(), FileFault> {
        if let "a" | "e" = word {
            self.binding = Some(if word == "a" { Quantifier::Forall } else { Quantifier::Exists });
            return if self.clauses.is_empty() {
                Ok(())
            } else {
                Err(self.problem(word, "a quantifier after the first clause"))
            };
        }
        let (positive, digits) =
            word.strip_prefix('-').map_or((true, word.trim_start_matches('+')), |digits| (false, digits));
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.problem(word, "expected an integer, `a` or `e`"));
        }
        match (self.binding, digits.trim_start_matches('0')) {
            (Some(_), "") => self.binding = None,
            (Some(_), _) if !positive => {
                return Err(self.problem(word, "a quantifier binds variables, not negations"));
            }
            (Some(quantifier), variable) => self.variables.bind(Some(quantifier), variable, self.text)?,
            (None, variable) => self.literal(variable, positive, range(self.text, word)),
        }
        Ok(())
    }

    /// The empty `variable` ends the clause.
    fn literal(&mut self, variable: &'a str, positive: bool, at: Range<usize>) {
        if !std::mem::replace(&mut self.is_clause_open, !variable.is_empty()) {
            self.clauses.push((Vec::new(), at.clone()));
        }
        if let Some((literals, range)) = self.clauses.last_mut() {
            range.end = at.end;
            if !variable.is_empty() {
                self.variables.mention(variable);
                literals.push((variable, positive));
            }
        }
    }

    fn finish(self) -> Result<Qbf, FileFault> {
        let Some((header, announced)) = self.header else {
            return Err(self.problem(&self.text[..0], "the header `p cnf VARIABLES CLAUSES` is missing"));
        };
        let found = self.clauses.len();
        let warning = (found != announced).then(|| {
            self.problem(
                header,
                format!("the header announces {announced} clauses, and the file has {found}"),
            )
        });
        let (qbf, atoms) = self.variables.number();
        let literal = |(variable, positive): Signed| Literal { atom: atoms[variable], positive };
        let clauses =
            self.clauses.into_iter().map(|(clause, at)| (clause.into_iter().map(literal).collect(), at));
        Ok(Qbf { clauses: clauses.collect(), warning, ..qbf })
    }

    fn problem(&self, part: &str, message: impl Into<String>) -> FileFault {
        FileFault::new(self.text, part, message)
    }
}
