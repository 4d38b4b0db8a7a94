//! Programs that were written against commit 29e9be5, and use all the public items that it added.
//!
//! **Never edit these files**, for the same reason as those of the first release.

mod programs;
mod signatures;
