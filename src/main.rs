//! The `shogimodan` binary.

fn main() {
    shogimodan::command_line()
}
