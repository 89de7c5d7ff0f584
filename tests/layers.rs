//! The order of the layers, and that no modules import one another in a circle. Test code is left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each may import only those before it.
const LAYERS: [&str; 19] = [
    "limits",
    "logic",
    "budget",
    "kernel",
    "program",
    "calculus",
    "stopwatch",
    "syntax",
    "prelude",
    "semantics",
    "entail",
    "justify",
    "tactic",
    "advice",
    "session",
    "render",
    "cli",
    "api",
    "fuzzing",
];

type Module = Vec<String>;

/// The code of each module, without comments and tests.
fn sources() -> BTreeMap<Module, String> {
    fn read(path: &Path, mut module: Module, found: &mut BTreeMap<Module, String>) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["tests", "testing", "soundness", "main"].contains(&name) {
            return;
        }
        module.extend((!["src", "lib", "mod"].contains(&name)).then(|| name.to_owned()));
        if path.is_dir() {
            path.read_dir().unwrap().for_each(|entry| read(&entry.unwrap().path(), module.clone(), found));
        } else if path.extension().is_some_and(|it| it == "rs") {
            let text = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            found.insert(
                module,
                code.lines().filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"),
            );
        }
    }
    let mut found = BTreeMap::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), vec![], &mut found);
    found
}

/// The paths that `code` spells, with `a::{b, c}` as two.
fn paths(code: &str) -> Vec<Vec<&str>> {
    let (mut found, mut path, mut open) = (Vec::new(), Vec::new(), Vec::<Vec<&str>>::new());
    let (mut rest, mut goes_on) = (code.trim_start(), false);
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let (token, after) = rest.split_at(if rest.starts_with("::") { 2 } else { word.max(first.len_utf8()) });
        match token {
            "::" => {}
            "{" if goes_on => open.push(path.clone()),
            _ if word > 0 && goes_on => path.push(token),
            _ => {
                found.extend(Some(std::mem::take(&mut path)).filter(|path| path.len() > 1));
                match token {
                    "}" => drop(open.pop()),
                    "," => path = open.last().cloned().unwrap_or_default(),
                    _ => path.extend((word > 0).then_some(token)),
                }
            }
        }
        goes_on = token == "::" || (["{", ","].contains(&token) && !open.is_empty());
        rest = after.trim_start();
    }
    found
}

/// The full name of what `path` means in `module`.
fn resolve(module: &Module, path: &[&str]) -> Module {
    path.iter().fold(module.clone(), |mut full, part| {
        match *part {
            "crate" => full.clear(),
            "super" => drop(full.pop()),
            "self" => {}
            _ => full.push((*part).to_owned()),
        }
        full
    })
}

/// For each module, the siblings that it or one inside it imports, directly or by a name that their parent imports.
fn imports(sources: &BTreeMap<Module, String>) -> BTreeMap<Module, BTreeSet<Module>> {
    let named: BTreeMap<&Module, Vec<Vec<&str>>> = sources.iter().map(|(module, code)| (module, paths(code))).collect();
    let mut imports: BTreeMap<Module, BTreeSet<Module>> = BTreeMap::new();
    for (module, paths) in &named {
        for target in paths.iter().filter(|path| ["crate", "super"].contains(&path[0])).map(|it| resolve(module, it)) {
            let Some(depth) = module.iter().zip(&target).position(|(ours, theirs)| ours != theirs) else { continue };
            let parent = module[..depth].to_vec();
            let passed_on = named[&parent].iter().filter(|path| path.last() == Some(&target[depth].as_str()));
            let candidates = [target.clone()].into_iter().chain(passed_on.map(|path| resolve(&parent, path)));
            let mut siblings =
                candidates.filter(|it| it.starts_with(&parent)).filter_map(|it| Some(it.get(..=depth)?.to_vec()));
            let sibling = siblings.find(|it| sources.contains_key(it)).filter(|it| *it != module[..=depth]);
            imports.entry(module[..=depth].to_vec()).or_default().extend(sibling);
        }
    }
    imports
}

/// The modules that lead back to themselves.
fn in_circles(imports: &BTreeMap<Module, BTreeSet<Module>>) -> Vec<String> {
    let returns = |start: &&Module| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![*start]);
        while let Some(next) = pending.pop() {
            pending.extend(imports.get(next).into_iter().flatten().filter(|other| seen.insert(*other)));
        }
        seen.contains(start)
    };
    imports.keys().filter(returns).map(|module| module.join("::")).collect()
}

#[test]
fn each_layer_imports_only_earlier_ones() {
    let place = |module: &Module| LAYERS.iter().position(|layer| *layer == module[0]).expect("a layer that is listed");
    let imports = imports(&sources());
    for (layer, used) in imports.iter().filter(|(module, _)| module.len() == 1) {
        assert!(used.iter().all(|other| place(other) < place(layer)), "{layer:?} imports {used:?}");
    }
    assert!(imports[&vec!["calculus".to_owned()]].contains(&vec!["kernel".to_owned()]));
}

#[test]
fn no_modules_import_one_another_in_a_circle() {
    assert_eq!(in_circles(&imports(&sources())), [""; 0]);
}

#[test]
fn a_circle_is_found_through_braces_and_re_exports() {
    let module = |name: &str| name.split_terminator('/').map(str::to_owned).collect();
    let files = [
        ("", "mod a;"),
        ("a", "pub use b::{One, Two};"),
        ("a/b", "use super::{c::{self, Three}};"),
        ("a/c", "mod inner;"),
        ("a/c/inner", "fn f() { crate::a::Two::new() }"),
        ("a/d", "use super::One;"),
    ];
    let sources = files.into_iter().map(|(name, code)| (module(name), code.to_owned())).collect();
    assert_eq!(in_circles(&imports(&sources)), ["a::b", "a::c"]);
}

#[test]
fn only_the_prelude_states_anything_without_proof_or_label() {
    let sources = sources();
    let users = |word: &str| {
        let modules = sources.iter().filter(|(_, code)| code.contains(word));
        modules.map(|(module, _)| module.join("::")).collect::<Vec<_>>()
    };
    assert_eq!(users("postulate("), ["kernel::theory", "prelude"]);
    assert_eq!(users("Postulate"), ["kernel", "kernel::theory", "prelude"]);
    assert_eq!(users("::assumed("), ["entail::external", "entail::shapes", "justify::link", "session::prove"]);
    // The fuzz targets read definitions with it and prove nothing. They are in no other build.
    assert_eq!(users("prelude::assume"), ["fuzzing"]);
    assert!(
        sources.values().flat_map(|code| paths(code)).filter(|it| it.ends_with(&["prelude", "assume"])).count() == 1
    );
}
