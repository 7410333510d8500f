"""Turns an explanation into a sentence. Only the edge of a service does that; rules never import this package.

The sentences are in `en/`, a file for each service or library:

    [BAD_OPTION]
    meaning = "The order asks for something that its kind of contract does not offer."
    text = "..."     # The sentence for the key "BAD_OPTION".
    secured = "..."  # The sentence for the key "BAD_OPTION.secured".

A table in capitals is a reason for refusal, and one file gives its `meaning` for docs/reference.md. Other tables hold
notices and parts of sentences. A key that a service stores must stay for as long as the data does.

A gap is written as for `str.format`: `{code!r}`, `{count:,}`, `{moment:%H:%M}`. A list is joined with commas, or with
a word, as in `{roles:or}`. `{name:capital}` starts with a capital letter.
"""

from cornex_sentences.catalogue import Catalogue, english
from cornex_sentences.filling import plain_text, sentence

__all__ = ["Catalogue", "english", "plain_text", "sentence"]
