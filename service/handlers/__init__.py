"""One plain function for each service, from a parsed query to a reply."""

from . import nearest, route

HANDLERS = {"route": route.answer, "nearest": nearest.answer}
