//! The `pairlane` command. Its code is in the library, so that the Python package can hold it too.

#[global_allocator]
static ALLOCATOR: pairlane::internals::Allocator = pairlane::internals::Allocator;

fn main() {
    pairlane::internals::command(std::env::args_os().collect())
}
