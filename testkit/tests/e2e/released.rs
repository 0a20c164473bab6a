//! What users have stored with a release still opens and passes.

use std::fs;
use std::path::Path;

use crate::project::Project;

const OUTDATED: &str = "in format 1";

fn released() -> Project {
    fn copy(from: &Path, to: &str, project: &Project) {
        for path in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().path()) {
            let name = format!("{to}/{}", path.file_name().unwrap().display());
            if path.is_dir() {
                copy(&path, &name, project);
            } else {
                project.write(&name, fs::read(path).unwrap());
            }
        }
    }

    let project = Project::new();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/format-1"), ".", &project);
    project
}

fn stored(project: &Project) -> Vec<String> {
    project.list("snapshots").iter().map(|name| project.read(&format!("snapshots/{name}"))).collect()
}

#[test]
fn snapshots_of_format_1_pass_untouched_with_one_note_until_they_are_updated() {
    let project = released();
    let before = stored(&project);
    let ran = project.run(&[]).success().stdout_has(&format!("{} snapshots {OUTDATED}", before.len()));
    assert_eq!((ran.stdout.matches("note:").count(), &stored(&project)), (1, &before));

    project.run(&["--update"]).success().stdout_has(&format!("{} snapshots updated", before.len()));
    assert!(stored(&project).iter().all(|snapshot| snapshot.contains("snapshot format 2")));
    project.run_in_ci(&[]).success().stdout_lacks(OUTDATED);
}

#[test]
fn they_catch_and_tolerate_what_they_did() {
    let project = released();
    project.edit("payer.fif", "<{", "<{ NOP");
    project.run(&["bodies"]).failure().stdout_has("only gas changed");
    project.run(&["bodies", "--gas-tolerance", "5"]).success();

    project.edit("payer.fif", "10000000", "20000000");
    project.run(&["bodies", "--gas-tolerance", "5"]).failure().stdout_has("behaviour changed").stdout_lacks("checksum");
    project.run(&["accept"]).success();
    assert!(project.snapshot("chain__bodies").contains("checksum: "));
}

#[test]
fn an_op_that_has_gained_a_name_from_an_abi_is_no_change() {
    let project = released();
    let abi = r#"{"name": "payer", "types": [{"name": "Transfer", "header": 260734629, "fields": []}], "receivers": [], "getters": [], "errors": {}}"#;
    project.write("payer.abi", abi).run_in_ci(&["bodies"]).success();
    project.run(&["bodies", "--update"]).success();
    assert!(project.snapshot("chain__bodies").contains("alice -> bob Transfer:"));
}

#[test]
fn a_saved_failure_is_tried_first() {
    let project = released();
    project
        .edit("values.test.fif", "1000 <", "600 <")
        .run(&["once failed"])
        .failure()
        .stdout_has("a saved case failed again");
}
