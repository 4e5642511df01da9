//! Standard output, which SCIP, its libraries and the runner share.

use std::io::{self, Write};

use crate::runner::messages::error::{RunError, cannot_write};

/// Unlike `print!`, it reports a closed pipe or a full disk.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), RunError> {
    write_flushed(io::stdout(), text.as_ref())
}

fn write_flushed(mut stream: impl Write, bytes: &[u8]) -> Result<(), RunError> {
    let written = stream.write_all(bytes).and_then(|()| stream.flush());
    written.map_err(|error| cannot_write("to standard output", error))
}

/// Standard output, kept for one document. Whatever else is printed goes to standard error.
pub struct Reserved {
    #[cfg(unix)]
    stream: std::fs::File,
}

#[cfg(unix)]
impl Reserved {
    /// Whether SCIP's log moves to standard error. If not, it must be switched off.
    pub const DIVERTS_LOG: bool = true;

    /// Works on the descriptor, because Ipopt and concurrent copies bypass SCIP's message handler.
    pub fn new() -> Result<Self, RunError> {
        use std::os::fd::AsFd;
        let divert = || -> io::Result<Self> {
            let stream = io::stdout().as_fd().try_clone_to_owned()?.into();
            rustix::stdio::dup2_stdout(io::stderr())?;
            Ok(Self { stream })
        };
        divert().map_err(|error| cannot_write("to standard output", error))
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), RunError> {
        write_flushed(&self.stream, bytes)
    }
}

#[cfg(not(unix))]
impl Reserved {
    /// Whether SCIP's log moves to standard error. If not, it must be switched off.
    pub const DIVERTS_LOG: bool = false;

    pub fn new() -> Result<Self, RunError> {
        Ok(Self {})
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), RunError> {
        write_flushed(io::stdout(), bytes)
    }
}

/// Whether standard output is a pipe that nobody reads any more.
#[cfg(unix)]
pub fn is_closed(reserved: Option<&Reserved>) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use std::os::fd::AsFd;
    let stream = reserved.map_or(rustix::stdio::stdout(), |reserved| reserved.stream.as_fd());
    let mut watched = [PollFd::new(&stream, PollFlags::empty())];
    poll(&mut watched, Some(&Timespec::default())).is_ok()
        && watched[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

#[cfg(not(unix))]
pub fn is_closed(_reserved: Option<&Reserved>) -> bool {
    false
}

/// Gives whoever reads standard error through a pipe a moment to catch up.
pub fn wait_until_errors_are_read() {
    #[cfg(unix)]
    for _ in 0..100 {
        match rustix::io::ioctl_fionread(io::stderr()) {
            Ok(1..) => std::thread::sleep(std::time::Duration::from_millis(5)),
            _ => break,
        }
    }
}
