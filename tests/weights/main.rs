//! General weights on every back end, against the plain table and `bio`.

mod affine;
mod capped;
#[path = "../common/mod.rs"]
mod common;
mod linear;
mod local;
mod support;
