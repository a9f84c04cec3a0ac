"""Every use of llvmlite to turn LLVM's text into machine code, and to load that."""

import re
import threading
from collections.abc import Iterable
from functools import cache
from typing import Any

import llvmlite.binding as llvm

# All that a kernel may call, beside LLVM's own operations. Python has loaded these with the C library.
_C_LIBRARY = re.compile(r"llvm\..*|exp|log|log1p|pow|sqrt|sin|cos|tanh|floor|fabs|copysign|memcpy|memmove|memset")
_lock = threading.Lock()
_engines: list[Any] = []  # Code lives as long as its engine, and a running kernel may hold its address.


@cache
def _target() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple())


def _machine(optimised: bool) -> Any:
    # No processor is named, so that every machine that shares a home or a cluster can run the code, to the same digits.
    return _target().create_target_machine(opt=2 if optimised else 0, jit=True)


def _parsed(source: str) -> Any:
    module = llvm.parse_assembly(source, llvm.create_context())
    module.triple = llvm.get_process_triple()
    return module


def emit(source: str, *, optimised: bool) -> bytes:
    return bytes(_machine(optimised).emit_object(_parsed(source)))


def emit_alone(source: str, entry: str, symbol: str) -> bytes:
    """Only the function `entry`, renamed as `symbol`, with what it calls. It must need nothing of numba's to run."""
    module = _parsed(source)
    for value in (*module.functions, *module.global_variables):
        if value.name == entry:
            value.name = symbol
        elif not value.is_declaration and not value.name.startswith("llvm."):
            value.linkage = "internal"
    machine = _machine(optimised=True)
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    needed = [value.name for value in (*module.functions, *module.global_variables) if value.is_declaration]
    if foreign := [name for name in needed if not _C_LIBRARY.fullmatch(name)]:
        raise RuntimeError(f"The kernel is not portable. It needs {', '.join(foreign)}.")
    return bytes(machine.emit_object(module))


def load(code: bytes, symbols: Iterable[str]) -> list[int]:
    """The addresses of these functions."""
    with _lock:
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine(optimised=False))
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        _engines.append(engine)
        addresses = [engine.get_function_address(symbol) for symbol in symbols]
    if not all(addresses):
        raise RuntimeError("The machine code lacks a function.")
    return addresses
