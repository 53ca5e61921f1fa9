//! Safe wrappers around the few libsigrok calls that we need.
//!
//! The process does one job and exits, so what libsigrok allocates is mostly left to the system to free.
#![expect(unsafe_code, reason = "libsigrok is a C library")]

mod abi;
mod device;
mod files;
mod session;
mod value;

use std::ffi::{CStr, CString, c_char, c_int};
use std::marker::PhantomData;
use std::ptr;

use glib_sys::GSList;
use sigrok_sys as sr;

pub use device::{Channel, Device};
pub use files::{convert, input_formats};
pub use session::Session;

use crate::Error;

/// The initialised library.
pub struct Library {
    context: *mut sr::Struct_sr_context,
}

impl Library {
    pub fn start() -> Result<Self, Error> {
        let mut context = ptr::null_mut();
        // SAFETY: the argument points at a live pointer.
        check("start libsigrok", unsafe { sr::sr_init(&raw mut context) })?;
        Ok(Self { context })
    }
}

/// Something that libsigrok owns for as long as the library is in use.
type Owned<'library> = PhantomData<&'library Library>;

/// Turns a libsigrok status into an error that says what was being attempted.
fn check(attempt: impl Into<String>, status: c_int) -> Result<(), Error> {
    if status == 0 {
        return Ok(());
    }
    // SAFETY: `sr_strerror` returns a static string for any code.
    Err(Error::Library { attempt: attempt.into(), cause: unsafe { text(sr::sr_strerror(status)) } })
}

fn c_string(text: impl Into<Vec<u8>>) -> Result<CString, Error> {
    CString::new(text).map_err(|_| Error::Usage("a name or value holds a NUL byte".into()))
}

/// # Safety
/// `string` is null or ends in a NUL.
unsafe fn text(string: *const c_char) -> String {
    if string.is_null() { String::new() } else { unsafe { CStr::from_ptr(string) }.to_string_lossy().into() }
}

/// # Safety
/// `list` is null or a valid list.
unsafe fn list_items<T>(mut list: *const GSList) -> Vec<*mut T> {
    let mut items = Vec::new();
    while let Some(link) = unsafe { list.as_ref() } {
        items.push(link.data.cast());
        list = link.next;
    }
    items
}

/// # Safety
/// `array` is null or ends in a null pointer.
unsafe fn array_items<T>(array: *const *const T) -> Vec<*const T> {
    if array.is_null() {
        return Vec::new();
    }
    (0..).map(|index| unsafe { *array.add(index) }).take_while(|item| !item.is_null()).collect()
}
