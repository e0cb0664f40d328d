"""All that a program may rely on, as lines. `python -m tests.support.surface` prints them."""

import dataclasses
import inspect
import re
import tomllib
from importlib import resources

import msgspec

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.cli import main
from arcway.preprocessing.profile import load_profile
from arcway.service import create_app


def surface(dataset):
    document = create_app(dataset, reload=False).test_client().get("/openapi.json").json
    return {*_library(), *_commands(), *_config_keys(), *_http(document)}


def _library():
    yield from _signature("service.create_app", create_app)
    for name in arcway.__all__:
        value = getattr(arcway, name)
        yield f"name {name}"
        if inspect.isfunction(value):
            yield from _signature(name, value)
        elif inspect.isclass(value):
            yield from _members(name, value)


def _members(name, kind):
    yield from (f"class {name} is a {base.__name__}" for base in kind.__mro__[1:-1])
    if issubclass(kind, arcway.QueryError):
        yield f"class {name} has the code {kind.code}"
    if dataclasses.is_dataclass(kind):
        yield from (f"field {name}.{field.name}" for field in dataclasses.fields(kind))
    elif "__init__" in vars(kind):
        yield from _signature(name, kind)
    for own, member in inspect.getmembers(kind):
        if own.startswith("_") and own != "__geo_interface__":
            continue
        if isinstance(member, property):
            yield f"field {name}.{own}"
        elif inspect.isfunction(member) or inspect.ismethod(member):
            yield from _signature(f"{name}.{own}", member)


def _signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    required = [own.name for own in parameters if own.default is own.empty and own.kind < 2]
    needed = [own.name for own in parameters if own.default is own.empty and own.kind == 3]
    positional = [own.name for own in parameters if own.kind < 2]
    # A program that gives an argument keeps working when that argument gains a default.
    for count in range(len(required), len(positional) + 1):
        yield f"call {name} requires ({', '.join(positional[:count] + needed)})"
    for place, own in enumerate(parameters):
        if own.kind is own.VAR_KEYWORD and (kind := re.search(r"\w+Options", str(own.annotation))):
            options = getattr(inspect.getmodule(function), kind[0]).__optional_keys__
            yield from (f"call {name} takes {option}" for option in options)
        elif own.name != "self":
            default = "" if own.default is own.empty else f"={own.default!r}"
            position = f" at {place}" if own.kind is own.POSITIONAL_OR_KEYWORD else ""
            yield f"call {name} takes {own.name}{default}{position}"
            yield f"call {name} takes {own.name}{position}"


def _commands():
    for name in main.list_commands(None):
        parameters = main.get_command(None, name).params
        needed = [own for own in parameters if own.required]
        yield f"command {name} requires {len(needed)} arguments"
        for own in parameters:
            flags = own.opts + own.secondary_opts if own.param_type_name == "option" else ()
            yield from (f"command {name} {flag}{'' if own.is_flag else ' VALUE'}" for flag in flags)


def _config_keys():
    folder = resources.files("arcway.config")
    settings = tomllib.loads((folder / "service.toml").read_text())
    yield from (f"setting {name}" for name in settings)
    for file in (folder / "profiles").iterdir():
        for key, value in msgspec.to_builtins(load_profile(file)[1]).items():
            yield f"profile {file.name} {key}"
            if key in ("access", "speed", "barriers", "costs", "pushing"):
                yield from (f"profile {file.name} {key}.{own}" for own in value or ())


def _http(document):
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            yield f"http {method} {path}"
            options = {own["name"]: own["schema"] for own in operation.get("parameters", ())}
            if body := operation.get("requestBody"):
                (content,) = body["content"].values()
                options |= content["schema"].get("properties", {})  # or it is among the components
            for name, schema in options.items():
                words = sorted(map(str, _words(schema))) if method == "post" else []
                yield f"http {method} {path} {name}"
                yield from (f"http {method} {path} {name}={word}" for word in words)
    for name, schema in document["components"]["schemas"].items():
        yield from (f"json {name}.{key}" for key in schema["properties"])


def _words(schema):
    yield from schema.get("enum", ())
    for inner in [*schema.get("anyOf", ()), *filter(None, [schema.get("items")])]:
        yield from _words(inner)


if __name__ == "__main__":
    import tempfile

    with tempfile.TemporaryDirectory() as folder:
        print(*sorted(surface(arcway.build(SAMPLE_MAP, folder))), sep="\n")
