//! Writing a configuration as a file that reads back as the same.

use std::path::Path;

use toml::Value;

use super::Config;

impl Config {
    /// The text of a configuration file that is to lie in `folder`. Files within that folder are
    /// named relative to it, so that they can move together.
    pub fn to_toml(&self, folder: &Path) -> String {
        let folder = std::path::absolute(folder.join(".")).unwrap_or_default();
        let mut text = String::new();
        if let Some(label) = &self.label {
            text += &line("name", label.as_str());
        }
        let is_plain = |config: &Self| config.kind == self.kind && config.changes.is_empty();
        if let Some((base, _)) = Self::built_in().iter().find(|(config, _)| is_plain(config)) {
            text += &line("base", base.name());
        }
        if let Some(words) = &self.command {
            let word = |word: &String| match Path::new(word) {
                path if path.is_absolute() && path.is_file() => seen_from(&folder, path),
                _ => word.clone(),
            };
            text += &line("command", words.iter().map(word).collect::<Vec<_>>());
        }
        if !self.operations.is_empty() {
            let names: Vec<_> = self.operations.iter().map(|call| call.name()).collect();
            text += &line("operations", names);
        }
        for (axis, value) in self.changes() {
            text += &match self.order_file().filter(|_| axis == "order") {
                Some(file) => line(axis, format!("file:{}", seen_from(&folder, file))),
                None => line(axis, typed(value)),
            };
        }
        if !self.declared.is_empty() {
            text += "\n[axes]\n";
        }
        for axis in &self.declared {
            text += &line(&axis.name, axis.values.iter().map(|own| typed(own)).collect::<Vec<_>>());
        }
        if !self.environment.is_empty() {
            text += "\n[env]\n";
        }
        for (name, value) in &self.environment {
            text += &line(name, value.as_str());
        }
        if !self.counters.is_empty() {
            text += "\n[counters]\n";
            text += &toml::to_string(&self.counters).unwrap_or_default();
        }
        text
    }
}

fn line(key: &str, value: impl Into<Value>) -> String {
    toml::Table::from_iter([(key.to_owned(), value.into())]).to_string()
}

/// A number, if that keeps the spelling.
fn typed(word: &str) -> Value {
    let numbers = [word.parse().map(Value::Integer).ok(), word.parse().map(Value::Float).ok()];
    let same = numbers.into_iter().flatten().find(|number| super::text_of(number) == word);
    same.unwrap_or_else(|| word.into())
}

fn seen_from(folder: &Path, file: &Path) -> String {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.into());
    match file.strip_prefix(folder) {
        Ok(within) => Path::new(".").join(within).display().to_string(),
        Err(_) => file.display().to_string(),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn what_is_written_reads_back_from_any_folder() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("elsewhere")).unwrap();
        fs::write(root.path().join("engine.sh"), "").unwrap();
        let engine = r#"
            name = 'Tiny "DD"'
            command = ['sh', 'engine.sh', '-q']
            operations = ['cofactor']
            reorder = 'sift'
            "gc.load" = 0.75
            [axes]
            "gc.load" = [0.5, 1.0]
            bits = [18, '010', 'auto', true]
            [env]
            "A B" = "one\ntwo"
            [counters]
            hits = "more-is-better"
        "#;
        fs::write(root.path().join("engine.toml"), engine).unwrap();
        let mut all: Vec<_> = Config::built_in().into_iter().map(|(config, _)| config).collect();
        all.push(Config::find_from(root.path(), "engine.toml+bits=010").unwrap());
        for config in all {
            for folder in [root.path().to_owned(), root.path().join("elsewhere")] {
                fs::write(folder.join("best.toml"), config.to_toml(&folder)).unwrap();
                let read = Config::find_from(&folder, "best.toml").unwrap();
                let expected = Config { file: read.file.clone(), ..config.clone() };
                assert_eq!(read.renamed(config.name()), expected);
            }
        }
    }
}
