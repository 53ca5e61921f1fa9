//! A session, which carries packets from a device or a file to our callback.

use std::ffi::c_void;
use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::{ptr, slice};

use sigrok_sys as sr;

use super::{Device, Library, Owned, abi, check};
use crate::Error;

/// Where a session's packets go.
pub(super) type Receiver<'a> =
    &'a mut dyn FnMut(*const sr::Struct_sr_dev_inst, &sr::Struct_sr_datafeed_packet);

pub struct Session<'library> {
    pub(super) handle: *mut sr::Struct_sr_session,
    library: Owned<'library>,
}

impl<'library> Session<'library> {
    pub fn new(library: &'library Library) -> Result<Self, Error> {
        let mut handle = ptr::null_mut();
        // SAFETY: the context is live.
        check("start a session", unsafe { sr::sr_session_new(library.context, &raw mut handle) })?;
        Ok(Self { handle, library: PhantomData })
    }

    /// Acquires until the analyzer stops or `samples` breaks. `armed` is called once it has started.
    /// `samples` is given raw bytes, which can end in the middle of a sample, and the size of a sample.
    pub fn acquire(
        &self,
        device: &Device<'_>,
        armed: impl FnOnce(),
        mut samples: impl FnMut(&[u8], usize) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let mut stopping = false;
        let mut receiver = |_, packet: &sr::Struct_sr_datafeed_packet| {
            if let Some((bytes, size)) = logic(packet).filter(|_| !stopping)
                && samples(bytes, size).is_break()
            {
                stopping = true;
                self.stop_soon();
            }
        };
        // SAFETY: the session and the device are live.
        self.feeding(&mut receiver, || unsafe {
            check("use the analyzer", sr::sr_session_dev_add(self.handle, device.instance))?;
            check("start the acquisition", sr::sr_session_start(self.handle))?;
            armed();
            check("acquire", sr::sr_session_run(self.handle))
        })
    }

    /// Stops from the main loop. Stopping inside a driver's callback would pull its buffers from under it.
    fn stop_soon(&self) {
        struct Handle(*mut sr::Struct_sr_session);
        // SAFETY: `sr_session_stop` is documented as safe from any thread, and the session is never freed.
        unsafe impl Send for Handle {}
        let handle = Handle(self.handle);
        std::thread::spawn(move || {
            let handle = handle;
            // SAFETY: as above.
            unsafe { sr::sr_session_stop(handle.0) }
        });
    }

    /// Does `work`, during which packets go to `receiver`.
    pub(super) fn feeding(
        &self,
        mut receiver: Receiver<'_>,
        work: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        unsafe extern "C" fn forward(
            device: *const sr::Struct_sr_dev_inst,
            packet: *const sr::Struct_sr_datafeed_packet,
            receiver: *mut c_void,
        ) {
            // SAFETY: `feeding` keeps the receiver alive while this callback is registered.
            unsafe { (*receiver.cast::<Receiver<'_>>())(device, &*packet) }
        }
        // SAFETY: the callback is removed before `receiver` goes out of scope.
        let added = unsafe {
            sr::sr_session_datafeed_callback_add(self.handle, Some(forward), (&raw mut receiver).cast())
        };
        let outcome = check("receive samples", added).and_then(|()| work());
        // SAFETY: the session is live.
        unsafe { sr::sr_session_datafeed_callback_remove_all(self.handle) };
        outcome
    }
}

/// The bytes of a packet of logic samples, and the size of one sample.
pub(super) fn logic(packet: &sr::Struct_sr_datafeed_packet) -> Option<(&[u8], usize)> {
    if packet._type != abi::SR_DF_LOGIC {
        return None;
    }
    // SAFETY: a logic packet's payload has this type, and `length` bytes of data.
    unsafe {
        let logic = &*packet.payload.cast::<sr::Struct_sr_datafeed_logic>();
        (logic.length > 0 && logic.unitsize > 0)
            .then(|| (slice::from_raw_parts(logic.data.cast(), logic.length as usize), logic.unitsize.into()))
    }
}
