"""Writing output so that a failed run leaves an existing file as it was."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from symrel.errors import SymrelError


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its target first, and only then move them into place."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            data = content.encode() if isinstance(content, str) else content
            if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
                path.write_bytes(data)
                continue
            target = path.resolve()
            drafts[target] = target.with_name(f".{target.name}.{os.getpid()}.tmp")
            drafts[target].write_bytes(data)
            if target.exists():
                shutil.copymode(target, drafts[target])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise SymrelError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
