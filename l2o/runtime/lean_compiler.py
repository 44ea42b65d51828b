"""Compiling kernels with less of LLVM's work done twice.

Numba optimises each function three times and makes machine code of it, and then does all that
again in each function that calls it. Here a function that only kernels call is just tidied, and
each kernel is optimised once, with all that it calls but other kernels.

This leans on Numba's internals. Where they have changed, Numba's own way is used.
"""

from functools import cache
from typing import Any, NamedTuple

from llvmlite.binding import parse_assembly, parse_bitcode
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_ENVIRONMENT = "_ZN08NumbaEnv"
_PYTHON_WRAPPER = "_ZN7cpython"
_OVERRIDDEN = (
    "_optimize_functions",
    "_optimize_final_module",
    "_finalize_final_module",
    "_get_module_for_linking",
)


@cache
def _can_mark_functions() -> bool:
    """Before 0.48, llvmlite puts an attribute on what the function returns."""
    module = parse_assembly("define i8 @probe() { ret i8 0 }")
    module.get_function("probe").add_function_attribute("noinline")
    try:
        module.verify()
    except RuntimeError:
        return False
    return True


class _KernelLibrary(JITCodeLibrary):
    is_kernel = True
    _final_module: Any

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._kernels: list[Any] = []

    def _optimize_functions(self, module: Any) -> None:
        """The passes over the whole module do the same again."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions if _can_mark_functions() else ():
            if function.name.startswith(_PYTHON_WRAPPER) and not function.is_declaration:
                # It is long, and only calls into Python, so optimising it gains nothing.
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")

    def add_linking_library(self, library: Any) -> None:
        """Other kernels are optimised already, so they are linked in afterwards."""
        if getattr(library, "is_kernel", False):
            self._kernels.append(library)
        else:
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        super()._optimize_final_module()
        for kernel in dict.fromkeys(self._kernels):
            self._final_module.link_in(kernel._get_module_for_linking(), preserve=True)


class _InnerLibrary(_KernelLibrary):
    """Code that is only ever linked into other code."""

    is_kernel = False

    def add_linking_library(self, library: Any) -> None:
        JITCodeLibrary.add_linking_library(self, library)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Numba writes to each function's environment slot, so those alone become machine code."""
        code = self._final_module
        slots = [each for each in code.global_variables if each.name.startswith(_ENVIRONMENT)]
        self._final_module = parse_assembly("\n".join(map(str, slots)))
        super()._finalize_final_module()
        self._final_module = code
        self._finalize_dynamic_globals()


class StoredLibrary(NamedTuple):
    state: Any  # as Numba stores it, but with only the names of the symbols in its bitcode
    bitcode: bytes | None


def set_bitcode_aside(library: Any, state: Any) -> StoredLibrary:
    """Parsing the bitcode is most of the time to load a kernel, and only compiling needs it."""
    if not isinstance(library, _KernelLibrary):
        return StoredLibrary(state, None)
    name, kind, (machine_code, bitcode) = state
    module = library._get_module_for_linking()
    symbols = [*module.functions, *module.global_variables]
    lines = [
        f'@"{symbol.name}" = global i8 0'
        for symbol in symbols
        if symbol.name.startswith("_ZN") and not symbol.is_declaration
    ]
    names = parse_assembly("\n".join(lines)).as_bitcode()
    return StoredLibrary((name, kind, (machine_code, names)), bitcode)


def restore_bitcode(library: Any, bitcode: bytes | None) -> None:
    """It is parsed if another kernel that calls this one must be compiled."""
    if bitcode is not None:
        library.is_kernel = True
        library._get_module_for_linking = cache(lambda: parse_bitcode(bitcode))


def _compiler(library: type[JITCodeLibrary]) -> type[Compiler]:
    class LeanCompiler(Compiler):
        def __init__(self, *arguments: Any, **options: Any) -> None:
            super().__init__(*arguments, **options)
            self.state.library = library(self.state.targetctx.codegen(), "l2o")
            self.state.library.enable_object_caching()

    is_as_known = all(hasattr(JITCodeLibrary, name) for name in _OVERRIDDEN)
    return LeanCompiler if is_as_known else Compiler


KernelCompiler = _compiler(_KernelLibrary)
InnerCompiler = _compiler(_InnerLibrary)
