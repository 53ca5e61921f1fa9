//! Judges bus traffic against a module's sheet.
