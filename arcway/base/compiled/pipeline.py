"""Numba's compiler, without the work that our kernels do not need.

Numba optimises each helper and makes machine code of it, and then does so again in each caller,
and in the callers of that. Here a helper stays as LLVM's unoptimised code until a kernel needs it.
"""

import functools
from typing import Any

from llvmlite import binding
from numba.core.compiler import CompilerBase, DefaultPassBuilder

# These serve closures, `with` blocks and array expressions.
NEEDLESS_PASSES = {"with_lifting", "inline_closure_likes", "nopython_rewrites"}


class Pipeline(CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        state, codegen = self.state, self.state.targetctx.codegen()
        usual_class: type = type(codegen.create_library(""))
        state.library = _library_class(usual_class)(codegen, state.func_id.func_qualname)
        state.library.is_helper = state.flags.no_cpython_wrapper
        state.library.enable_object_caching()
        manager = DefaultPassBuilder.define_nopython_pipeline(state)
        manager.passes = [step for step in manager.passes if step[0].name() not in NEEDLESS_PASSES]
        manager.finalize()
        return [manager]


@functools.cache
def _library_class(base: type) -> type:
    class Library(base):  # type: ignore[misc]
        """One function's code, and the libraries of those that it calls."""

        def __init__(self, codegen: Any, name: str) -> None:
            super().__init__(codegen, name)
            self.is_helper = False
            self.modules: list[Any] = []
            self.callees: dict[Any, None] = {}  # a set with an order, so that the code repeats

        @property
        def codegen(self) -> Any:
            return _NoMachineCode if self.is_helper else super().codegen

        def get_pointer_to_function(self, name: str) -> Any:
            return 0 if self.is_helper else super().get_pointer_to_function(name)

        def add_llvm_module(self, module: Any) -> None:
            self.modules.append(module)

        def add_linking_library(self, library: Any) -> None:
            self.callees[library] = None

        def finalize(self) -> None:
            whole, *parts = (module.clone() for module in self.modules)
            for part in parts:
                whole.link_in(part)
            exported = {function.name for function in _defined_in(whole)}
            for callee in self._all_callees({}):
                if getattr(callee, "is_helper", False):
                    for module in callee.modules:
                        whole.link_in(module, preserve=True)
                else:
                    super().add_linking_library(callee)
            for function in _defined_in(whole):
                if function.name not in exported:  # so that LLVM drops it once it is inlined
                    function.linkage = binding.Linkage.internal
            super().add_llvm_module(whole)
            super().finalize()
            if not self.is_helper:
                self.modules.clear()

        def _all_callees(self, found: dict[Any, None]) -> dict[Any, None]:
            for callee in self.callees:
                if callee not in found:
                    found[callee] = None
                    if getattr(callee, "is_helper", False):
                        callee._all_callees(found)
            return found

    return Library


class _NoMachineCode:
    @staticmethod
    def set_env(name: str, environment: Any) -> None:
        """Only code that handles Python objects reads its environment, and no helper does."""


def _defined_in(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]
