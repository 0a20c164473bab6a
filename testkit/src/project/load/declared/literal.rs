//! Reads a `.compile.ts` that holds nothing but imports and a literal, without running it.

use serde_json::{Map, Value as Json};

/// Far deeper than any settings are.
const MAX_DEPTH: usize = 32;

/// The value of `export const compile`, or else the line of the first thing that would have to be run.
pub(super) fn exported_settings(text: &str) -> Result<Json, usize> {
    let mut reader = Reader { rest: text };
    reader.module().ok_or_else(|| 1 + text[..text.len() - reader.rest.len()].matches('\n').count())
}

/// Its methods give nothing where the text is not what they read.
struct Reader<'a> {
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn module(&mut self) -> Option<Json> {
        while self.eat("import") {
            self.rest_of_import()?;
        }
        for word in ["export", "const", "compile"] {
            self.expect(word)?;
        }
        if self.eat(":") {
            self.word()?;
        }
        self.expect("=")?;
        let settings = self.value(0)?;
        if self.eat("as") || self.eat("satisfies") {
            self.word()?;
        }
        self.eat(";");
        self.skip_blanks();
        self.rest.is_empty().then_some(settings)
    }

    /// TypeScript drops an import whose names are unused or only types. One without names is there to be run.
    fn rest_of_import(&mut self) -> Option<()> {
        while !self.eat("from") {
            if !["{", "}", ",", "*"].iter().any(|mark| self.eat(mark)) {
                self.word()?;
            }
        }
        self.string()?;
        self.eat(";");
        Some(())
    }

    fn value(&mut self, depth: usize) -> Option<Json> {
        if depth > MAX_DEPTH {
            return None;
        }
        if self.eat("[") {
            let mut items = Vec::new();
            while !self.eat("]") {
                items.push(self.value(depth + 1)?);
                self.separator(']')?;
            }
            return Some(items.into());
        }
        if self.eat("{") {
            let mut fields = Map::new();
            while !self.eat("}") {
                let key = self.string().or_else(|| self.word().map(str::to_owned))?;
                self.expect(":")?;
                fields.insert(key, self.value(depth + 1)?);
                self.separator('}')?;
            }
            return Some(fields.into());
        }
        // A number, `true`, `false` and `null` are spelled as in JSON.
        self.string().map(Json::from).or_else(|| serde_json::from_str(self.word()?).ok())
    }

    fn separator(&mut self, closer: char) -> Option<()> {
        (self.eat(",") || self.rest.starts_with(closer)).then_some(())
    }

    /// One without substitutions, whose only escapes are of quotes and backslashes.
    fn string(&mut self) -> Option<String> {
        self.skip_blanks();
        let mut characters = self.rest.chars();
        let quote = characters.next().filter(|quote| "'\"`".contains(*quote))?;
        let mut text = String::new();
        loop {
            match characters.next()? {
                '\\' => text.push(characters.next().filter(|escaped| "'\"`\\".contains(*escaped))?),
                '$' if quote == '`' && characters.as_str().starts_with('{') => return None,
                end if end == quote => break,
                other => text.push(other),
            }
        }
        self.rest = characters.as_str();
        Some(text)
    }

    fn word(&mut self) -> Option<&'a str> {
        self.skip_blanks();
        let (word, rest) = self.rest.split_at(self.rest.find(|next| !is_in_word(next)).unwrap_or(self.rest.len()));
        self.rest = rest;
        (!word.is_empty()).then_some(word)
    }

    /// Takes a mark or a whole word, if it comes next.
    fn eat(&mut self, token: &str) -> bool {
        self.skip_blanks();
        match self.rest.strip_prefix(token) {
            Some(rest) if !(token.ends_with(is_in_word) && rest.starts_with(is_in_word)) => {
                self.rest = rest;
                true
            }
            _ => false,
        }
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.eat(token).then_some(())
    }

    /// Skips spaces and comments.
    fn skip_blanks(&mut self) {
        loop {
            self.rest = self.rest.trim_start();
            let end = match self.rest.get(..2) {
                Some("//") => "\n",
                Some("/*") => "*/",
                _ => return,
            };
            self.rest = self.rest[2..].split_once(end).map_or("", |(_, rest)| rest);
        }
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || "_$".contains(character)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn reads_a_literal_among_imports_and_comments() {
        let text = "import type { CompilerConfig as C, X } from '@ton/blueprint'\r\nimport * as fs from \"fs\";\n\
            export const compile: C = { // lang: 'tolk',\n /* a */ 'lang': `func`, targets: ['a//b.fc', \"it\\'s.fc\",],\n\
            optLevel: 1, options: { debug: true } } satisfies C;\n// the end";
        let expected =
            json!({"lang": "func", "targets": ["a//b.fc", "it's.fc"], "optLevel": 1, "options": {"debug": true}});
        assert_eq!(exported_settings(text), Ok(expected));
    }

    #[test]
    fn anything_that_must_be_run_is_refused_with_its_line() {
        for second_line in [
            "targets: [name] }",
            "targets: [`${name}.fc`] }",
            "targets: ['a' + '.fc'] }",
            "...common }",
            "optLevel: 1.5 }",
            "async preCompileHook() {} }",
            "}; compile.optLevel = 1",
            "targets: ['a.fc'",
            &format!("a: {}", "[".repeat(100_000)),
        ] {
            assert_eq!(exported_settings(&format!("export const compile = {{\n{second_line}")), Err(2));
        }
        assert_eq!(exported_settings("import './generate';\nexport const compile = {}"), Err(1));
    }
}
