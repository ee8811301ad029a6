//! The `irisrs` program.

fn main() -> std::process::ExitCode {
    irisrs::project::on_large_stack(irisrs::cli::run)
}
