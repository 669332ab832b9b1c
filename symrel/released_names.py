"""Modules of the first release that have since moved. Its pickles name their classes by those modules."""

import importlib
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each module or package that is gone, these are the folders in which its classes now are.
_MOVED = {
    "symrel.algebra.values": ("algebra",),
    "symrel.derive": ("quantities", "optimize"),
    "symrel.export.function": ("kernel",),
    "symrel.export.kernel": ("kernel",),
    "symrel.export.routine": ("kernel",),
    "symrel.model.laws": ("laws",),
    "symrel.verify.claims": ("claims",),
}
_RENAMED = {"Repairable": "GLM"}


class MovedModules:
    """The last finder on `sys.meta_path`. It makes a stand-in that looks each name up in its new folder.

    It is a finder and a loader without their base classes, since `importlib.abc` is slow to import.
    """

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        folders = _MOVED.get(fullname) or _MOVED.get(fullname.rpartition(".")[0])
        if not folders:
            return None
        return ModuleSpec(fullname, self, loader_state=folders, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """None asks for an ordinary module."""

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        folders = module.__spec__.loader_state
        vars(module)["__getattr__"] = lambda name: _defined_in(folders, name)


def _defined_in(folders: tuple[str, ...], name: str) -> object:
    import pkgutil

    for folder in folders:
        package = importlib.import_module(f"symrel.{folder}")
        for file in pkgutil.iter_modules(package.__path__, f"symrel.{folder}."):
            found = vars(importlib.import_module(file.name)).get(_RENAMED.get(name, name))
            if getattr(found, "__module__", None) == file.name:
                return found
    raise AttributeError(f"symrel no longer has {name!r}")
