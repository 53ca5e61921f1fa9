//! Options, from the text that users write to the typed values that libsigrok takes.

use std::ffi::c_int;

use glib_sys::{self as glib, GVariant};

use super::{abi, c_string};
use crate::{Error, Setting};

/// The types that an option can be given in.
#[derive(Debug, Clone, Copy)]
pub enum Kind {
    Text,
    Switch,
    Int32,
    Uint32,
    Uint64,
    Number,
    Range,
}

impl Kind {
    /// The kind of a driver's option.
    pub fn of_datatype(datatype: c_int) -> Option<Self> {
        Some(match datatype {
            abi::SR_T_STRING => Self::Text,
            abi::SR_T_BOOL => Self::Switch,
            abi::SR_T_INT32 => Self::Int32,
            abi::SR_T_UINT64 => Self::Uint64,
            abi::SR_T_FLOAT => Self::Number,
            abi::SR_T_DOUBLE_RANGE => Self::Range,
            _ => return None,
        })
    }

    /// The kind of an input format's option, by the GVariant type of its default.
    pub fn of_type_string(type_string: &str) -> Option<Self> {
        Some(match type_string {
            "s" => Self::Text,
            "b" => Self::Switch,
            "i" => Self::Int32,
            "u" => Self::Uint32,
            "t" => Self::Uint64,
            "d" => Self::Number,
            _ => return None,
        })
    }

    fn example(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Switch => "true or false",
            Self::Int32 | Self::Uint32 | Self::Uint64 => "a whole number",
            Self::Number => "a number",
            Self::Range => "a range such as 1.4-1.4",
        }
    }
}

/// The setting's value, with a reference that is never given up.
pub fn variant(setting: &Setting, kind: Option<Kind>) -> Result<*mut GVariant, Error> {
    let Setting { name, value } = setting;
    let kind =
        kind.ok_or_else(|| Error::Usage(format!("the option `{name}` has a type that cannot be set here")))?;
    let string = c_string(value.as_str())?;
    // SAFETY: the constructors copy their arguments.
    let made = unsafe {
        match kind {
            Kind::Text => Some(glib::g_variant_new_string(string.as_ptr())),
            Kind::Switch => value.parse::<bool>().ok().map(|on| glib::g_variant_new_boolean(on.into())),
            Kind::Int32 => value.parse().ok().map(|number| glib::g_variant_new_int32(number)),
            Kind::Uint32 => value.parse().ok().map(|number| glib::g_variant_new_uint32(number)),
            Kind::Uint64 => value.parse().ok().map(|number| glib::g_variant_new_uint64(number)),
            Kind::Number => value.parse().ok().map(|number| glib::g_variant_new_double(number)),
            Kind::Range => value.split_once('-').and_then(|(low, high)| {
                let mut ends =
                    [low.parse().ok()?, high.parse().ok()?].map(|end| glib::g_variant_new_double(end));
                Some(glib::g_variant_new_tuple(ends.as_mut_ptr(), ends.len()))
            }),
        }
        .map(|made| glib::g_variant_ref_sink(made))
    };
    made.ok_or_else(|| Error::Usage(format!("the option `{name}` takes {}, not `{value}`", kind.example())))
}
