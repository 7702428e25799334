"""Markdown in its dialects, notebooks, and what converters write."""

import json

import pytest

from flexsym.core.errors import InputError
from flexsym.manuscripts.document.blocks import Comment, Maths, Paragraph, Table


@pytest.fixture
def markdown(read):
    return lambda text, **files: read(text, "draft.md", files)


@pytest.mark.parametrize(
    "text",
    [
        "Code:\n\n    $$ no $$\n\n$$ yes $$",
        "`$$ no $$`\n\n```python\n$$ no $$\n```\n\n~~~\n$$ no $$\n~~~\n$$ yes $$",
        "<!-- $$ no $$\n\n-->\n\n~~$$ x = no $$~~\n\n$$ yes $$",
        "<pre>\n$$ no $$\n</pre>\n\n<div>\n$$ yes $$\n</div>",
        "% $$ no $$\n\n```{code-cell} ipython3\n$$ no $$\n```\n\n```{r}\n$$ no $$\n```\n$$ yes $$",
        "1. Item\n\n    $$ yes $$",
        "> So\n> $$\n> yes\n> $$",
        "!!! note\n\n    $$ yes $$",
        "````{note}\n```{math}\nyes\n```\n```python\n$$ no $$\n```\n````",
        "- Item\n\n  ```{tip}\n  $$ yes $$\n  ```",
        "```{my-box} Title\n$$ yes $$\n```\n```{.python}\n$$ no $$\n```\n```{=html}\n$$ no $$\n```",
        ":::{math}\nyes\n:::",
        "::: {.callout-note}\n$$ yes $$\n:::",
        "```math\nyes\n```",
        "It costs $5 or $6, and $ 7 per unit or $ 8.\n\n$$ yes $$",
        "---\ntitle: $$ no $$\n---\n\n$$ yes $$",
        "\\[\nyes\n\\]",
    ],
)
def test_only_what_is_rendered_is_read(markdown, text):
    assert markdown(text).maths == ["yes"]


def test_markdown_does_not_touch_the_inside_of_a_display(markdown):
    reading = markdown("So $$\na_1 * b_1 * c\n=\n- d\n\n    + e \\cr\n$$ holds for $|x|$ and $ y $ and $$z$$ too.")
    assert (reading.maths, reading.prose) == (["a_1*b_1*c=-d+e\\\\"], ["So", "holds for $|x|$ and $y$ and $z$ too."])


def test_labels_numbers_and_references(markdown):
    reading = markdown(
        "```{math}\n:label: a\nx\n```\n\n$$ y $$ (b)\n\n$$ z $$ {#eq-c}\n\n"
        "\\begin{equation} w (\\#eq:d) \\end{equation}\n\n"
        "See {eq}`a`, [](#b), @eq-c, \\@ref(eq:d) and $\\eqref{a}$ {cite}`k`, not me@eq-x.org."
    )
    assert [display.label for display in reading.displays] == ["a", "b", "eq-c", ""]
    assert (reading.maths[3], reading.numbers) == (r"w\label{eq:d}", ["1", "2", "3", "4"])
    assert reading.prose == ["See <a>, <b>, <eq-c>, <eq:d> and <a> , not me@eq-x.org."]


@pytest.mark.parametrize(
    ("source", "maths"),
    [
        ("The rate (0 &lt; θ &lt; 1) is small, and a > bc holds.", ["0 < θ < 1", "a > bc"]),
        ("Let *D* = 1,200 units and r = 5%.", ["D  = 1,200", r"r = 5\%"]),
        ("It is > 0 (p < 0.05), `n = 5`, 2 < 3, f(x) + y > 0, x = 5 y and $a$ - b > 0.", ["a"]),
    ],
)
def test_relations_that_lost_their_dollar_signs(markdown, source, maths):
    (paragraph,) = markdown(source).of_kind(Paragraph)
    assert [span.text.string.strip() for span in paragraph.spans if isinstance(span, Maths)] == maths


def test_a_part_belongs_to_a_theorem_only_after_its_first_part(markdown):
    reading = markdown("**Lemma 1.** (a) It grew.\n\n(b) It bends.\n\n**Lemma 2.** It falls.\n\n**(b) No tax.** So.")
    assert [paragraph.theorem is not None for paragraph in reading.of_kind(Paragraph)] == [True, True, True, False]
    assert reading.headings == [(7, "(b) No tax.")]


def test_a_table_may_be_pasted_with_tabs(markdown):
    reading = markdown("$Q$\tcost\nlow\t10\t25\nhigh\t20\t\n\nA tab\tin prose\nmakes none.")
    (table,) = reading.of_kind(Table)
    assert reading.cells(table)[1] == [["", "$Q$", "cost"], ["low", "10", "25"], ["high", "20", ""]]


def test_headings_tables_and_comments(markdown):
    reading = markdown(
        "#\xa0A {#sec-a}\n\n**Case I.** One &amp; *two*\n\n<!-- flexsym: claim -->\n\n"
        "| S | M |\n|-|-|\n| $|x|$ | size |\n\n"
        "<table><tr><td colspan=2>$h$</td><td>R&amp;D</td></tr></table>"
    )
    assert (reading.headings, reading.prose) == ([(1, "A"), (7, "Case I.")], ["One & two"])
    tables = [reading.cells(table)[1] for table in reading.of_kind(Table)]
    assert tables == [[["S", "M"], ["$|x|$", "size"]], [["$h$", "", "R&D"]]]
    (comment,) = reading.of_kind(Comment)
    assert comment.words == "claim"
    assert not reading.document.sources.is_latex(comment.offset)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("```{prf:lemma} Name\n:label: l\n\nIt holds.\n```", "lemma"),
        (":::{prf:proposition}\n:label: l\nIt holds.\n:::", "proposition"),
        ("::: {#thm-a}\nIt holds.\n:::", "theorem"),
        ("::: {.proof}\n::: {.box}\n:::\nIt holds.\n:::", "proof"),
        ("```{solution-start} ex\n```\n\nIt holds.\n\n```{solution-end}\n```", "solution"),
        ("\\begin{lemma}[Name]\nIt holds.\n\\end{lemma}", "lemma"),
        ("**Lemma 1** *It holds.*", "lemma"),
        ("**Lemma 1.**\n\nIt holds.", "lemma"),
        ("*Theorem 2:* It holds.", "theorem"),
        ("COROLLARY 2.1 (Name). It holds.", "corollary"),
        ("### Proposition 3\n\nIt holds.", "proposition"),
    ],
)
def test_theorems(markdown, text, kind):
    reading = markdown(f"{text}\n\nLemma 1 shows more.")
    assert (reading.prose, reading.kinds) == (["It holds.", "Lemma 1 shows more."], [kind, None])


def test_a_run_in_proof_lasts_until_its_mark(markdown):
    reading = markdown("Proof: see the appendix.\n\nNext.\n\n*Proof of Lemma 1.* So\n\n$$ x $$\n\nDone. □\n\nNext.")
    assert reading.kinds == ["proof", None, "proof", "proof", "proof", None]


@pytest.mark.parametrize(
    ("opening", "files"),
    [
        (r"$$\newcommand{\h}[1]{#1/2}$$", {}),
        (r"\newcommand{\h}[1]{#1/2}", {}),
        (r"::: {.hidden}" "\n" r"$\def\h#1{#1/2}$" "\n:::", {}),
        ("---\nmath:\n  '\\h': '#1/2'\n---", {}),
        ("---\nheader-includes:\n  - \\newcommand{\\h}[1]{#1/2}\n---", {}),
        ("", {"_config.yml": "sphinx:\n config:\n  mathjax3_config:\n   tex:\n    macros:\n     h: ['#1/2', 1]"}),
        ("{{< include macros.qmd >}}", {"Macros.qmd": r"$\def\h#1{#1/2}$"}),
    ],
)
def test_macros(markdown, opening, files):
    assert markdown(f"{opening}\n\n$$ \\h{{x}} + 5% $$", **files).maths == [r"x/2+5\%"]


def test_a_converters_spaced_tokens(markdown):
    reading = markdown(
        r"$$ T C = \frac { a } { 1 2 . 5 } + \operatorname* { m a x } ( \alpha x ^ { 2 } ) &lt; 1 \text { i f } b $$"
        "\n\n"
        r"$$ \begin{array} { r l } { y } & { = x _ { 1 } } \end{array} \text{ for all } \tag { 2 } $$"
        "\n\n"
        r"So $\begin{array} { r } { Q ^ { * } &gt; 0 } \end{array}$"
    )
    assert reading.document.converted
    assert [display.text.string for display in reading.displays] == [
        r"TC=\frac{a}{12.5}+\max(\alpha x^{2})<1\text{if}b",
        r"\begin{array}{rl}y&=x_{1}\end{array}\text{ for all }\tag{2}",
    ]
    assert reading.prose == ["So $Q^{*}>0$"]
    assert not markdown(r"$$ T C = \frac{a}{b} $$").document.converted


def test_the_latex_that_mathpix_and_nougat_leave(markdown):
    reading = markdown(
        "\\section*{Model}\n\n\\[a = 1\\] (1)\nwhere\n\n\\begin{tabular}{ll} \\(h\\) & holding cost \\end{tabular}"
    )
    assert (reading.headings, reading.displays[0].label, reading.prose) == ([(1, "Model")], "1", ["where"])
    assert [reading.cells(table)[1] for table in reading.of_kind(Table)] == [[["$h$", "holding cost"]]]


def test_stray_and_lost_numbers(markdown):
    reading = markdown(
        "$$ a $$\n\n(1)\n\nSo\n\n(2)\n\n$$ b $$\n\n$$ c $$\n\n$d = 1$ (4)\n\n$$ e $$\n\n$$ f $$\n\n$$ g \\tag{6} $$\n\n"
        "| $$h = 1$$ | (7) |\n|-|-|"
    )
    assert [display.label for display in reading.displays] == ["1", "2", "", "4", "", "", "", "7"]
    assert (reading.numbers, reading.prose) == (["3"], ["So"])


def test_what_is_left_open_is_a_fault(markdown):
    reading = markdown("$$ a\n\nThe next one is\n\n$$ b $$\n\n```{include} none.md\n```")
    assert reading.maths == ["b"]
    assert reading.faults == ["$$ is never closed", "the included file none.md was not found, or was read before"]


@pytest.mark.parametrize(("indent", "lines"), [(1, [14, 20]), (None, [1, 1])])
def test_a_notebooks_lines_are_those_of_the_raw_file(read, indent, lines):
    cells = [
        {"cell_type": "code", "source": ["$$ no $$"]},
        {"cell_type": "markdown", "source": ["Größe\n", "$$\n", "\\alpha\n", "$$ ```"]},
        {"cell_type": "markdown", "source": "Then\n$$ b $$"},
    ]
    reading = read(json.dumps({"cells": cells}, indent=indent), "draft.ipynb")
    assert (reading.maths, reading.lines) == ([r"\alpha", "b"], lines)


@pytest.mark.parametrize(("text", "words"), [("{\n[", "ipynb:2: .* not valid JSON"), ("[1]", "no list of cells")])
def test_a_broken_notebook(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text, "draft.ipynb")


@pytest.mark.parametrize(
    ("text", "maths", "labels"),
    [
        ("> (3) $a = b + c$", ["a=b+c"], ["3"]),
        ("(4) $a = b$ and $c = d$.", ["a=b", "c=d"], ["4", ""]),
        ("$a =$ $b$ $+ c$", ["a=b+c"], [""]),
        (r"- $W = L/r = \frac{1}{m - r}$", [r"W=L/r=\frac{1}{m-r}"], [""]),
        ("- $K = 100$", [], []),
        ("$K = 100$, $h = 2$", [], []),
        ("(3) $a = b$ is odd", [], []),
    ],
)
def test_inline_equations_that_stand_alone_are_displays(markdown, text, maths, labels):
    reading = markdown(text)
    assert (reading.maths, [display.label for display in reading.displays]) == (maths, labels)
