//! A state folder: the log, its checkpoints, and the engine that writes them.
