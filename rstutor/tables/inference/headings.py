"""Patterns in the heading of a column that suggest its role."""

import re
from collections.abc import Sequence
from functools import lru_cache

from rstutor.tables.readers.cells import Cell, Column, label

RUN = (
    "rep|repl|reps|replications?|replicates?|replikation|r[eé]plica|runs?|trials?|iteration|iter"
    "|(?:durch)?lauf"
)
_NUMBER = "#|no|nr|num|number|id|idx|index"
REPLICATION = re.compile(
    rf"#?(?:{RUN}|repetition|fold|game|obs|observation|sample|row)(?:{_NUMBER})?|{_NUMBER}"
)
SYSTEM = re.compile(
    r"(?:system|sys|scenario|design|alternative|config|configuration|policy|option|variant|model)"
    rf"(?:{_NUMBER}|name|s)?|name"
)
VALUE = re.compile(r"values?|results?|response|output")
SEED = re.compile(r"(?:random|rng|rand)?seed|rng|randomstate|(?:random)?stream")
#: pandas and R write row labels without a heading, and pandas reads that back as 'Unnamed: 0'.
UNNAMED = re.compile(r"|unnamed0")
#: A column that says which response a row holds.
RESPONSE_NAME = re.compile(
    r"(?:measure|metric|statistic|stat|kpi|reporter|indicator|quantity)(?:name)?"
)
#: A point in time within a replication. A TIME heading is just as often a factor or the response.
STEP = re.compile(r"(?:time)?(?:steps?|ticks?)")
TIME = re.compile(r"t|(?:sim)?time|clock|(?:day|week|month|year|period|epoch|generation|round)s?")
#: An agent or another entity within a replication.
ENTITY = re.compile(rf"(?:agent|customer|entity|patient|job|item)(?:{_NUMBER})?|who")
#: Columns that people keep beside their results, and that do not distinguish systems.
BOOKKEEPING = re.compile(
    r"date|datetime|timestamp|notes?|comments?|remarks?|stage|host(?:name)?|pid"
)
SUMMARY = re.compile(
    r"(?:sample|grand|overall)?(?:mean|average|avg|median|all|(?:sub)?total|sum|count|min|max|minimum"
    r"|maximum|variance|var|sd|std|stdev|stddev|standarddeviation|se|stderr|standarderror"
    r"|halfwidth|n|\d*ci|mittelwert|summe|moyenne|media|promedio)s?"
)
COUNT = re.compile(
    r"n|count|size|samplesize|(?:n|num|numberof)?(?:reps|replications|runs|samples|obs|observations)"
)
#: These four may match any words of a heading, because the heading may also name the response.
MEAN = re.compile(r"\b(?:mean|average|avg|mittelwert|moyenne|media)\b")
STD = re.compile(r"\b(?:sample )?(?:sd|std(?: ?dev)?(?! ?err)|st ?dev|standard deviation|sigma)\b")
VARIANCE = re.compile(r"\b(?:sample )?(?:var|variance)\b")
STD_ERROR = re.compile(r"\b(?:se|sem|std ?err(?:or)?|standard error)\b")

_STATISTIC = "mean|average|avg|median|total|sum|max|min|std|sd|var|variance|longest"
_RESPONSE_WORD = re.compile(
    rf"({_STATISTIC}|count|number|num|rank|wq|lq|rho|demand|sold|train"
    r"|time|wait|delay|duration|latency|length|queue|size|rate|ratio|percent|pct|share|level|cost"
    r"|profit|revenue|util|throughput|wip|served|lost|seen|arrival|departure|score|accuracy|loss"
    r"|error|precision|recall|f1|auc|rmse|mae|mse|memory|cpu|energy|distance|speed|makespan"
    r"|tardiness|lateness|stock|yield|sojourn|idle|busy|price|weight|height|age|temperature)"
    r"(?:s|ing|imum|i[sz]ation)?"
)
#: Words for related versions of one result, whose values naturally have similar magnitudes.
_VERSION_WORD = re.compile(
    r"train(?:ing)?|test(?:ing)?|val(?:id(?:ation)?)?|lower|upper|start|end|finish|actual|observed"
    r"|predicted|forecast|[pq](?:25|50|75|90|95|99)"
)
_SYSTEM_WORD = re.compile(
    rf"{SYSTEM.pattern}|base|baseline|current|proposed|control|treatment|case|plan|layout|strategy"
    r"|rule|method|setup|alt|old|new|before|after|fast|slow|low|medium|high|small|large|fifo|lifo"
    r"|fcfs|spt|edd|shortest|least|first|robin|random|fixed|static|dynamic|priority|greedy"
)
_RULE = re.compile(r"^shortest \w+ \w+|\bfirst$")
_RUN_STEM = re.compile(rf"(?:{RUN}|r|repetition|split|fold|seed|obs|sample)?")


def is_called(role: re.Pattern[str], heading: Cell) -> bool:
    """Return whether a heading is a usual name for a role, ignoring case and punctuation."""
    return bool(role.fullmatch(re.sub(r"[^\w#]|_", "", label(heading).lower())))


@lru_cache(maxsize=1024)
def words_of(heading: str) -> list[str]:
    """Split a heading into lower-case words: 'Car.TotalTime' gives car, total and time."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())


def mentions(word: re.Pattern[str], heading: str) -> bool:
    return bool(word.search(" ".join(words_of(heading))))


def response_words_in(name: str) -> frozenset[str]:
    """Return the words in a name that are typical of a response.

    Statistics alone, such as 'Min' and 'Median', do not count, because they also name methods.
    """
    matches = [_RESPONSE_WORD.fullmatch(word) for word in words_of(name)]
    words = frozenset(match[1] for match in matches if match)
    if words.issubset(_STATISTIC.split("|")):
        return frozenset()
    return words


def names_a_response(name: str) -> bool:
    """Return whether a name is that of a response. 'Wait' is, but 'shortest wait' is a rule."""
    return bool(response_words_in(name)) and not any(map(_SYSTEM_WORD.fullmatch, words_of(name)))


def name_different_responses(names: Sequence[str]) -> bool:
    """Return whether the names are those of different responses.

    'mean wait' and 'longest wait' are, but 'wait A' and 'wait B' are not. 'Longest wait first' and
    'shortest processing time' are rules.
    """
    all_statistics = len(names) > 1 and all(is_called(SUMMARY, name) for name in names)
    not_rules = [name for name in names if not mentions(_RULE, name)]
    responses = set(filter(None, map(response_words_in, not_rules)))
    return all_statistics or len(responses) > 1 or _name_versions_of_one_result(names)


def lists_responses(column: Column) -> bool:
    """Return whether a column names the response on each row, rather than the system."""
    if not column.is_text or (
        is_called(SYSTEM, column.heading) and column.heading.lower() != "name"
    ):
        return False
    # A name such as 'max_depth=3' is the level of a factor, whatever words it contains.
    cells = dict.fromkeys(column.filled)
    levels = [label(cell) for cell in cells if "=" not in str(cell) and "{" not in str(cell)]
    return is_called(RESPONSE_NAME, column.heading) or name_different_responses(levels[:100])


def _name_versions_of_one_result(names: Sequence[str]) -> bool:
    """Return whether the names are those of related versions of one result.

    'train' and 'test' are. 'control' and 'test' are not, and neither is a series from 'p1' to
    'p99'.
    """
    versions = [frozenset(filter(_VERSION_WORD.fullmatch, words_of(name))) for name in names]
    named = list(filter(None, versions))
    return len(set(named)) > 1 and len(named) > len(names) / 2


def unlike_systems(names: Sequence[str]) -> list[str]:
    """Return the names that do not look like names of systems.

    Single letters, numbers, words such as 'baseline', and variations on one name do look like them.
    """
    words = ([word.strip("0123456789") for word in words_of(name)] for name in names)
    stems = [{word.removesuffix("s") for word in own if len(word) > 1} for own in words]
    if len(set(map(response_words_in, names))) == 1 and set.intersection(*stems):
        return []
    return [
        name
        for name, own in zip(names, stems)
        if own and not any(_SYSTEM_WORD.fullmatch(word + end) for word in own for end in ("", "s"))
    ]


def numbered_runs(columns: list[Column]) -> dict[str, list[Column]]:
    """Find columns of numbered replications, such as 'Rep 1', 'Rep 2' or 'split0_score'.

    They are grouped by the pattern of their headings, in which * stands for the number.
    """
    found: dict[str, list[Column]] = {}
    for column in columns:
        parts = re.fullmatch(r"(\D*)\d+(.*)", column.heading)
        before, after = parts.groups() if parts else ("", "?")
        is_run = _RUN_STEM.fullmatch("".join(words_of(before)[-1:])) and (before or not after)
        if is_run and column.is_numeric:
            found.setdefault(f"{before}*{after}", []).append(column)
    return {pattern: each for pattern, each in found.items() if len(each) > 1}
