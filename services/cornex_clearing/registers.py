"""TRANSITIONAL: use `store.put_record` and `calls.references`."""

from cornex_clearing.calls.references import first_answer as first_answer
from cornex_clearing.calls.references import once as once
from cornex_clearing.store import put_record

keep = put_record
