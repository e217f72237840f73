//! The `pairlane` command. Its code is in the library, so that the Python package can hold it too.

fn main() {
    pairlane::internals::command(std::env::args_os().collect())
}
