"""Prose is split into sentences, with their inline maths, references and comments."""

import pytest

from flexsym.core.errors import InputError
from flexsym.manuscripts.statements.listing import describe
from flexsym.manuscripts.statements.reader import read_manuscript

NUMBERED = "".join(rf"\begin{{equation}} x_{k} = a. \label{{e{k}}} \end{{equation}}" + "\n\n" for k in range(1, 6))


@pytest.fixture
def read(tmp_path):
    def run(source, name="draft.tex", assume=()):
        (tmp_path / name).write_text(source, "utf-8")
        return read_manuscript(tmp_path / name, list(assume))

    return run


def statements_of(manuscript):
    return [statement for sentence in manuscript.sentences for statement in sentence.statements]


def cited(sentence):
    return [" ".join(statement.links[0].label for statement in group) for group in sentence.cites]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (
            "See Fig. 2, i.e. Table 3.1. It costs Rs. 5! Why?",
            ["See Fig. 2, i.e. Table 3.1.", "It costs Rs. 5!", "Why?"],
        ),
        ("By J. Smith et al. We see Appendix A. The end.", ["By J. Smith et al. We see Appendix A.", "The end."]),
        ("Take $x$. $y$ is 5\\$ @ home.", ["Take $0.", "$0 is 5 home."]),
        (r"It is $x$2.", ["It is $0 2."]),
        (r"Then \[ x = a, \] so that \[ y = b. \] $z$ is free.", ["Then ■ so that ■", "$0 is free."]),
        (r"Then \[ x = a \] Next we stop.", ["Then ■", "Next we stop."]),
        (r"Then \[ x = a. \] \[ y = b \] \[ z = c \]", ["Then ■", "■", "■"]),
        (r"Then \[ x = a \] \[ y = b \]", ["Then ■ ■"]),
    ],
)
def test_sentences(read, source, words):
    assert [sentence.words for sentence in read(source).sentences] == words


def test_where_stays_in_its_sentence_across_blank_lines(read):
    source = (
        "# Model\n\nThe cost is\n\n$$C = hQ$$\n\nwhere $h > 0$. It rises.\n\n- One\n\n| a | b |\n|-|-|\n| $h$ | rate |"
    )
    sentences = read(source, "draft.md").sentences
    assert [(sentence.kind, sentence.words) for sentence in sentences] == [
        ("heading", "Model"),
        ("prose", "The cost is ■ where $0."),
        ("prose", "It rises."),
        ("item", "One"),
        ("row", "a | b"),
        ("row", "$0 | rate"),
    ]
    assert sentences[1].paragraph == sentences[2].paragraph < sentences[3].paragraph
    (statement,) = sentences[1].statements
    assert (statement.before, statement.after) == ("The cost is", "where $0.")


@pytest.mark.parametrize(
    ("source", "words", "groups"),
    [
        (r"Put \eqref{e1} into (\ref{e3}).", "Put @0 into @1.", ["e1", "e3"]),
        (r"By \eqref{e2}--\eqref{e4} it holds.", "By @0 it holds.", ["e2 e3 e4"]),
        ("By Eq. (3) and equation 4.", "By Eq. @0 and equation @1.", ["e3", "e4"]),
        ("By Eqs. 3 and 5, or (1, 2).", "By Eqs. @0 and @1, or @2 and @3.", ["e3", "e5", "e1", "e2"]),
        ("Use (3)–(5), or (1-2).", "Use @0, or @1.", ["e3 e4 e5", "e1 e2"]),
        ("Equations (1) to (3) hold.", "Equations @0 hold.", ["e1 e2 e3"]),
        ("Add (1) to (3).", "Add @0 to @1.", ["e1", "e3"]),
        ("(2) gives $(4)$.", "@0 gives @1.", ["e2", "e4"]),
        ("Not (i), (1999), (9), AR(1), Lemma (2) or 48 (3).", "Not (i), (1999), (9), AR(1), Lemma (2) or 48 (3).", []),
        ("We assume: (1) demand is known; (2) no delay.", "We assume: (1) demand is known; (2) no delay.", []),
        (r"See Figure \ref{fig}.", "See Figure ref.", []),
    ],
)
def test_references(read, source, words, groups):
    sentence = read(NUMBERED + source).sentences[-1]
    assert (sentence.words, cited(sentence)) == (words, groups)


def test_a_reference_points_forwards_or_to_the_nearest_use_before(read):
    source = (
        r"See (A.1). \[ x = a. \tag{A-1} \] Next \[ y = b \tag{2a} \] \[ z = c. \tag{2b} \] Then \[ w = d. \tag{A-1} \]"
    )
    sentences = read(source + " By (A-1) and (2).").sentences
    groups = [*sentences[0].cites, *sentences[-1].cites]
    assert [[statement.links[0].text.string[0] for statement in group] for group in groups] == [
        ["x"],
        ["w"],
        ["y", "z"],
    ]


def test_the_words_inside_a_display_go_to_their_statement(read):
    source = r"So \begin{align*} y &= a && \text{by (3)} \\ \intertext{and, with \eqref{e1},} z &= b \end{align*} hold."
    sentence = read(NUMBERED + source).sentences[-1]
    first, second = sentence.statements
    assert (first.before, first.after, second.before) == ("So", "by @0 hold.", "So and, with @1,")
    assert cited(sentence) == ["e3", "e1"]


def test_inline_maths(read):
    (sentence,) = read(
        r"With $a, b > 0$, $i = 1, \dots, n$, $\theta \to 0$, $a + b$, $K = 1, D = 2$ and $x = )$."
    ).sentences
    nodes = [inline.nodes for inline in sentence.maths]
    assert list(map(str, nodes[0] + nodes[1])) == ["a > 0", "b > 0", "i >= 1", "i integer", "i <= n"]
    assert (nodes[2][0].op, *map(str, nodes[2][0].args)) == ("to", "theta", "0")
    assert (str(nodes[3][0]), nodes[5]) == ("a + b", [])
    stated = [(statement.display, str(statement.links[0].readings[0])) for statement in sentence.statements]
    assert stated == [(None, "K = 1"), (None, "D = 2")]


def test_an_inline_inequality_is_a_statement_only_in_a_result(read):
    (statement,) = statements_of(read(r"Let $a > 0$. \begin{lemma} Then $a^2 > 0$. \end{lemma}"))
    assert str(statement.links[0].readings[0]) == "a^2 > 0"


@pytest.mark.parametrize(("source", "unsure"), [("$r = 5$.", False), (r"$r = 5$\%", True), ("So $x = a$ $b$", True)])
def test_an_inline_formula_that_runs_on_is_unsure(read, source, unsure):
    assert [statement.unsure for statement in statements_of(read(source))] == [unsure]


def test_comments(read):
    lines = [
        r"\[ \Pi = a \tag{1} \]",
        r"% flexsym: assume theta > 1",
        r"% flexsym: stationary \Pi",
        r"With $b = 2$, \[ q = a \label{q} \]",
        r"\begin{align} x &= a \\",
        r"% flexsym: from (1), q",
        r"y &= b \end{align}",
        r"% flexsym: skip",
        r"\[ z = \pm a \]",
        "",
        r"% flexsym: claim",
        r"So $w = 2a$.",
    ]
    statements = statements_of(read("\n".join(lines), assume=["a > 0"]))
    directives = [" ".join([one.directive.word, *one.directive.arguments]) for one in statements]
    assert directives == ["", "", "stationary Pi", "", "from 1 q", "skip", "skip", "claim"]
    assert [list(map(str, one.assumed)) for one in statements[:2]] == [["a > 0"], ["a > 0", "theta > 1"]]


def test_a_names_comment_makes_letters_one_name(read):
    (statement,) = statements_of(read("% flexsym: names hc\n\\[ y = 2 hc \\]"))
    assert statement.links[0].readings[0].free == {"y", "hc"}


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("\n% flexsym: from 9\n\\[ x = a \\]", "draft.tex:2: .*no formula has the label or number 9"),
        ("% flexsym: from\n\\[ x = a \\]", "draft.tex:1: .*from LABELS"),
        ("% flexsym: claim x\n\\[ x = a \\]", "draft.tex:1: .*write assume"),
        ("% flexsym: stationary a + b\n\\[ x = a \\]", "draft.tex:1: .*is not a name"),
        ("\\[ x = a \\]\n% flexsym: claim\n", "draft.tex:2: no formula follows"),
    ],
)
def test_a_bad_comment_is_refused_at_its_place(read, source, words):
    with pytest.raises(InputError, match=words):
        read(source)


def test_the_listing_shows_readings_and_references(read):
    listing = describe(read(r"\[ x = a. \tag{1} \] By (1), \[ y = 2x = ), \quad x > 0 \]"))
    for words in ("draft.tex:1: prose: By @0, ■", "@0: 1", "reads   y = 2*x", "unread", "for       x > 0"):
        assert words in listing


@pytest.mark.parametrize("maths", ["(0<s<1)", r"\left(0<s<1\right),", "[0<s<1].", "0<s<1;", r"(s \in (0, 1))"])
def test_a_range_is_read_in_brackets_and_before_punctuation(read, maths):
    (sentence,) = read(f"The share $s$ ${maths}$ is fixed.").sentences
    assert list(map(str, sentence.maths[1].nodes)) == ["0 < s", "s < 1"]


@pytest.mark.parametrize("blank", [r"\hspace{2pt} \textrm{ }", r"\hspace{0.1cm}", r"\mbox{}\vphantom{\Big|}"])
def test_a_narrow_blank_stands_between_factors(read, blank):
    (statement,) = statements_of(read(rf"\[ R = p {blank} (N - p) \]"))
    assert str(statement.links[0].readings[0]) == "R = p*(N - p)"


def test_commands_that_are_read_as_symbols_are_named(read):
    assert read(r"\[ y = 1 + \growth \]").notes == [r"these commands are not known, and were read as symbols: \growth"]


def test_an_unchanged_formula_is_read_anew_when_an_edit_changes_the_notation(read):
    def last_reading(source):
        return str(statements_of(read(source))[-1].links[0].readings[0])

    formula = r"\[ y = h(a + b) + q^r \]"
    assert last_reading(r"\[ z = h + r + q \]" + formula) == "y = h*(a + b) + q^r"
    assert last_reading(r"\[ h(x) = 2x \] \[ q^r(x) = x \]" + formula) == "y = h(a + b) + q_sup_r"
    assert last_reading(r"\[ z = h + r + q \]" + formula) == "y = h*(a + b) + q^r"
