"""Corrections as a unified diff, which `git apply` and `patch -p1` accept."""

from __future__ import annotations

import os
import re
from difflib import diff_bytes, unified_diff
from pathlib import Path

from flexsym.core.finding import Audit
from flexsym.display.wording import counted, listed, name, title
from flexsym.manuscripts.patching import Patch

_LINE = re.compile(rb"[^\n]*\n|[^\n]+")


def base_of(patches: list[Patch]) -> Path:
    """The folder in which the diff applies: the working folder if all the files lie in it, or else their own."""
    paths = [path.resolve() for patch in patches for path in patch.files]
    if all(path.is_relative_to(Path.cwd()) for path in paths):
        return Path.cwd()
    return Path(os.path.commonpath([path.parent for path in paths]))


def _file_diff(name: bytes, old: bytes, new: bytes) -> bytes:
    name += b"\t" if b" " in name else b""  # a tab says where such a name ends
    lines = diff_bytes(unified_diff, _LINE.findall(old), _LINE.findall(new), b"a/" + name, b"b/" + name)
    return b"".join(line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n" for line in lines)


def diff_of(patches: list[Patch]) -> bytes:
    """Each file's lines keep their own encoding and ends. A file that two manuscripts share stands once."""
    base = base_of(patches)
    files = {path.resolve(): texts for patch in reversed(patches) for path, texts in patch.files.items()}
    names = {path: os.fsencode(path.relative_to(base).as_posix()) for path in files}
    return b"".join(_file_diff(names[path], *files[path]) for path in sorted(files))


def patch_summary(audits: list[Audit], patches: list[Patch], path: Path) -> str:
    """What the diff corrects, how to apply it, and what it leaves to the author."""
    count = sum(len(patch.made) for patch in patches)
    if count:
        place = "" if base_of(patches) == Path.cwd() else f" in {base_of(patches)}"
        lines = [f"{path} holds {counted(count, 'correction')}. Apply it{place} with `git apply` or `patch -p1`."]
    else:
        lines = [f"{path} is empty: nothing that is refuted has just one correction that can be made."]
    for audit, patch in zip(audits, patches, strict=True):
        for label in patch.made:
            heirs = listed([name(audit[heir]) for heir in audit[label].affects])
            still = f"; then audit again, since it affects {heirs}" if heirs else ""
            lines.append(f"{title(audit[label])}: corrected{still}")
        lines += [f"{title(audit[label])}: left out, since {why}" for label, why in patch.left_out.items()]
    return "\n".join(lines)
