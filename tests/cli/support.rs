use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub const BDDLAB: &str = env!("CARGO_BIN_EXE_bddlab");
pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

pub type Row = HashMap<String, String>;

/// An empty working directory with a cache of its own.
pub struct Lab(tempfile::TempDir);

impl Lab {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A lab with a copy of this folder of `tests/frozen`.
    pub fn with_frozen(folder: &str) -> Self {
        let lab = Self::new();
        lab.ok(&format!("cp -r {PROJECT}/tests/frozen/{folder}/. ."));
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` is split as a shell would, and `bddlab` in it is the program under test.
    pub fn command(&self, line: &str) -> Command {
        let words = shlex::split(line)
            .unwrap()
            .into_iter()
            .map(|word| if word == "bddlab" { BDDLAB.into() } else { word });
        let words: Vec<String> = words.collect();
        let mut command = Command::new(&words[0]);
        command
            .args(&words[1..])
            .current_dir(self.0.path())
            .env("BDDLAB_CACHE", self.path("cache"))
            .stdin(Stdio::null());
        command
    }

    /// Standard output and standard error of a command that must end with this code.
    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> (String, String) {
        let output = self.command(line).output().unwrap();
        let [out, errors] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(code), "{line}\n{out}\n{errors}");
        (out, errors)
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.exits(0, line).0
    }

    #[track_caller]
    pub fn json(&self, code: i32, arguments: &str) -> Value {
        serde_json::from_str(&self.exits(code, &format!("bddlab {arguments} --json")).0).unwrap()
    }

    /// Asserts that bddlab ends with this code, and says `message`.
    #[track_caller]
    pub fn refuses(&self, code: i32, arguments: &str, message: &str) {
        let errors = self.exits(code, &format!("bddlab {arguments}")).1;
        assert!(errors.contains(message), "{arguments}\n{errors}");
    }

    /// Commits everything to the lab's git repository.
    pub fn commit(&self, subject: &str) {
        self.ok("git add --all");
        let author = "-c user.name=test -c user.email=test@example.com";
        self.ok(&format!("git {author} commit --quiet --allow-empty -m '{subject}'"));
    }

    pub fn rows(&self, folder: &str) -> Vec<Row> {
        rows(&self.path(folder).join("runs.csv"))
    }

    /// Whether any process that was started from this lab is still there.
    pub fn has_processes(&self) -> bool {
        let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
        processes.into_iter().any(|process| {
            fs::read_link(process.path().join("cwd")).is_ok_and(|cwd| cwd == self.0.path())
        })
    }
}

pub fn rows(file: &Path) -> Vec<Row> {
    csv::Reader::from_path(file).unwrap().deserialize().map(Result::unwrap).collect()
}

#[track_caller]
pub fn eventually(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "waited in vain");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Says why a test is skipped. In CI nothing may be.
pub fn is_there(is_there: bool, what: &str) -> bool {
    assert!(is_there || std::env::var_os("CI").is_none(), "CI needs {what}");
    is_installed(is_there, what)
}

/// The same for a package that no registry has, which even CI may lack.
pub fn is_installed(is_there: bool, what: &str) -> bool {
    if !is_there {
        // The test harness would swallow `eprintln!`.
        use std::io::Write;
        let test = std::thread::current();
        let _ = writeln!(std::io::stderr(), "skipped {}: it needs {what}", test.name().unwrap());
    }
    is_there
}

/// Whether this probe, such as `dot -V`, succeeds.
pub fn has_tool(probe: &str) -> bool {
    is_there(
        Lab::new().command(probe).output().is_ok_and(|output| output.status.success()),
        &format!("`{probe}` to work"),
    )
}

/// The folder of public material beside the project.
pub fn shared() -> Option<String> {
    let path = Path::new(PROJECT).join("../shared");
    is_there(path.join("corpus").is_dir(), "the public corpus in ../shared")
        .then(|| path.display().to_string())
}
