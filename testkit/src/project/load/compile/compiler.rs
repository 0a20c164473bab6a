//! Finding and calling compilers.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::json;

use super::cache::OUTPUT;
use super::process::{self, Ended};
use super::{Goal, Language, Recipe, Sources, npm, tact};
use crate::project::Builds;
use crate::project::load::Options;

/// The name, without extension, that compilers are told to give their output.
pub(super) const OUTPUT_NAME: &str = "fift-test-output";
const DEBUG_MARKS_FLAG: &str = "--emit-debug-marks";
/// Calls func-js and tolk-js as libraries, since their programs take no options and give no source lines.
const DRIVER: &str = include_str!("drivers/compile.cjs");
const DRIVER_NAME: &str = "fift-test-driver.cjs";

/// A compiler's program.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tool {
    FuncJs,
    Func,
    Tolk,
    TolkJs,
    Tact,
}

impl Tool {
    /// In order of preference.
    fn all_for(language: Language) -> &'static [Self] {
        match language {
            Language::FunC => &[Self::FuncJs, Self::Func],
            Language::Tolk => &[Self::Tolk, Self::TolkJs],
            Language::Tact => &[Self::Tact],
        }
    }

    fn from_npm(language: Language) -> Self {
        match language {
            Language::FunC => Self::FuncJs,
            Language::Tolk => Self::TolkJs,
            Language::Tact => Self::Tact,
        }
    }

    fn program(self) -> &'static str {
        match self {
            Self::FuncJs => "func-js",
            Self::Func => "func",
            Self::Tolk => "tolk",
            Self::TolkJs => "tolk-js",
            Self::Tact => "tact",
        }
    }
}

/// An installed compiler.
pub(super) struct Compiler {
    tool: Tool,
    path: PathBuf,
    /// The npm package that the program starts. Without one, nothing is known of what the program does.
    package: Option<PathBuf>,
}

impl Compiler {
    /// The one that the project's own tool would load, or else the nearest.
    pub(super) fn of(recipe: &Recipe) -> Result<Self, String> {
        let of_tool = recipe.tool_package.as_deref().and_then(|tool| Self::loaded_by(tool, recipe.language));
        of_tool.map_or_else(|| Self::find(recipe.language, &recipe.main), Ok)
    }

    /// It may be another release than the one in `node_modules/.bin`, and pnpm does not put it there at all.
    fn loaded_by(tool_package: &Path, language: Language) -> Option<Self> {
        let tool = Tool::from_npm(language);
        let package = npm::resolve(language.npm_package(), tool_package)?;
        Some(Self { tool, path: npm::script_of(&package, tool.program())?, package: Some(package) })
    }

    /// Looks in `node_modules/.bin` from the source's folder upwards, then from the current one, then on `PATH`.
    pub(super) fn find(language: Language, source: &Path) -> Result<Self, String> {
        let here = env::current_dir().unwrap_or_default();
        let local = source.ancestors().skip(1).chain(here.ancestors()).map(|folder| folder.join("node_modules/.bin"));
        let path_variable = env::var_os("PATH").unwrap_or_default();
        let tools = Tool::all_for(language);
        for folder in local.chain(env::split_paths(&path_variable)) {
            for &tool in tools {
                if let Ok(path) = which::which(here.join(&folder).join(tool.program())) {
                    return Ok(Self { tool, package: npm::started_by(&path, language.npm_package()), path });
                }
            }
        }
        let programs = tools.iter().map(|tool| format!("`{}`", tool.program())).collect::<Vec<_>>().join(" or ");
        Err(format!(
            "no {language:?} compiler: looked for {programs} in node_modules/.bin and on PATH\n\
             install one with `npm install --save-dev {}`",
            language.npm_package()
        ))
    }

    /// What tells this compiler from any other, without the cost of starting it.
    pub(super) fn identity(&self, builds: &Builds) -> String {
        match &self.package {
            Some(package) => {
                builds.fingerprints.get_or_insert_with(package.clone(), || npm::fingerprint(package)) + DRIVER
            }
            // A script or a version manager's shim can start anything, so its output serves for one run only.
            None => format!("{} {}", self.path.display(), builds.id),
        }
    }

    /// Whether we call it as a library.
    pub(super) fn is_driven(&self) -> bool {
        self.package.is_some() && matches!(self.tool, Tool::FuncJs | Tool::TolkJs)
    }

    /// The name of the file that holds the code, unless the compiler chooses it.
    pub(super) fn output(&self) -> Option<String> {
        match self.tool {
            Tool::FuncJs | Tool::TolkJs => Some(format!("{OUTPUT_NAME}.json")),
            Tool::Func | Tool::Tolk => Some(format!("{OUTPUT_NAME}.fif")),
            Tool::Tact => None,
        }
    }

    /// Why its output has no source lines, unless the output says.
    pub(super) fn why_no_lines(&self) -> String {
        match self.tool {
            Tool::Func => "`func` gives no source lines, and func-js does".to_owned(),
            Tool::Tolk => "this `tolk` gives no debug marks, which came with Tolk 1.4".to_owned(),
            Tool::Tact => "Tact gives no source lines".to_owned(),
            Tool::FuncJs | Tool::TolkJs if self.is_driven() => "its debug marks do not fit its code".to_owned(),
            Tool::FuncJs | Tool::TolkJs => {
                format!("{} is not the npm package itself, which alone gives source lines", self.path.display())
            }
        }
    }

    /// The arguments for compiling a copy of the sources, from its root.
    pub(super) fn arguments(&self, recipe: &Recipe, sources: &Sources) -> Result<Vec<String>, String> {
        let targets: Vec<String> = recipe.targets().map(|target| sources.argument(target)).collect();
        let output = format!("{OUTPUT}/{}", self.output().unwrap_or_default());
        let mappings = sources.mappings.iter().map(|(name, folder)| (name.clone(), sources.argument(folder)));
        if self.is_driven() {
            let request = json!({
                "language": recipe.language.extensions()[0],
                "package": self.package.as_deref().map(Path::to_string_lossy),
                "goal": recipe.goal,
                "targets": targets,
                "optimization": recipe.optimization,
                "experimental": recipe.experimental,
                "mappings": mappings.collect::<serde_json::Value>(),
                "output": output,
            });
            return Ok(vec![request.to_string()]);
        }

        let mut options: Vec<String> = recipe.optimization.iter().map(|level| format!("-O{level}")).collect();
        options.extend(recipe.experimental.iter().map(|names| format!("-x{names}")));
        options.extend(mappings.flat_map(|(name, folder)| ["--path-mapping".to_owned(), format!("{name}={folder}")]));
        if recipe.goal == Goal::Types && self.tool == Tool::Tolk {
            options.push("--allow-no-entrypoint".to_owned());
        }
        let flags: &[&str] = match self.tool {
            Tool::Tact => return Ok(vec!["--config".to_owned(), tact::CONFIG.to_owned()]),
            Tool::FuncJs | Tool::TolkJs if !options.is_empty() => {
                return Err(format!(
                    "{} is not the npm package itself, and cannot be given the project's options\n\
                     install that with `npm install --save-dev {}`",
                    self.path.display(),
                    recipe.language.npm_package()
                ));
            }
            Tool::FuncJs => &["--artifact"],
            Tool::TolkJs => &["--output-json"],
            Tool::Func => &["-A", "-P", "-o"],
            Tool::Tolk => &[DEBUG_MARKS_FLAG, "-o"],
        };
        Ok(flags.iter().map(|&flag| flag.to_owned()).chain([output]).chain(options).chain(targets).collect())
    }

    /// Compiles the copy in `work` of the sources in `root`, for the contract called `subject`.
    pub(super) fn run(
        &self,
        arguments: &[String],
        work: &Path,
        root: &Path,
        subject: &str,
        options: &Options,
    ) -> Result<(), String> {
        let program = self.tool.program();
        let call = |arguments: &[String]| -> Result<Ended, String> {
            let mut command = self.command(work).map_err(|cause| format!("`{program}` {cause}"))?;
            command.args(arguments).current_dir(work);
            process::run(&mut command, subject, options.compile_time).map_err(|cause| format!("`{program}` {cause}"))
        };
        let mut ended = call(arguments)?;
        if self.tool == Tool::Tolk && !ended.status.success() {
            // Older releases lack the first flag. A real error in the source comes again without it.
            ended = call(&arguments[1..])?;
        }
        let wrote = self.output().is_none_or(|name| work.join(OUTPUT).join(name).is_file());
        let outcome = match (ended.status.success(), wrote) {
            (true, true) => return Ok(()),
            (true, false) => "wrote no code".to_owned(),
            (false, _) => format!("failed ({})", ended.status),
        };
        let printed = ended.printed.replace(&*work.to_string_lossy(), &root.to_string_lossy());
        Err(format!("`{program}` {outcome} in {}\n{}", root.display(), without_backtrace(&printed)))
    }

    fn command(&self, work: &Path) -> Result<Command, String> {
        if !self.is_driven() {
            let is_script = self.package.as_ref().is_some_and(|package| self.path.starts_with(package));
            return if is_script { npm::node(&self.path) } else { Ok(Command::new(&self.path)) };
        }
        let driver = work.join(DRIVER_NAME);
        fs::write(&driver, DRIVER).map_err(|error| format!("cannot be run: {error}"))?;
        npm::node(&driver)
    }
}

/// Leaves out the JavaScript backtrace that tools print after a mere error in the user's file.
pub(in crate::project::load) fn without_backtrace(printed: &str) -> String {
    let is_foreign = |line: &str| ["node_modules", "node:", "<anonymous>"].iter().any(|place| line.contains(place));
    let lines = printed.lines().filter(|line| !(line.starts_with("    at ") && is_foreign(line)));
    lines.collect::<Vec<_>>().join("\n").trim_end().to_owned()
}
