//! The `shogimodan` binary. It is a client of the library like any other.

mod cli;

fn main() {
    cli::main()
}
