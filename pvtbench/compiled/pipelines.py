"""numba's compiler for our own kernels, without the work that it would do twice.

numba copies a callee into each caller, and assembles it there. So a kernel that only other kernels call is left
unbuilt: it stops at LLVM's code. It is still optimised alone. Left to the caller, references to arrays stay counted,
and a trial takes up to a quarter longer.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult, compile_result


class _OuterLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """The passes over the whole module repeat those over each function."""
        module.data_layout = self._codegen._data_layout


class Outer(Compiler):
    """For a kernel that is called from Python, or by address."""

    def define_pipelines(self) -> Any:
        self.state.library = _OuterLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()


class _InnerLibrary(JITCodeLibrary):
    is_built = False

    def _finalize_final_module(self) -> None:
        # To print, or to raise with a value, code needs its link to Python, which only machine code can be given.
        self.is_built = any(function.name.startswith(("Py", "numba_gil")) for function in self._final_module.functions)
        if self.is_built:
            super()._finalize_final_module()
        else:
            self._finalize_dynamic_globals()
            self._finalized = True


class Inner(Compiler):
    """For a kernel that only other kernels call."""

    is_inline = False

    def define_pipelines(self) -> Any:
        """Set any earlier, these flags would have numba compile its own functions anew for each kind of kernel."""
        state = self.state
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        state.flags.forceinline = self.is_inline
        state.library = _InnerLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> CompileResult:
        result = super().compile_extra(function)
        context, library = result.target_context, result.library
        library._ensure_finalized()
        if library.is_built:
            context.get_executable(library, result.fndesc, result.environment)
        context.insert_user_function(library, result.fndesc, [library])
        return result._replace(entry_point=library)  # numba knows a callee by this, and any object will do.


class Inline(Inner):
    is_inline = True


def reduce_unbuilt(result: CompileResult) -> tuple[Any, ...]:
    result.fndesc.typemap = result.fndesc.calltypes = None
    return result.library.serialize_using_bitcode()[2], result.fndesc, result.signature


def rebuild_unbuilt(context: Any, bitcode: bytes, description: Any, signature: Any) -> CompileResult:
    library = _InnerLibrary(context.codegen(), description.qualname)
    library._final_module, library._finalized = llvm.parse_bitcode(bitcode), True
    contexts = {"target_context": context, "typing_context": context.typing_context}
    return compile_result(
        **contexts, library=library, entry_point=library, fndesc=description, signature=signature, lifted=()
    )
