//! The Rig trait, with emulated and hardware rigs.
