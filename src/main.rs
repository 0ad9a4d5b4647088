fn main() -> std::process::ExitCode {
    minsum::cli::main()
}
