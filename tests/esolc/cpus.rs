//! Every form of the kernels gives the same bytes, and an executable runs on the oldest CPU.

use crate::engines::{Engine, engines};
use crate::runners::{find_tool, skip};
use crate::support::{Folder, Ran, example};

fn workloads() -> [String; 3] {
    ["mirror.cw", "../benches/workloads/maze.cw", "../benches/workloads/every-other-bit.cw"]
        .map(example)
}

fn input() -> Vec<u8> {
    (0..150_001u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 25) as u8).collect()
}

const LIMIT: &str = "--max-output=200001";

fn expected(folder: &Folder, program: &str) -> Vec<u8> {
    Ran::of(Engine::Run("--interpret").command(folder, &[program, LIMIT]), &input())
        .expect(124, "--max-output")
        .stdout
}

#[test]
fn every_path_that_this_machine_has_gives_the_same_bytes() {
    let folder = Folder::new();
    for program in workloads() {
        let expected = expected(&folder, &program);
        for (engine, limit) in engines()
            .skip(3)
            .flat_map(|engine| ["", "avx2", "baseline"].map(|limit| (engine, limit)))
        {
            let mut command = engine.command(&folder, &[&program, LIMIT]);
            command.env("ESOLC_CPU", limit);
            assert!(Ran::of(command, &input()).stdout == expected, "{program} {engine:?} {limit}");
        }
    }
}

#[test]
fn an_executable_finds_out_what_its_cpu_has() {
    let (folder, qemu) = (Folder::new(), find_tool("qemu-x86_64"));
    for program in workloads() {
        let (built, executable) = folder.build("x86_64", &[&program]);
        let Some(qemu) = qemu.as_ref().filter(|_| built.code == Some(0)) else {
            return skip("older x86-64 CPUs");
        };
        for cpu in ["qemu64", "SandyBridge", "Haswell"] {
            let command = folder.command(qemu, &["-cpu", cpu, executable.to_str().unwrap(), LIMIT]);
            assert!(
                Ran::of(command, &input()).stdout == expected(&folder, &program),
                "{program} {cpu}"
            );
        }
    }
}

#[test]
fn the_timer_ticks_under_an_emulator() {
    let folder = Folder::new();
    let (built, executable) = folder.build("x86_64", &["-O1", "--lang=ul", "-e", "(a)S(:^):^"]);
    let Some(qemu) = find_tool("qemu-x86_64").filter(|_| built.code == Some(0)) else {
        return skip("the timer under qemu-x86_64");
    };
    let command = folder.command(&qemu, &[executable.to_str().unwrap(), "--timeout=0.1"]);
    assert_eq!(Ran::of(command, b"").expect(124, "--timeout").stdout, b"a");
}
