"""Suggest the known name that a mistyped one may mean."""

import difflib

from catalog.text.names import name_key


def did_you_mean(word: str, known: list[str]) -> str:
    """Return a question to append to a message, or "" if no known name is close to the word."""
    by_key = {name_key(name): name for name in known}
    key = name_key(word)
    completions = [other for other in by_key if key and other.startswith(key)]
    close = completions or difflib.get_close_matches(key, by_key, n=1)
    return f' Did you mean "{by_key[close[0]]}"?' if close else ""
