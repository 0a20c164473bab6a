//! The JUnit XML that CI services read.

use std::fmt::Write;
use std::time::Duration;

use crate::runner::{TestCase, TestResult};
use crate::support::{escape_markup as escape, style};

/// One `testsuite` for each file. A test without a result did not run.
pub(crate) fn render(tests: &[(&TestCase, Option<&TestResult>)]) -> String {
    let mut xml =
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"fift-test\" {}>\n", totals(tests));
    for suite in tests.chunk_by(|(a, _), (b, _)| a.file.path == b.file.path) {
        let file = escape(&suite[0].0.file.name);
        _ = writeln!(xml, "  <testsuite name=\"{file}\" {}>", totals(suite));
        for (test, result) in suite {
            let name = escape(test.title.as_deref().unwrap_or(&test.file.name)).replace('\n', "&#10;");
            let time = result.map_or(0.0, |result| result.duration.as_secs_f64());
            let place = format!("classname=\"{file}\" file=\"{file}\" line=\"{}\"", test.line);
            _ = writeln!(xml, "    <testcase name=\"{name}\" {place} time=\"{time:.6}\">");
            xml += &result.map_or_else(|| "      <skipped/>\n".to_owned(), outcome);
            xml += "    </testcase>\n";
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn totals(tests: &[(&TestCase, Option<&TestResult>)]) -> String {
    let results = || tests.iter().filter_map(|(_, result)| *result);
    let failures = results().filter(|result| result.failure.is_some()).count();
    let skipped = tests.len() - results().count();
    let time = results().map(|result| result.duration).sum::<Duration>().as_secs_f64();
    format!("tests=\"{}\" failures=\"{failures}\" errors=\"0\" skipped=\"{skipped}\" time=\"{time:.6}\"", tests.len())
}

fn outcome(result: &TestResult) -> String {
    let mut xml = String::new();
    if let Some(failure) = &result.failure {
        let text = style::strip(failure);
        let headline = text.lines().find_map(|line| line.strip_prefix("error: ")).unwrap_or("failed");
        _ = writeln!(xml, "      <failure message=\"{}\">{}</failure>", escape(headline), escape(&text));
    }
    if !result.output.is_empty() {
        _ = writeln!(xml, "      <system-out>{}</system-out>", escape(&style::strip(&result.output)));
    }
    xml
}
