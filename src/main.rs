fn main() -> std::process::ExitCode {
    psicert::cli::main()
}
