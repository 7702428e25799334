import pytest

from flexsym.auditing.manuscripts.auditing import audit_manuscript
from flexsym.core.worker import SHARED


@pytest.fixture
def draft(tmp_path):
    """Audits a document. One worker serves every test."""

    def run(text, name="draft.tex", assume=()):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return audit_manuscript(path, list(assume), 1, None, lambda *_: None, SHARED)

    return run


@pytest.fixture
def last(draft):
    """The finding on the last of some displays. One that starts with % or # is a comment or prose."""

    def run(*parts):
        lines = [part[1:] if part[0] == "#" else part if part[0] == "%" else f"\\[ {part} \\]" for part in parts]
        return draft("\n".join(lines)).findings[-1]

    return run
