//! Functions that give each point of a cloud its value.
