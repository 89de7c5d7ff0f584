//! `refine export`, as a process. Each format's own tests are in `src/render/export/tests/`.

use std::path::Path;

use assert_cmd::Command;

const FORMATS: [&str; 4] = ["html", "latex", "c", "ref"];
const PUSH: &str = "// Push\nspec push(v) h : [list(h, L), list(h, v :: L)]\nassign h := cons(v, h)\nqed\n";

/// The exit code, standard output and standard error.
fn refine(folder: &Path, arguments: &str, input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_refine"));
    let output = command.current_dir(folder).args(arguments.split(' ')).write_stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

#[test]
fn a_script_its_saved_session_and_standard_input_export_alike() {
    let folder = folder_with(&[("push.ref", PUSH)]);
    assert_eq!(refine(folder.path(), "check push.ref --save push.ron", "").0, 0);
    for format in FORMATS {
        let export = |rest: &str| refine(folder.path(), &format!("export --to {format} {rest}"), PUSH);
        let (code, text, errors) = export("push.ref");
        assert!(code == 0 && text.contains("push") && errors.is_empty(), "{errors}");
        assert_eq!([export("push.ron").1, export("-").1, export("push.ref -o -").1], [&*text; 3]);
        assert_eq!(export("push.ref -o out"), (0, String::new(), String::new()));
        assert_eq!(std::fs::read_to_string(folder.path().join("out")).unwrap(), text);
    }
}

#[test]
fn an_unfinished_derivation_is_written_and_exits_3() {
    for format in FORMATS {
        let (code, text, errors) =
            refine(Path::new("."), &format!("export - --to {format}"), "spec one x : [true, x = 1]");
        assert!(code == 3 && text.contains("one") && errors.contains("incomplete"), "{format}: {errors}");
    }
}

#[test]
fn a_script_that_is_not_exported_leaves_the_output_as_it_was() {
    let folder = folder_with(&[("out", "earlier"), ("wrong.ref", "check true |- false"), ("bad.ref", "spec (")]);
    for format in FORMATS {
        for (file, expected) in [("wrong.ref", 1), ("bad.ref", 2), ("missing.ref", 2)] {
            if (file, format) == ("wrong.ref", "html") {
                continue;
            }
            let (code, text, errors) = refine(folder.path(), &format!("export {file} --to {format} -o out"), "");
            assert!(code == expected && text.is_empty() && errors.contains(file), "{errors}");
        }
    }
    assert_eq!(std::fs::read_to_string(folder.path().join("out")).unwrap(), "earlier");
}

#[test]
fn an_import_is_written_out_and_no_input_is_overwritten() {
    let main = "import \"push.ref\"\nspec one h : [list(h, []), list(h, [1])]\ncall push(1, h)\nqed\n";
    let folder = folder_with(&[("push.ref", PUSH), ("main.ref", main)]);
    let export = |rest: &str| refine(folder.path(), &format!("export main.ref --to {rest}"), "");
    assert!(export("c").1.contains("void ref_push(num v, num *h) {"));
    assert_eq!(refine(Path::new("."), "check -", &export("ref").1).0, 0);
    for (name, text) in [("main.ref", main), ("./push.ref", PUSH)] {
        let (code, _, errors) = export(&format!("ref -o {name}"));
        assert!(code == 2 && errors.contains("is an input"), "{errors}");
        assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
}

#[test]
fn what_cannot_be_written_is_an_error() {
    let folder = folder_with(&[]);
    for (options, input, message) in [("c", "check true |- true", "no `spec`"), ("c -o no/out", PUSH, "cannot write")] {
        let (code, _, errors) = refine(folder.path(), &format!("export - --to {options}"), input);
        assert!(code == 2 && errors.contains(message), "{errors}");
    }
}
