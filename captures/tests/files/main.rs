//! The readers and writers, on files that are built here byte by byte from the formats' descriptions.

mod build;
mod channels;
mod dialects;
mod properties;
mod refusals;
