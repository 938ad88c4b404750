//! Expands the program's macros inside an annotation.

use super::lexer::{KEYWORDS, Kind, Token, lex};
use super::{Error, Result};

/// An annotation may have this many tokens once its macros are expanded.
pub const TOKEN_LIMIT: usize = 30_000;
const DEPTH_LIMIT: usize = 256;

/// Words that keep their meaning even where a header defines them.
const RESERVED: &[&str] = &["true", "false", "null", "NULL", "or", "and", "not", "res", "self", "min", "max", "errno"];

/// Gives what follows `#define` for a macro's name.
pub type Lookup<'a, 'm> = &'a dyn Fn(&str) -> Option<&'m str>;

pub fn expand(tokens: &[Token], lookup: Lookup) -> Result<Vec<Token>> {
    Expander { lookup, active: Vec::new(), depth: 0, produced: 0 }.expand(tokens)
}

struct Expander<'a, 'm> {
    lookup: Lookup<'a, 'm>,
    active: Vec<String>,
    depth: usize,
    produced: usize,
}

impl Expander<'_, '_> {
    fn expand(&mut self, mut tokens: &[Token]) -> Result<Vec<Token>> {
        let mut output = Vec::new();
        self.depth += 1;
        while let Some((token, rest)) = tokens.split_first() {
            self.produced += 1;
            if self.produced > TOKEN_LIMIT || self.depth > DEPTH_LIMIT {
                return Err(Error::new(
                    token.range,
                    format!("this annotation is over the limit of {TOKEN_LIMIT} tokens or {DEPTH_LIMIT} nested macros"),
                ));
            }
            tokens = rest;
            match self.replacement(token, &mut tokens)? {
                Some(body) => {
                    self.active.push(token.text.clone());
                    output.extend(self.expand(&body)?);
                    self.active.pop();
                }
                None => output.push(token.clone()),
            }
        }
        self.depth -= 1;
        Ok(output)
    }

    /// The body of the macro that `name` uses, with the arguments that it takes from `rest` put in.
    fn replacement(&mut self, name: &Token, rest: &mut &[Token]) -> Result<Option<Vec<Token>>> {
        let word = name.text.as_str();
        let is_ours = RESERVED.contains(&word) || KEYWORDS.contains(&word) || self.active.contains(&name.text);
        if is_ours || name.kind != Kind::Word {
            return Ok(None);
        }
        let Some(line) = (self.lookup)(word) else { return Ok(None) };
        let definition = lex(line.as_bytes(), (word.len() as u32, line.len() as u32));
        let mut body = definition
            .map_err(|_| Error::new(name.range, format!("the macro `{word}` cannot be read in a contract")))?;
        let mut range = name.range;
        let mut bindings = Vec::new();
        if line[word.len()..].starts_with('(') {
            let Some((arguments, length)) = arguments(rest) else { return Ok(None) };
            let (params, head) = self::arguments(&body).unwrap_or_default();
            if params.len() != arguments.len() {
                return Err(Error::new(range, format!("the macro `{word}` takes {} arguments", params.len())));
            }
            for (param, argument) in params.iter().zip(arguments) {
                bindings.extend(param.first().map(|param| (param.text.clone(), argument)));
            }
            range.1 = rest[length - 1].range.1;
            *rest = &rest[length..];
            body.drain(..head);
        }
        let mut output: Vec<Token> = Vec::new();
        for (index, token) in body.iter().enumerate().filter(|(_, token)| token.text != "##") {
            let pasted = index > 0 && body[index - 1].text == "##";
            let mut part = match bindings.iter().find(|(param, _)| *param == token.text) {
                Some((_, argument)) if pasted || body.get(index + 1).is_some_and(|next| next.text == "##") => {
                    argument.to_vec()
                }
                Some((_, argument)) => self.expand(argument)?,
                None => vec![token.clone()],
            };
            if let Some(last) = output.last_mut().filter(|_| pasted && !part.is_empty()) {
                last.text += &part.remove(0).text;
            }
            output.extend(part.into_iter().map(|token| Token { range, ..token }));
        }
        Ok(Some(output))
    }
}

/// The comma-separated parts of the parenthesised list that starts `tokens`, and its length.
fn arguments(tokens: &[Token]) -> Option<(Vec<&[Token]>, usize)> {
    tokens.first().filter(|first| first.text == "(")?;
    let mut depth = 0;
    let mut from = 1;
    let mut parts = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        if depth == 0 || depth == 1 && token.text == "," {
            parts.push(&tokens[from..index]);
            from = index + 1;
        }
        if depth == 0 {
            return Some((parts, from));
        }
    }
    None
}
