//! The command line.

fn main() -> std::process::ExitCode {
    picamarc::main()
}
