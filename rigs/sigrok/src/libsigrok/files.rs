//! libsigrok's input formats, converted to its own session file.

use std::ffi::{CStr, CString};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::ptr;

use glib_sys as glib;
use lcdconform_base::did_you_mean;
use sigrok_sys as sr;

use super::session::logic;
use super::value::{Kind, variant};
use super::{Library, Session, array_items, c_string, check, text};
use crate::{Error, Setting};

/// Some formats want their whole header in the first piece.
const PIECE: u64 = 4 << 20;

/// A kind of file that libsigrok reads.
pub struct InputFormat {
    pub id: String,
    pub description: String,
    module: *const sr::Struct_sr_input_module,
}

pub fn input_formats() -> Vec<InputFormat> {
    // SAFETY: the list ends in a null pointer, and its modules are static.
    unsafe {
        let describe = |module| InputFormat {
            id: text(sr::sr_input_id_get(module)),
            description: text(sr::sr_input_description_get(module)),
            module,
        };
        array_items(sr::sr_input_list()).into_iter().map(describe).collect()
    }
}

impl InputFormat {
    /// Each option's name and kind.
    pub fn options(&self) -> Vec<(String, Option<Kind>)> {
        // SAFETY: the list is null or ends in a null pointer, and each option has a default.
        unsafe {
            let options = array_items(sr::sr_input_options_get(self.module)).into_iter();
            options
                .map(|option| {
                    let kind = Kind::of_type_string(&text(glib::g_variant_get_type_string((*option).def)));
                    (text((*option).id), kind)
                })
                .collect()
        }
    }

    fn reader(&self, settings: &[Setting]) -> Result<*const sr::Struct_sr_input, Error> {
        let options = self.options();
        // SAFETY: the table's keys are strings that are never freed.
        let table = unsafe { glib::g_hash_table_new(Some(glib::g_str_hash), Some(glib::g_str_equal)) };
        for setting in settings {
            let Some((_, kind)) = options.iter().find(|(name, _)| *name == setting.name) else {
                let hint = did_you_mean(&setting.name, options.iter().map(|(name, _)| name.as_str()));
                return Err(Error::Usage(format!(
                    "{} files have no option `{}`.{hint}",
                    self.id, setting.name
                )));
            };
            let (name, value) = (c_string(setting.name.as_str())?.into_raw(), variant(setting, *kind)?);
            // SAFETY: as above.
            unsafe { glib::g_hash_table_insert(table, name.cast(), value.cast()) };
        }
        // SAFETY: the module is static and the table is valid.
        let reader = unsafe { sr::sr_input_new(self.module, table) };
        if reader.is_null() {
            return Err(Error::Usage(format!("libsigrok's {} reader refuses these options", self.id)));
        }
        Ok(reader)
    }
}

fn c_path(path: &Path) -> Result<CString, Error> {
    c_string(path.as_os_str().as_encoded_bytes())
}

fn reader(
    path: &Path,
    format: Option<&str>,
    settings: &[Setting],
) -> Result<*const sr::Struct_sr_input, Error> {
    let formats = input_formats();
    let Some(id) = format else {
        let mut reader = ptr::null();
        // SAFETY: the path is a string, and the reader is written only on success.
        unsafe { sr::sr_input_scan_file(c_path(path)?.as_ptr(), &raw mut reader) };
        return if reader.is_null() { Err(Error::UnknownFormat(path.into())) } else { Ok(reader) };
    };
    let format = formats.iter().find(|format| format.id == id).ok_or_else(|| {
        let hint = did_you_mean(id, formats.iter().map(|format| format.id.as_str()));
        Error::Usage(format!(
            "libsigrok has no input format `{id}`; `lcdconform-sigrok formats` lists them.{hint}"
        ))
    })?;
    format.reader(settings)
}

/// Reads `from`, in `format` or else the one that libsigrok recognises, and writes the session file `to`.
pub fn convert(
    library: &Library,
    from: &Path,
    format: Option<&str>,
    settings: &[Setting],
    to: &Path,
) -> Result<(), Error> {
    let unreadable = |source| Error::File { path: from.into(), source };
    let file = File::open(from).map_err(unreadable)?;
    let reader = reader(from, format, settings)?;
    let session = Session::new(library)?;
    let mut writer = SessionFile { path: &c_path(to)?, output: ptr::null(), has_samples: false, status: 0 };
    let attempt = format!("read {}", from.display());
    session.feeding(&mut |device, packet| writer.write(device, packet), || {
        let (mut piece, mut in_session) = (Vec::new(), false);
        loop {
            piece.clear();
            let length = (&file).take(PIECE).read_to_end(&mut piece).map_err(unreadable)?;
            // SAFETY: the reader and the session are live, and the string copies `length` bytes.
            unsafe {
                if length == 0 {
                    return if in_session { check(&attempt, sr::sr_input_end(reader)) } else { Ok(()) };
                }
                let string = glib::g_string_new_len(piece.as_ptr().cast(), length as isize);
                let status = sr::sr_input_send(reader, string);
                glib::g_string_free(string, glib::GTRUE);
                check(&attempt, status)?;
                // A reader has a device, and sends packets, only once it has seen the header.
                let device = sr::sr_input_dev_inst_get(reader);
                if !in_session && !device.is_null() {
                    check(&attempt, sr::sr_session_dev_add(session.handle, device))?;
                    in_session = true;
                }
            }
        }
    })?;
    check("write the session file", writer.status)?;
    if !writer.has_samples {
        return Err(Error::NoSamples(from.into()));
    }
    // SAFETY: samples were written, so the output exists.
    check("finish the session file", unsafe { sr::sr_output_free(writer.output) })
}

struct SessionFile<'a> {
    path: &'a CStr,
    output: *const sr::Struct_sr_output,
    has_samples: bool,
    /// The first failure.
    status: i32,
}

impl SessionFile<'_> {
    fn write(&mut self, device: *const sr::Struct_sr_dev_inst, packet: &sr::Struct_sr_datafeed_packet) {
        const SR_ERR: i32 = -1;
        if self.status != 0 {
            return;
        }
        // SAFETY: the device and the packet come from the session, and `srzip` returns no text to free.
        unsafe {
            if self.output.is_null() {
                let module = sr::sr_output_find(c"srzip".as_ptr().cast_mut());
                self.output = sr::sr_output_new(module, ptr::null_mut(), device, self.path.as_ptr());
            }
            let mut text = ptr::null_mut();
            self.status = if self.output.is_null() {
                SR_ERR
            } else {
                sr::sr_output_send(self.output, packet, &raw mut text)
            };
        }
        self.has_samples |= logic(packet).is_some();
    }
}
