"""Names that reach nothing outside a function, and which a rewrite may bring in or drop.

They add to each dialect's `harmless`.
"""

from codemark.languages.dialect import Dialect

_PYTHON = """ascii bin bytearray bytes callable chr complex hex iter next oct ord repr slice type
ArithmeticError IndexError KeyError StopIteration TypeError ValueError ZeroDivisionError
capitalize casefold center decode encode find isalnum isalpha isdecimal isdigit islower isnumeric
isspace isupper ljust lstrip partition removeprefix removesuffix replace rfind rindex rjust
rpartition rsplit rstrip splitlines swapcase title zfill bit_count bit_length is_integer
difference discard fromkeys intersection isdisjoint issubset issuperset pop reverse
setdefault sort symmetric_difference union
bisect bisect_left bisect_right collections Counter OrderedDict defaultdict deque most_common
popleft functools reduce heapq heapify heappop heappush nlargest nsmallest itertools accumulate
chain combinations dropwhile from_iterable groupby islice pairwise permutations product repeat
starmap takewhile zip_longest math ceil comb factorial floor fsum gcd hypot inf isqrt lcm log2 pi
prod sqrt operator itemgetter mul re findall fullmatch sub"""
_JAVASCRIPT = """Infinity NaN charCodeAt codePointAt fill findLast flat flatMap fromCharCode
fromEntries hasOwn isFinite isInteger isNaN lastIndexOf length padEnd padStart parseFloat parseInt
pop reduceRight repeat replaceAll reverse shift sign size sort substring toFixed toReversed
toSorted toString trimEnd trimStart trunc unshift"""
_JAVA = """Arrays Character Integer List Long Objects MAX_VALUE MIN_VALUE allMatch anyMatch
containsKey count endsWith filter getOrDefault indexOf isDigit isLetter map mapToInt startsWith
stream substring sum toCharArray toList valueOf"""
_BY_FENCE = {
    "python": _PYTHON,
    "javascript": _JAVASCRIPT,
    "typescript": _JAVASCRIPT,
    "java": _JAVA,
    "c": "NULL abs memcmp strcmp strlen strncmp",
}
PURE_ANYWHERE = frozenset(" ".join(_BY_FENCE.values()).split())


def pure_names(dialect: Dialect) -> frozenset[str]:
    return dialect.harmless | frozenset(_BY_FENCE.get(dialect.fence, "").split())
