#!/usr/bin/env python3
"""Runs a module in Wasmtime, with no access to files. It needs `pip install wasmtime`.

Usage: wasmtime_host.py MODULE [ARGUMENT...]. The compiled code is kept beside the module, so that
only the first run waits for it.
"""

import sys
from pathlib import Path

import wasmtime


def main() -> int:
    engine, source = wasmtime.Engine(), Path(sys.argv[1])
    compiled = source.with_suffix(".cwasm")
    if not compiled.exists() or compiled.stat().st_mtime_ns <= source.stat().st_mtime_ns:
        compiled.unlink(missing_ok=True)
        compiled.write_bytes(wasmtime.Module.from_file(engine, source).serialize())
    system, linker, store = wasmtime.WasiConfig(), wasmtime.Linker(engine), wasmtime.Store(engine)
    system.argv = sys.argv[1:]
    system.inherit_stdin()
    system.inherit_stdout()
    system.inherit_stderr()
    store.set_wasi(system)
    linker.define_wasi()
    instance = linker.instantiate(store, wasmtime.Module.deserialize_file(engine, str(compiled)))
    try:
        instance.exports(store)["_start"](store)
    except wasmtime.ExitTrap as ending:
        return ending.code
    return 0


if __name__ == "__main__":
    sys.exit(main())
