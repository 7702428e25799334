import pytest

from flexsym.manuscripts.document.blocks import Display, Heading, Maths, Paragraph, Words
from flexsym.manuscripts.document.documents import read_document
from flexsym.manuscripts.statements.lexemes import trimmed


def worded(spans):
    """Prose, with its formulas between dollar signs and its references between angle brackets."""

    def one(span):
        if isinstance(span, Words):
            return span.string
        return f"${span.text.string.strip()}$" if isinstance(span, Maths) else f"<{span.key}>"

    return "".join(map(one, spans))


class Reading:
    """A document, in forms that are easy to compare."""

    def __init__(self, path):
        self.document = read_document(path)
        self.blocks, self.notes = self.document.blocks, self.document.notes
        self.displays = self.of_kind(Display)
        self.maths = ["".join(display.text.string.split()) for display in self.displays if not display.fault]
        self.faults = [display.fault for display in self.displays if display.fault]
        self.numbers = [number for display in self.displays for _, number in display.numbers]
        self.places = [self.document.sources.place(trimmed(display.text).starts[0]) for display in self.displays]
        self.lines = [line for _, line in self.places]
        self.prose = [worded(paragraph.spans) for paragraph in self.of_kind(Paragraph)]
        self.headings = [(heading.level, worded(heading.spans)) for heading in self.of_kind(Heading)]
        self.kinds = [block.theorem and block.theorem.kind for block in self.of_kind(Paragraph | Display)]

    def of_kind(self, kind):
        return [block for block in self.blocks if isinstance(block, kind)]

    @staticmethod
    def cells(table):
        return worded(table.caption), [[worded(cell) for cell in row] for row in table.rows]


@pytest.fixture
def read(tmp_path):
    """Writes the text under `name`, with any other `files` beside it, and reads it. With no text, reads the folder."""

    def run(text=None, name="draft.tex", files=None):
        for other, content in {name: text, **(files or {})}.items():
            if content is not None:
                (tmp_path / other).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / other).write_bytes(content if isinstance(content, bytes) else content.encode())
        return Reading(tmp_path if text is None else tmp_path / name)

    return run
