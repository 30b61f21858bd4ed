"""Kernels of ours that only other kernels call. They stop at LLVM's code, and get no machine code of their own.

numba copies a callee into each caller, and assembles it there. Each is still optimised alone: left to the caller,
references to arrays stay counted, and a trial takes up to a quarter longer.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult, compile_result


class Library(JITCodeLibrary):
    is_built = False

    def _finalize_final_module(self) -> None:
        # To print, or to raise with a value, code needs its link to Python, which only machine code can be given.
        self.is_built = any(function.name.startswith(("Py", "numba_gil")) for function in self._final_module.functions)
        if self.is_built:
            super()._finalize_final_module()
        else:
            self._finalize_dynamic_globals()
            self._finalized = True


class Pipeline(Compiler):
    is_inline = False

    def define_pipelines(self) -> Any:
        """Set any earlier, these flags would have numba compile its own functions anew for each kind of kernel."""
        state = self.state
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        state.flags.forceinline = self.is_inline
        state.library = Library(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> CompileResult:
        result = super().compile_extra(function)
        context, library = result.target_context, result.library
        library._ensure_finalized()
        if library.is_built:
            context.get_executable(library, result.fndesc, result.environment)
        context.insert_user_function(library, result.fndesc, [library])
        return result._replace(entry_point=library)  # numba knows a callee by this, and any object will do.


class InlinePipeline(Pipeline):
    is_inline = True


def reduce(result: CompileResult) -> tuple[Any, ...]:
    result.fndesc.typemap = result.fndesc.calltypes = None
    return result.library.serialize_using_bitcode()[2], result.fndesc, result.signature


def rebuild(context: Any, bitcode: bytes, description: Any, signature: Any) -> CompileResult:
    library = Library(context.codegen(), description.qualname)
    library._final_module, library._finalized = llvm.parse_bitcode(bitcode), True
    contexts = {"target_context": context, "typing_context": context.typing_context}
    return compile_result(
        **contexts, library=library, entry_point=library, fndesc=description, signature=signature, lifted=()
    )
