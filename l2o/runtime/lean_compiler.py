"""Compiling kernels with less of LLVM's work done twice.

Numba optimises each function three times and makes machine code of it, and then does all that
again in each function that calls it. Here a function that only kernels call is just tidied, and
each kernel is optimised once, with all that it calls.

This leans on Numba's internals. Where they have changed, Numba's own way is used.
"""

from typing import Any

from llvmlite.binding import parse_assembly
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_ENVIRONMENT = "_ZN08NumbaEnv"
_OVERRIDDEN = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module")


class _KernelLibrary(JITCodeLibrary):
    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        """The passes over the whole module do the same again."""
        module.data_layout = self._codegen._data_layout


class _InnerLibrary(_KernelLibrary):
    """Code that is only ever linked into other code."""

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
