//! Errors and panics, as a code and a message for the thread.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use pairlane::options::Mistake;
use pairlane::{Error, ErrorKind};

const OK: c_int = 0;
pub const ARGUMENT: c_int = 1;
const SETTINGS: c_int = 2;
const SEQUENCE: c_int = 3;
pub const INTERNAL: c_int = 4;

thread_local!(static MESSAGE: RefCell<Option<CString>> = const { RefCell::new(None) });

pub struct Failure {
    code: c_int,
    message: String,
}

impl Failure {
    pub fn new(code: c_int, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::new(if let ErrorKind::Sequence(..) = error.kind() { SEQUENCE } else { SETTINGS }, error.to_string())
    }
}

impl From<Mistake> for Failure {
    fn from(mistake: Mistake) -> Self {
        Self::new(SETTINGS, mistake.with_keywords())
    }
}

/// The code of `call`. No panic gets past this.
pub fn guard(call: impl FnOnce() -> Result<(), Failure>) -> c_int {
    let outcome = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Failure::new(INTERNAL, format!("a bug in pairlane: {}", cause.unwrap_or("no cause was given"))))
    });
    let Err(Failure { code, message }) = outcome else { return OK };
    // A thread that is ending has no place for the message any more.
    let _ = MESSAGE.try_with(|last| last.replace(CString::new(message).ok()));
    code
}

pub fn last_message() -> *const c_char {
    MESSAGE
        .try_with(|last| last.borrow().as_deref().map(|message| message.as_ptr()))
        .ok()
        .flatten()
        .unwrap_or(c"".as_ptr())
}
