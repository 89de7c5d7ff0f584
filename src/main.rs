fn main() -> std::process::ExitCode {
    refine::main()
}
