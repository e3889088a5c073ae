"""Guessing the items, and the codes that stand for no answer."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

from formwise._intake.choices import folded
from formwise._intake.draft.state import Draft
from formwise._intake.headings import sort_columns, squeezed, values_of
from formwise._intake.implied_items import keyed_items, named_columns
from formwise._intake.names import natural
from formwise._intake.non_answers import USUAL_CODES, Codes, likely_options
from formwise._intake.special_rows import key_rows
from formwise.errors import InputError, Problem
from formwise.readers._checks import counted, quoted
from formwise.readers._responses import Responses, item_table, points_item
from formwise.readers._table import TextTable, holding
from formwise.schemas._settings.inputs import NonAnswer
from formwise.schemas._tables import listed, present, score, spelled

_SECTIONS = ("scale", "subscale", "domain", "strand", "contentarea", "topic", "subtest")
_NUMERIC_CODES = ("0", "8", "9", "-1", "-8", "88", "97", "98")
_LABEL_WORDS: Mapping[str, NonAnswer] = {
    "reach": "not_reached",
    "present": "not_presented",
    "administ": "not_presented",
    "design": "not_presented",
    "multi": "multiple",
    "double": "multiple",
}


def guess_section(draft: Draft, items: TextTable) -> None:
    alike = [heading for heading in items.header if squeezed(heading) in _SECTIONS]
    if alike and "section" not in items:
        guess = f'The item file\'s column "{alike[0]}" holds the sections.'
        draft.set("input", "section_column", alike[0], guess)


def guess_items(draft: Draft, found: Responses) -> TextTable:
    table, settings = found.table, draft.settings
    if found.items is not None:
        draft.guesses.append(
            "The items, with their keys or maxima, are those of the response file."
        )
        return found.items
    if keys := key_rows(found):
        draft.guesses.append(f"Row {keys.rows[0]} holds the key.")
        items, doubtful = keyed_items(table, keys, settings)
        if doubtful:
            draft.guesses.append(
                f"Not taken for items, though the key's row fills them: {quoted(doubtful)}. "
                "Add any that are to the item file."
            )
        return items

    columns = sort_columns(table, named_columns(table, settings))
    if found.format in ("long", "fixed"):  # no IDs or groups are left among the columns
        named = named_columns(table, settings)
        names = [h for h in table.header if h not in named and columns.others.get(h) != "a total"]
        unsure = [h for h in table.header if h not in named and h not in names]
    else:
        names = columns.items
        first = table.header.index(names[0]) if names else 0
        unsure = [
            h
            for h in columns.doubtful
            if table.header.index(h) > first and all(map(_is_score, values_of(table, h)))
        ]
    if not names:
        message = "No column looks like an item."
        remedy = (
            "List the items in a file with the columns item, type and key, and give it as --items."
        )
        raise InputError(Problem(file=table.name, message=message, remedy=remedy))
    draft.guesses.append(
        f'Found {counted(len(names), "item")}, from "{names[0]}" to "{names[-1]}".'
    )
    rows = _described(draft, table, names)
    if unsure:
        draft.guesses.append(
            f"It is unclear whether these are items, so they are withdrawn: {quoted(unsure, 20)}. "
            "To score one, give it a max and clear its status in the item file."
        )
        rows += [{"item": name, "type": "points", "status": "withdrawn"} for name in unsure]
    return item_table(table.name, _by_form(draft, table, rows))


def guess_codes(draft: Draft, table: TextTable, items: TextTable) -> None:
    """Codes are listed only where they cannot be answers; any other stray is left to the check."""
    keyed = {folded(key) for keys in items.texts("key") for key in keys.split("|")}
    found: dict[str, NonAnswer] = {}
    options_seen: set[str] = set()
    for name, kind, key, options, low, high in zip(
        *map(items.texts, ["item", "type", "key", "options", "min", "max"]), strict=True
    ):
        variable, seen = table.variable(name), values_of(table, name)
        own = set(map(folded, key.split("|"))) - {""}
        valid = set(map(folded, listed(options))) or (
            likely_options(list(map(folded, seen)), own, keyed) if own else set()
        )
        for text in seen:
            value, code = score(text), folded(text)
            if kind.lower() in ("points", "rating"):
                answer = value is not None and (score(low) or 0) <= value <= (score(high) or value)
            elif answer := code in valid or (not valid and code in _NUMERIC_CODES):
                options_seen |= set() if text in variable.missing else {code}
            if text in variable.missing:
                label = variable.labels.get(text, "").casefold()
                found[text] = next((k for w, k in _LABEL_WORDS.items() if w in label), "omitted")
            elif not answer and (code in USUAL_CODES or code in _NUMERIC_CODES):
                found.setdefault(code, USUAL_CODES.get(code, "omitted"))
    found = {code: meaning for code, meaning in found.items() if code not in options_seen}
    for meaning in dict.fromkeys(found.values()):
        codes = sorted(text for text in found if found[text] == meaning)
        guess = f"These codes mean {meaning.replace('_', ' ')}: {quoted(codes, 20)}."
        draft.set("scoring", f"{meaning}_codes", codes, guess)


def _is_score(text: str) -> bool:
    return score(text) is not None


def _answers(table: TextTable, name: str, draft: Draft) -> list[str]:
    markers, missing = Codes.of(draft.settings.scoring), table.variable(name).missing
    texts = values_of(table, name)
    return [t for t in texts if not (folded(t) in USUAL_CODES or t in missing or markers.kind(t))]


def _described(draft: Draft, table: TextTable, names: Sequence[str]) -> list[dict[str, str]]:
    answers = {name: _answers(table, name, draft) for name in names}
    values = {
        name: {value for text in texts if (value := score(text)) is not None}
        for name, texts in answers.items()
        if all(map(_is_score, texts))
    }
    scores = set().union(*values.values())
    if not scores & {6, 7, 10}:  # then an 8 or 9 is a code, and no score
        scores -= {Fraction(8), Fraction(9)}
    low, high = min(scores, default=Fraction(0)), max(scores, default=Fraction(0))
    rating = 0 != low < high and all(value.denominator == 1 for value in scores)
    if rating and _look_like_options(table, values, scores):
        values = {}
        draft.guesses.append(
            "The numbers are options of multiple-choice items. If they are ratings, set the type "
            "to rating in the item file, and give min and max instead of keys."
        )
    elif rating:
        draft.guesses.append(
            f"The numbers are ratings from {low} to {high}, none reversed. If they are options "
            "of multiple-choice items, the report will be meaningless: in the item file, set the "
            "type to choice, clear min and max, and give each key."
        )
    elif values:
        draft.guesses.append(
            "The numbers are scores, and each item's max is the highest that anybody got (at "
            "least 1). Correct it in the item file for any item on which nobody got full marks."
        )
    if unkeyed := [name for name in names if name not in values]:
        draft.needs.append(
            f"No key was found for {counted(len(unkeyed), 'item')} ({quoted(unkeyed, 3)}). Type "
            "each item's right answer in the key column of items.csv."
        )

    def row(name: str) -> dict[str, str]:
        if name not in values:
            return {"item": name, "type": "choice"}
        if rating:
            return {"item": name, "type": "rating", "min": str(low), "max": str(high)}
        earned = values[name] & scores
        return points_item(name, max({*earned, Fraction(1)}), map(spelled, earned))

    return list(map(row, names))


def _look_like_options(
    table: TextTable, names: Collection[str], scores: Collection[Fraction]
) -> bool:
    """A rating's two commonest answers are nearly always neighbours; options only by chance."""
    apart = []
    for name in names:
        counts = table[name].value_counts().sort_values(ascending=False, kind="stable")
        common = [v for text in counts[counts > 0].index if (v := score(text)) and v in scores]
        if len(common) > 1:
            apart.append(abs(common[0] - common[1]) > 1)
    return len(apart) >= 8 and sum(apart) > 0.3 * len(apart)


def _by_form(draft: Draft, table: TextTable, rows: list[dict[str, str]]) -> list[dict[str, str]]:
    column = draft.settings.columns.form
    if column is None:
        return rows
    forms, codes = table[column], Codes.of(draft.settings.scoring)
    given = set()
    for row in rows:
        answered = holding(
            table[row["item"]], lambda text: not (codes.kind(text) or folded(text) in USUAL_CODES)
        )
        given |= {(form, row["item"]) for form in forms.categories[present(forms[answered])]}
    names = sorted(values_of(table, column), key=natural)
    if len(given) == len(names) * len(rows):
        return rows
    draft.guesses.append("An item is on a form if anybody who took that form answered it.")
    return [row | {"form": form} for form in names for row in rows if (form, row["item"]) in given]
