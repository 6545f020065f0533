fn main() -> std::process::ExitCode {
    duebook::main()
}
