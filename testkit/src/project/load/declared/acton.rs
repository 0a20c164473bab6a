//! Acton.toml: contracts, import mappings, and the files through which one contract gets another's code.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use fift_vm::{Cell, boc};
use serde::Deserialize;

use super::{Build, Declaration};
use crate::project::config::explain_toml_error;
use crate::project::load::compile::{self, Goal, Language, Recipe, absolute};
use crate::project::load::{Contract, Error, Options, abi, read_text, saved};

pub(super) const FILE_NAME: &str = "Acton.toml";
const DEFAULT_GENERATED_FOLDER: &str = "gen";
/// The Tolk that each series of Acton has built in.
const TOLK_RELEASES: [(&str, &str); 2] = [("1.0.", "1.4.0"), ("1.1.", "1.4.1")];

/// The part of the file that bears on the code.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Manifest {
    contracts: BTreeMap<String, Entry>,
    #[serde(alias = "mappings")]
    import_mappings: BTreeMap<String, PathBuf>,
    build: BuildSettings,
    toolchain: Toolchain,
}

#[derive(Default, Deserialize)]
struct Toolchain {
    acton: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct BuildSettings {
    gen_dir: String,
}

#[derive(Deserialize)]
struct Entry {
    src: PathBuf,
    /// A Tolk source that describes a contract which is already built.
    types: Option<PathBuf>,
    #[serde(default)]
    depends: Vec<Dependency>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a contract's name, or a table with `name`, `kind`, `function` and `path`")]
enum Dependency {
    Named(String),
    Detailed(Link),
}

/// How one contract gets the code of another.
#[derive(Clone, Default, Deserialize)]
struct Link {
    name: String,
    #[serde(default)]
    kind: LinkKind,
    function: Option<String>,
    path: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum LinkKind {
    #[default]
    EmbedCode,
    LibraryRef,
}

pub(super) struct Project {
    file: PathBuf,
    manifest: Manifest,
}

pub(super) fn declarations(file: &Path) -> Result<Vec<Declaration>, Error> {
    let project = Rc::new(Project::read(file)?);
    let declaration = |name: &String| Declaration {
        name: name.clone(),
        file: file.to_owned(),
        build: Build::Acton(Rc::clone(&project)),
    };
    Ok(project.manifest.contracts.keys().map(declaration).collect())
}

impl Project {
    pub(super) fn read(file: &Path) -> Result<Self, Error> {
        let text = read_text(file)?;
        let invalid = |error| Error::without_file(format!("{}{}", file.display(), explain_toml_error(&text, &error)));
        Ok(Self { file: file.to_owned(), manifest: toml::from_str(&text).map_err(invalid)? })
    }

    fn path(&self, relative: &Path) -> PathBuf {
        absolute(&self.file.with_file_name(relative))
    }

    /// Builds a declared contract.
    pub(super) fn load(&self, name: &str, options: &Options) -> Result<Contract, Error> {
        self.load_with_types(name, options).map_err(|error| self.with_toolchain_advice(error))
    }

    fn load_with_types(&self, name: &str, options: &Options) -> Result<Contract, Error> {
        let mut contract = self.load_within(name, &[], options)?;
        let entry = &self.manifest.contracts[name];
        if let (Some(types), None) = (&entry.types, Language::of(&entry.src)) {
            let recipe = Recipe { goal: Goal::Types, ..self.recipe(Language::Tolk, types) };
            let mut interface = self.compile(name, recipe, &[name], options)?;
            abi::add(&interface.abi, &mut contract);
            abi::add_symbol_types(interface.symbol_types, &mut contract);
            contract.inputs.append(&mut interface.inputs);
        }
        Ok(contract)
    }

    /// Builds any Tolk file as part of the project, and calls it `name`.
    pub(super) fn load_source(&self, name: &str, recipe: Recipe, options: &Options) -> Result<Contract, Error> {
        self.compile(name, recipe, &[], options)
    }

    /// `waiting` are the contracts that need this one's code, outermost first.
    fn load_within(&self, name: &str, waiting: &[&str], options: &Options) -> Result<Contract, Error> {
        let chain = [waiting, &[name]].concat();
        if waiting.contains(&name) {
            return Err(Error::new(&self.file, format_args!("`depends` goes in a circle: {}", chain.join(" -> "))));
        }
        let Some(entry) = self.manifest.contracts.get(name) else {
            return Err(Error::new(&self.file, format_args!("`depends` names {name:?}, which is not in [contracts]")));
        };
        match Language::of(&entry.src) {
            Some(language) => self.compile(name, self.recipe(language, &entry.src), &chain, options),
            None => saved(&self.path(&entry.src), options),
        }
    }

    fn recipe(&self, language: Language, source: &Path) -> Recipe {
        let project_folder = self.file.parent().map(Path::to_owned);
        Recipe { project_folder, ..Recipe::new(language, self.path(source)) }
    }

    /// One release of Tolk may refuse what another takes.
    fn with_toolchain_advice(&self, error: Error) -> Error {
        let Some(acton) = &self.manifest.toolchain.acton else { return error };
        let advice = match TOLK_RELEASES.iter().find(|(series, _)| acton.starts_with(series)) {
            Some((_, tolk)) => format!("which has Tolk {tolk}: `npm install --no-save @ton/tolk-js@{tolk}` gets that"),
            None => "whose Tolk may be another release".to_owned(),
        };
        error.followed_by(format_args!("the project is for Acton {acton}, {advice}"))
    }

    fn compile(&self, name: &str, mut recipe: Recipe, chain: &[&str], options: &Options) -> Result<Contract, Error> {
        for (prefix, folder) in &self.manifest.import_mappings {
            recipe.add_mapping(prefix, self.path(folder));
        }
        let links = self.links_seen_from(&recipe.main);
        let mut inputs = vec![self.file.clone()];
        // What `acton build` left on disk may be out of date, so it is never read.
        let mut generate = |path: &Path| {
            let Some(link) = links.get(path) else { return Ok(None) };
            let dependency = self.load_within(&link.name, chain, options)?;
            inputs.extend(dependency.inputs.iter().cloned());
            Ok(Some(link.source_for(&dependency)))
        };
        let mut contract = compile::load(name, &recipe, &mut generate, options)?;
        contract.inputs.append(&mut inputs);
        Ok(contract)
    }

    /// Every generated file of the project. Where two contracts want different things in one, that of `source` wins.
    fn links_seen_from(&self, source: &Path) -> BTreeMap<PathBuf, Link> {
        let mut entries: Vec<&Entry> = self.manifest.contracts.values().collect();
        entries.sort_by_key(|entry| self.path(&entry.src) == source);
        let folder = match self.manifest.build.gen_dir.as_str() {
            "" => DEFAULT_GENERATED_FOLDER,
            configured => configured,
        };
        let mut links = BTreeMap::new();
        for dependency in entries.iter().flat_map(|entry| &entry.depends) {
            let link = match dependency {
                Dependency::Named(name) => Link { name: name.clone(), ..Link::default() },
                Dependency::Detailed(link) => link.clone(),
            };
            let usual = Path::new(folder).join(format!("{}.code.tolk", link.name));
            links.insert(self.path(link.path.as_ref().unwrap_or(&usual)), link);
        }
        links
    }
}

impl Link {
    /// A Tolk function that gives the code, or a library cell for it.
    fn source_for(&self, dependency: &Contract) -> String {
        let cell = match self.kind {
            LinkKind::EmbedCode => dependency.code.clone(),
            LinkKind::LibraryRef => Cell::library(dependency.code.hash()),
        };
        let bag = hex::encode(boc::encode(&cell));
        format!("@pure\nfun {}(): cell\n    asm \"B{{{bag}}} B>boc PUSHREF\"\n", self.function_name())
    }

    fn function_name(&self) -> String {
        if let Some(name) = &self.function {
            return name.clone();
        }
        let start = if self.name.starts_with(char::is_alphabetic) { "" } else { "contract " };
        lower_camel_case(&format!("{start}{}", self.name)) + "CompiledCode"
    }
}

/// A word starts after a sign, at a capital that follows a small letter, and at the last capital before a small one.
fn lower_camel_case(name: &str) -> String {
    let mut camel = String::new();
    for part in name.split(|sign: char| !sign.is_alphanumeric()) {
        let characters: Vec<char> = part.chars().collect();
        for (index, character) in characters.iter().enumerate() {
            let previous_letter = characters[..index].iter().rfind(|earlier| earlier.is_alphabetic());
            let precedes_small = characters.get(index + 1).is_some_and(|next| next.is_lowercase());
            let is_hump =
                character.is_uppercase() && previous_letter.is_some_and(|it| it.is_lowercase() || precedes_small);
            if (index == 0 || is_hump) && !camel.is_empty() {
                camel.extend(character.to_uppercase());
            } else {
                camel.extend(character.to_lowercase());
            }
        }
    }
    camel
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_generated_function_is_named_after_its_contract() {
        for (contract, start) in [
            ("JettonWallet", "jettonWallet"),
            ("NFTItem", "nftItem"),
            ("WalletV5R1", "walletV5r1"),
            ("jetton-wallet.v2", "jettonWalletV2"),
            ("my_DAO", "myDao"),
            ("2fa", "contract2fa"),
        ] {
            let link = Link { name: contract.to_owned(), ..Link::default() };
            assert_eq!(link.function_name(), format!("{start}CompiledCode"));
        }
    }
}
