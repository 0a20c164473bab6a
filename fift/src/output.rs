//! Where a script's output goes.

use std::io::{self, Write};

use crate::limits::Limit;
use crate::{Error, ErrorKind, Interpreter, Result};

impl Interpreter {
    /// Sends all further output to `sink`, which should do its own buffering. Until then output is captured.
    pub fn set_output(&mut self, sink: Box<dyn Write>) {
        self.output.sink = Some(sink);
    }

    /// Takes the output captured so far.
    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.output.captured)
    }

    /// Writes to the script's output.
    pub fn print(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        let text = text.as_ref();
        if let Some(sink) = &mut self.output.sink {
            return sink.write_all(text).map_err(write_failed);
        }
        self.limits.check(Limit::Output, self.output.captured.len() + text.len())?;
        self.output.captured.extend_from_slice(text);
        Ok(())
    }

    /// Flushes the sink given to [`Self::set_output`].
    pub fn flush(&mut self) -> Result<()> {
        self.output.sink.as_mut().map_or(Ok(()), |sink| sink.flush().map_err(write_failed))
    }
}

#[derive(Default)]
pub(crate) struct Output {
    captured: Vec<u8>,
    sink: Option<Box<dyn Write>>,
}

fn write_failed(error: io::Error) -> Error {
    let kind = if error.kind() == io::ErrorKind::BrokenPipe { ErrorKind::ClosedOutput } else { ErrorKind::Failure };
    Error::of_kind(kind, format!("cannot write the output: {error}"))
}
