//! Finding and running compilers.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use super::cache::OUTPUT;
use super::{Language, Sources, tact};

/// The name, without extension, that compilers are told to give their output.
pub(super) const OUTPUT_NAME: &str = "fift-test-output";
/// Files near an npm program that change when it or its dependencies are updated.
const PACKAGE_FILES: &[&str] = &["package.json", ".package-lock.json"];
const DEBUG_MARKS_FLAG: &str = "--emit-debug-marks";

/// How to call one compiler.
struct Tool {
    language: Language,
    program: &'static str,
    /// The arguments before the name of the output file.
    flags: &'static [&'static str],
    /// The output's extension, where there is a single output.
    extension: Option<&'static str>,
}

const TOOLS: &[Tool] = &[
    Tool { language: Language::FunC, program: "func-js", flags: &["--artifact"], extension: Some("json") },
    Tool { language: Language::FunC, program: "func", flags: &["-A", "-P", "-o"], extension: Some("fif") },
    Tool { language: Language::Tolk, program: "tolk", flags: &[DEBUG_MARKS_FLAG, "-o"], extension: Some("fif") },
    Tool { language: Language::Tolk, program: "tolk-js", flags: &["--output-json"], extension: Some("json") },
    Tool { language: Language::Tact, program: "tact", flags: &["--config", tact::CONFIG], extension: None },
];

/// An installed compiler.
pub(super) struct Compiler {
    tool: &'static Tool,
    path: PathBuf,
}

impl Compiler {
    /// Looks in `node_modules/.bin` from the source's folder upwards, then from the current one, then on `PATH`.
    pub(super) fn find(language: Language, source: &Path) -> Result<Self, String> {
        let here = env::current_dir().unwrap_or_default();
        let local = source.ancestors().skip(1).chain(here.ancestors()).map(|folder| folder.join("node_modules/.bin"));
        let path_variable = env::var_os("PATH").unwrap_or_default();
        let tools = || TOOLS.iter().filter(|tool| tool.language == language);
        for folder in local.chain(env::split_paths(&path_variable)) {
            for tool in tools() {
                if let Ok(path) = which::which(here.join(&folder).join(tool.program)) {
                    return Ok(Self { tool, path });
                }
            }
        }
        let package = match language {
            Language::FunC => "@ton-community/func-js",
            Language::Tolk => "@ton/tolk-js",
            Language::Tact => "@tact-lang/compiler",
        };
        let programs = tools().map(|tool| format!("`{}`", tool.program)).collect::<Vec<_>>().join(" or ");
        Err(format!(
            "no {language:?} compiler: looked for {programs} in node_modules/.bin and on PATH\n\
             install one with `npm install --save-dev {package}`"
        ))
    }

    /// What tells this compiler from another version of it, without the cost of starting it.
    pub(super) fn identity(&self) -> Vec<Vec<u8>> {
        let real = fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone());
        let stamp = fs::metadata(&real).map(|file| (file.len(), file.modified().ok())).ok();
        let packages = real.ancestors().filter(|folder| folder.iter().any(|part| part == "node_modules"));
        let manifests =
            packages.flat_map(|folder| PACKAGE_FILES.iter().filter_map(|name| fs::read(folder.join(name)).ok()));
        manifests.chain([format!("{real:?} {stamp:?} {:?}", self.tool.flags).into_bytes()]).collect()
    }

    /// The name of the file that holds the code, unless the compiler chooses it.
    pub(super) fn output(&self) -> Option<String> {
        self.tool.extension.map(|extension| format!("{OUTPUT_NAME}.{extension}"))
    }

    /// Compiles the copy of the sources in `work`.
    pub(super) fn run(&self, work: &Path, sources: &Sources) -> Result<(), String> {
        let mut result = self.call(work, sources, self.tool.flags)?;
        if let [DEBUG_MARKS_FLAG, older_flags @ ..] = self.tool.flags
            && !result.status.success()
        {
            // Older releases of Tolk lack the flag. A real error in the source comes again without it.
            result = self.call(work, sources, older_flags)?;
        }
        let wrote = self.output().is_none_or(|name| work.join(OUTPUT).join(name).is_file());
        if result.status.success() && wrote {
            return Ok(());
        }
        let outcome =
            if result.status.success() { "wrote no code".to_owned() } else { format!("failed ({})", result.status) };
        let said = String::from_utf8_lossy(&[result.stdout, result.stderr].concat())
            .replace(&*work.to_string_lossy(), &sources.root.to_string_lossy());
        let said = said.lines().filter(|line| !is_stack_frame(line)).collect::<Vec<_>>().join("\n");
        Err(format!("`{}` {outcome} in {}\n{}", self.tool.program, sources.root.display(), said.trim_end()))
    }

    fn call(&self, work: &Path, sources: &Sources, flags: &[&str]) -> Result<Output, String> {
        let mut command = Command::new(&self.path);
        command.args(flags).current_dir(work).stdin(Stdio::null());
        if let Some(name) = self.output() {
            command.arg(format!("{OUTPUT}/{name}")).arg(sources.main_argument());
        }
        command.output().map_err(|error| format!("cannot start {}: {error}", self.path.display()))
    }
}

/// Whether a line is part of the JavaScript backtrace that Tact prints after a mere error in the source.
fn is_stack_frame(line: &str) -> bool {
    line.starts_with("    at ") && ["node_modules", "node:", "<anonymous>"].iter().any(|place| line.contains(place))
}
