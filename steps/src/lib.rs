//! Step definitions, planning and the run record.
