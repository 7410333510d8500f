"""Finds the lists of the API in its descriptors, and fills them."""

from cornex.catalogue import RPCS, bound_of, is_list
from cornex_runtime.settings import STANDARD_SERVICES

STANDARD_RPCS = [rpc for rpc in RPCS.values() if rpc.service in STANDARD_SERVICES]


def paths_to_lists(message):
    """For each list, map or field of bytes that a message type can hold, the fields that lead to it."""
    for field in message.fields:
        if is_list(field):
            yield (field,)
        if field.message_type:
            yield from ((field, *path) for path in paths_to_lists(field.message_type))


REQUEST_LISTS = [(rpc, path) for rpc in STANDARD_RPCS for path in paths_to_lists(rpc.request_class.DESCRIPTOR)]


def name_of(rpc, path):
    return f"{rpc.service}.{rpc.name}:{'.'.join(field.name for field in path)}"


def is_map(field):
    return bool(field.message_type and field.message_type.GetOptions().map_entry)


def with_items(rpc, path, count):
    """A request whose list at the end of the path has so many empty items."""
    request = holder = rpc.request_class()
    *way, field = path
    for step in way:
        holder = getattr(holder, step.name).add() if step.is_repeated else getattr(holder, step.name)
    items = getattr(holder, field.name)
    if not field.is_repeated:
        setattr(holder, field.name, bytes(count))
    elif is_map(field):
        items.update({str(number): 0 for number in range(count)})
    elif field.message_type:
        holder.MergeFromString(type(holder)(**{field.name: [{}]}).SerializeToString() * count)
    else:
        items.extend(["" if field.type == field.TYPE_STRING else 0] * count)
    return request


def reason_of(field):
    return bound_of(field).reason or "OUT_OF_BOUNDS"
