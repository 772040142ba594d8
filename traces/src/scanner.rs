//! Splitting text into words and symbols, for every format that is not read line by line.

use crate::{ParseError, Text};

/// How deep expressions and module hierarchies may nest.
pub const MAX_NESTING: usize = 200;

/// What a format's tokens look like.
#[derive(Clone)]
pub(crate) struct Syntax {
    /// The length of the comment at the start of some text; `None` if it is never closed.
    pub comment: fn(&str) -> Option<usize>,
    /// The length of the token at the start of some text, which is not empty.
    pub token: fn(&str) -> usize,
}

pub(crate) fn hash_comment(text: &str) -> Option<usize> {
    Some(if text.starts_with('#') { run_of(text, |c| c != '\n') } else { 0 })
}

/// The length of the longest start of `text` whose characters all pass.
pub(crate) fn run_of(text: &str, passes: impl Fn(char) -> bool) -> usize {
    text.find(|c| !passes(c)).unwrap_or(text.len())
}

/// The length of the first of these symbols that `text` starts with, or else of one character.
pub(crate) fn symbol(text: &str, symbols: &[&str]) -> usize {
    let longer = symbols.iter().find(|&symbol| text.starts_with(symbol));
    longer.map_or(text.ceil_char_boundary(1), |symbol| symbol.len())
}

/// Tokens are slices of the text, so each knows its own place. The empty token is the end.
#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    pub text: &'a Text,
    syntax: Syntax,
    skipped: &'a str,
    next: &'a str,
    rest: &'a str,
    line: u32,
    depth: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a Text, syntax: Syntax) -> Result<Self, ParseError> {
        let rest = text.as_str();
        let mut scanner =
            Self { text, syntax, skipped: "", next: &rest[..0], rest, line: 1, depth: 0 };
        scanner.advance()?;
        Ok(scanner)
    }

    pub fn peek(&self) -> &'a str {
        self.next
    }

    /// The blanks and comments before the next token.
    pub fn skipped(&self) -> &'a str {
        self.skipped
    }

    /// Whether the next token has one of these characters after it.
    pub fn is_followed_by(&self, characters: &[char]) -> bool {
        self.rest.trim_start().starts_with(characters)
    }

    /// The line of the next token.
    pub fn line(&self) -> u32 {
        self.line
    }

    pub fn advance(&mut self) -> Result<&'a str, ParseError> {
        let start = self.rest;
        loop {
            self.rest = self.rest.trim_start();
            match (self.syntax.comment)(self.rest) {
                None => return Err(self.text.error_at(&self.rest[..1], "this comment never ends")),
                Some(0) => break,
                Some(length) => self.rest = &self.rest[length..],
            }
        }
        self.skipped = &start[..start.len() - self.rest.len()];
        self.line += self.skipped.bytes().filter(|&byte| byte == b'\n').count() as u32;
        let length = if self.rest.is_empty() { 0 } else { (self.syntax.token)(self.rest) };
        let (next, rest) = self.rest.split_at(length);
        self.rest = rest;
        Ok(std::mem::replace(&mut self.next, next))
    }

    /// Takes the next token if it is this one.
    pub fn accept(&mut self, token: &str) -> Result<bool, ParseError> {
        let is_next = self.next == token;
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    pub fn expect(&mut self, token: &str) -> Result<(), ParseError> {
        if self.accept(token)? { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    /// Takes the next token, which must start with a character that passes.
    pub fn take(
        &mut self,
        what: &str,
        starts: impl Fn(char) -> bool,
    ) -> Result<&'a str, ParseError> {
        if self.next.starts_with(starts) { self.advance() } else { Err(self.unexpected(what)) }
    }

    pub fn finish(&self) -> Result<(), ParseError> {
        if self.next.is_empty() { Ok(()) } else { Err(self.unexpected("the end")) }
    }

    /// Items between commas, and the token that closes the list.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, ParseError>,
    ) -> Result<Vec<T>, ParseError> {
        let mut items = Vec::new();
        while !self.accept(close)? {
            if !items.is_empty() && !self.accept(",")? {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses something that may contain itself, within [`MAX_NESTING`].
    pub fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, ParseError>,
    ) -> Result<T, ParseError> {
        if self.depth == MAX_NESTING {
            let cause = format!("nested deeper than the limit of {MAX_NESTING}");
            return Err(self.text.error_at(self.next, cause));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    pub fn unexpected(&self, wanted: &str) -> ParseError {
        match self.next {
            "" => self.text.error_at_end(format!("expected {wanted}, but the text ends here")),
            found => self.text.error_at(found, format!("expected {wanted}, found `{found}`")),
        }
    }
}

/// The length of a number between these brackets, such as `[12]`, at the start of some text.
pub(crate) fn bracketed_number(text: &str, [open, close]: [char; 2]) -> Option<usize> {
    let rest = text.strip_prefix(open)?;
    let digits = run_of(rest, |c| c.is_ascii_digit());
    (digits > 0 && rest[digits..].starts_with(close)).then_some(digits + 2)
}
