//! Reads files as they are at a git revision.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;

use crate::support::error::{Error, Result};

/// The commit that `revision` names in the repository around `folder`.
pub(super) fn resolve(folder: &Path, revision: &str) -> Result<String> {
    let commit = format!("{revision}^{{commit}}");
    let output = git(folder).args(["rev-parse", "--verify", "--quiet", "--end-of-options", &commit]).output();
    let output = output.map_err(cannot_run)?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned());
    }
    let cause = match String::from_utf8_lossy(&output.stderr).trim() {
        "" => "git knows no such revision (a shallow clone may lack it)".to_owned(),
        said => said.to_owned(),
    };
    Err(Error::Invalid(format!("cannot compare with `{revision}`: {cause}")))
}

/// The top folder of the repository around `folder`.
pub(super) fn root(folder: &Path) -> Result<PathBuf> {
    Ok(said(git(folder).args(["rev-parse", "--show-toplevel"]))?.trim_end_matches(['\r', '\n']).into())
}

/// The files below `folder` at `commit`, but for those with a line break in their path.
pub(super) fn list(folder: &Path, commit: &str) -> Result<Vec<String>> {
    let listing = said(git(folder).args(["ls-tree", "-r", "-z", "--name-only", commit]))?;
    Ok(listing.split_terminator('\0').filter(|path| !path.contains('\n')).map(str::to_owned).collect())
}

fn said(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(cannot_run)?;
    if !output.status.success() {
        return Err(Error::Invalid(format!("git failed: {}", String::from_utf8_lossy(&output.stderr).trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The content at `commit` of each of `paths`, which start at `folder` and hold no line break.
pub(super) fn read(folder: &Path, commit: &str, paths: &[String]) -> Result<Vec<Option<Vec<u8>>>> {
    let mut command = git(folder);
    let mut child = command
        .args(["cat-file", "--batch"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .map_err(cannot_run)?;
    let requests: String = paths.iter().map(|path| format!("{commit}:./{path}\n")).collect();
    let contents = child.stdin.take().zip(child.stdout.take()).map(|(mut stdin, stdout)| {
        // Written from a thread, since git answers as it reads and either pipe can fill.
        thread::spawn(move || stdin.write_all(requests.as_bytes()));
        let mut replies = BufReader::new(stdout);
        paths.iter().map(|_| read_reply(&mut replies)).collect()
    });
    child.wait().map_err(cannot_run)?;
    contents.unwrap_or(Err(io::ErrorKind::BrokenPipe.into())).map_err(cannot_run)
}

/// A reply is `NAME missing`, or `HASH TYPE SIZE` with the content and a line end after it.
fn read_reply(replies: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut head = String::new();
    if replies.read_line(&mut head)? == 0 {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    let Some(size) = head.split_whitespace().last().and_then(|size| size.parse::<u64>().ok()) else { return Ok(None) };
    let mut content = Vec::new();
    replies.take(size + 1).read_to_end(&mut content)?;
    content.pop();
    Ok(Some(content))
}

fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder);
    command
}

fn cannot_run(cause: io::Error) -> Error {
    Error::Invalid(format!("cannot run git: {cause}"))
}
