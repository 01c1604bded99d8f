#[global_allocator]
static ALLOCATOR: esolc::Allocator = esolc::Allocator;

fn main() -> std::process::ExitCode {
    esolc::run_command_line()
}
