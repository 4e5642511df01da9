//! Collects what is written to standard error, which SoPlex does past SCIP's message handler.

use std::fs::File;
use std::io::{self, PipeReader, Read};

/// While it lasts, standard error is a pipe that must be [drained](Self::drain) often.
///
/// If the process aborts or exits meanwhile, its last words still reach the real standard error.
/// There can be one at a time, and only on Unix.
pub struct Diversion {
    pipe: PipeReader,
    original: File,
}

impl Diversion {
    /// Appends what was written since the last call.
    pub fn drain(&mut self, bytes: &mut Vec<u8>) {
        // It ends with an error when the pipe is empty.
        let _ = self.pipe.read_to_end(bytes);
    }

    pub fn original(&self) -> &File {
        &self.original
    }

    #[cfg(not(unix))]
    pub fn begin() -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(unix)]
mod unix {
    use std::ffi::c_int;
    use std::os::fd::{AsFd, AsRawFd};
    use std::sync::Once;
    use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

    use super::*;

    const NONE: c_int = -1;

    /// Global, as standard error is: the descriptors of the current diversion.
    static PIPE: AtomicI32 = AtomicI32::new(NONE);
    static ORIGINAL: AtomicI32 = AtomicI32::new(NONE);

    impl Diversion {
        pub fn begin() -> io::Result<Self> {
            static HOOKS: Once = Once::new();
            let original = File::from(io::stderr().as_fd().try_clone_to_owned()?);
            let (pipe, writer) = io::pipe()?;
            if PIPE.compare_exchange(NONE, pipe.as_raw_fd(), SeqCst, SeqCst).is_err() {
                return Err(io::ErrorKind::ResourceBusy.into());
            }
            ORIGINAL.store(original.as_raw_fd(), SeqCst);
            let diversion = Self { pipe, original };
            // SAFETY: the descriptors are open, and the hooks make only calls that a handler may.
            let has_failed = unsafe {
                HOOKS.call_once(|| {
                    libc::atexit(end);
                    libc::signal(libc::SIGABRT, on_abort as *const () as libc::sighandler_t);
                });
                libc::fcntl(diversion.pipe.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) < 0
                    || libc::dup2(writer.as_raw_fd(), libc::STDERR_FILENO) < 0
            };
            if has_failed { Err(io::Error::last_os_error()) } else { Ok(diversion) }
        }
    }

    impl Drop for Diversion {
        fn drop(&mut self) {
            end();
        }
    }

    /// Gives standard error back, and passes on what nobody has drained.
    extern "C" fn end() {
        let (original, pipe) = (ORIGINAL.swap(NONE, SeqCst), PIPE.swap(NONE, SeqCst));
        if original == NONE {
            return;
        }
        let mut buffer = [0_u8; 1024];
        // SAFETY: the diversion still holds both descriptors, and the buffer has that length.
        unsafe {
            libc::dup2(original, libc::STDERR_FILENO);
            while let count @ 1.. = libc::read(pipe, buffer.as_mut_ptr().cast(), buffer.len()) {
                libc::write(original, buffer.as_ptr().cast(), count.unsigned_abs());
            }
        }
    }

    extern "C" fn on_abort(signal: c_int) {
        end();
        // SAFETY: both calls are allowed in a handler.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }

    #[cfg(test)]
    mod tests {
        use std::io::Write;
        use std::process::Command;

        use super::*;

        #[test]
        fn the_last_words_of_a_process_are_not_lost() {
            const ENDING: &str = "DIVERSION_TEST_ENDING";
            if let Ok(ending) = std::env::var(ENDING) {
                let (mut diversion, mut drained) = (Diversion::begin().unwrap(), Vec::new());
                io::stderr().write_all(b"chatter").unwrap();
                diversion.drain(&mut drained);
                write!(io::stderr(), "last words after {} bytes", drained.len()).unwrap();
                if ending == "abort" { std::process::abort() } else { std::process::exit(9) }
            }
            for ending in ["abort", "exit"] {
                let mut child = Command::new(std::env::current_exe().unwrap());
                let output = child.arg("the_last_words").env(ENDING, ending).output().unwrap();
                assert_eq!(String::from_utf8_lossy(&output.stderr), "last words after 7 bytes");
                assert_eq!(output.status.code(), (ending == "exit").then_some(9));
            }
        }
    }
}
