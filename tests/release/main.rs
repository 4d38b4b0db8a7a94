//! Programs that were written against version 0.1.0 and use all of its public items.
//!
//! **Never edit these files.** If they stop compiling or passing, so do users' programs. Items that
//! a later release adds get files of their own.

mod programs;
mod second;
mod signatures;
