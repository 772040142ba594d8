//! DIMACS CNF, and QDIMACS, which adds a prefix of quantifiers.

use super::{count, miscount};
use crate::problem::encode::{self, Clause};
use crate::problem::logic::{Block, Quantifier, Variable};
use crate::{MAX_INPUTS, ParseError, Problem, Text};

struct Reader<'a> {
    text: &'a Text,
    prefix: Vec<Block>,
    is_bound: Vec<bool>,
    clauses: Vec<Clause>,
    /// The clause that has not met its 0 yet.
    open: Option<Clause>,
}

pub(crate) fn read(text: &Text, name: &str) -> Result<Problem, ParseError> {
    let mut lines = (1..)
        .zip(text.as_str().lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with(['c', 'C', '#']))
        // SATLIB's files go on after a `%`.
        .take_while(|(_, line)| !line.starts_with('%'));
    let Some((header_line, header)) = lines.next() else {
        return Err(text.error_at_end("the file has no `p cnf` line"));
    };
    let (variables, stated) = read_header(text, header)?;
    let mut reader = Reader {
        text,
        prefix: Vec::new(),
        is_bound: vec![false; variables],
        clauses: Vec::new(),
        open: None,
    };
    for (number, line) in lines {
        match line.split_at_checked(1) {
            Some(("e", rest)) => reader.block(Quantifier::Exists, rest)?,
            Some(("a", rest)) => reader.block(Quantifier::Forall, rest)?,
            _ => reader.literals(number, line)?,
        }
    }

    let Reader { mut prefix, is_bound, mut clauses, open, .. } = reader;
    clauses.extend(open);
    let mut warnings = Vec::from_iter(miscount(header_line, "clauses", stated, clauses.len()));
    let empty = clauses.iter().find(|clause| clause.literals.is_empty());
    warnings.extend(empty.map(|clause| {
        format!("the clause in line {} is empty, which makes the formula false", clause.line)
    }));
    let tags = ["c ind ", "c p show ", "c p weight "];
    if text.as_str().lines().any(|line| tags.iter().any(|tag| line.starts_with(tag))) {
        warnings.push("projections and weights in comments are ignored".into());
    }
    if !prefix.is_empty() {
        // QDIMACS gives the variables that the prefix omits to an outermost `exists`.
        let omitted = (0..variables as Variable).filter(|&variable| !is_bound[variable as usize]);
        prefix.insert(0, (Quantifier::Exists, omitted.collect()));
    }
    Ok(Problem { warnings, ..encode::clauses(name, variables, &prefix, clauses) })
}

/// The numbers of variables and of clauses.
fn read_header(text: &Text, line: &str) -> Result<(usize, usize), ParseError> {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["p" | "P", "cnf" | "CNF", variables, clauses] => Ok((
            count(text, variables, "variables", MAX_INPUTS as usize)?,
            count(text, clauses, "clauses", usize::MAX)?,
        )),
        ["p", kind, ..] if kind != "cnf" => {
            Err(text.error_at(kind, format!("`p {kind}` is not supported, only `p cnf`")))
        }
        _ => Err(text.error_at(line, "expected `p cnf VARIABLES CLAUSES`")),
    }
}

impl Reader<'_> {
    /// A variable and its sign; `None` for the 0 that ends a list.
    fn literal(&self, word: &str) -> Result<Option<(Variable, bool)>, ParseError> {
        let variables = self.is_bound.len();
        let cause = match word.parse::<i128>() {
            Ok(0) => return Ok(None),
            Ok(number) if number.unsigned_abs() <= variables as u128 => {
                return Ok(Some((number.unsigned_abs() as Variable - 1, number > 0)));
            }
            Ok(_) => format!("`{word}` is beyond the {variables} variables of the `p` line"),
            Err(_) if word == "p" => "a second `p` line".into(),
            Err(_) if word == "d" => "dependency lines (DQDIMACS) are not supported".into(),
            Err(_) if word.starts_with('x') => "XOR clauses are not supported".into(),
            Err(_) => format!("expected a literal, found `{word}`"),
        };
        Err(self.text.error_at(word, cause))
    }

    fn block(&mut self, quantifier: Quantifier, words: &str) -> Result<(), ParseError> {
        if self.open.is_some() || !self.clauses.is_empty() {
            return Err(self.text.error_at(words, "quantifiers must come before the clauses"));
        }
        let Some(words) = words.strip_suffix('0').filter(|rest| rest.ends_with([' ', '\t'])) else {
            return Err(self.text.error_at(words, "a line of quantified variables must end in 0"));
        };
        let mut variables = Vec::new();
        for word in words.split_whitespace() {
            let Some((variable, true)) = self.literal(word)? else {
                return Err(self.text.error_at(word, format!("`{word}` is not a variable")));
            };
            if self.is_bound[variable as usize] {
                return Err(self.text.error_at(word, format!("`{word}` is quantified twice")));
            }
            self.is_bound[variable as usize] = true;
            variables.push(variable);
        }
        self.prefix.push((quantifier, variables));
        Ok(())
    }

    fn literals(&mut self, line: u32, words: &str) -> Result<(), ParseError> {
        // Some tools put a comment after a clause.
        for word in words.split_whitespace().take_while(|&word| word != "c") {
            let mut clause = self.open.take().unwrap_or(Clause { literals: Vec::new(), line });
            match self.literal(word)? {
                Some(literal) => {
                    clause.literals.push(literal);
                    self.open = Some(clause);
                }
                None => self.clauses.push(clause),
            }
        }
        Ok(())
    }
}
