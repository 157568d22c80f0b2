"""The JSON Schema of a table's line, from the declarations."""

from stark_ref.pulses.api import METHODS
from stark_ref.quantities import COLUMNS, INPUTS, KINDS
from stark_ref.tables.format import FORMAT, VERSION

DECIMAL = r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?"
TEXTS = {"type": "object", "additionalProperties": {"type": "string"}}


def ref(name):
    return {"$ref": f"#/$defs/{name}"}


def described(kind, description):
    return {"type": kind, "description": description}


def matching(pattern):
    return {"type": "string", "pattern": f"^{pattern}$"}


def input_schema(each, written_by_us):
    if each.spelling:
        return {"type": "string"}
    least = {} if each.minimum is None else {"minimum": each.minimum}
    if not written_by_us:
        return {"type": ["integer" if each.is_integer else "number", "string"], **least}
    return {"type": "integer", **least} if each.is_integer else ref("exact")


def kind_schema(kind):
    inputs = {"required": [each.name for each in kind.required], "propertyNames": {"enum": list(kind.inputs)}}
    values = {"propertyNames": {"enum": list(kind.columns)}}
    return {"title": kind.meaning, "properties": {"inputs": inputs, "values": values}}


def numbers_schema(written_by_us):
    """A table spells its numbers one way. A bare record may use JSON numbers, or any spelling."""
    loose = {"type": ["number", "string"]}
    ends = {"mid": matching(f"-?{DECIMAL}"), "rad": matching(DECIMAL)}
    if not written_by_us:
        ends = {"mid": loose, "rad": loose | {"minimum": 0}}
    inputs = {name: input_schema(each, written_by_us) for name, each in INPUTS.items()}
    return {"inputs": {"properties": inputs}, "values": {"additionalProperties": {"properties": ends}}}


def schema():
    header = {
        "format": {"const": FORMAT},
        "version": {"const": VERSION},
        "program": {"type": "string"},
        "command": described(["string", "null"], "With -o FILE added, it rebuilds the table."),
        "digits": {"type": "integer", "minimum": 1},
        "method": ref("method"),
        "tolerance": described("number", "In place of digits: the largest radius of any value."),
        "binary64": described("boolean", "The inputs were rounded to doubles."),
        "binary32": described("boolean", "The inputs were rounded to floats."),
        "libraries": TEXTS,
        "conventions": TEXTS,
    }
    share = {"type": "number", "minimum": 0, "maximum": 1}
    row = {
        "inputs": {"type": "object"},
        "values": {
            "type": "object",
            "propertyNames": {"enum": list(COLUMNS)},
            "additionalProperties": ref("value"),
        },
        "method": ref("method"),
        "label": {"enum": ["followed", "estimated"], "description": "A resonance's labels are not proved."},
        "error": described("string", "Why the row has no values."),
        "F_applied": ref("exact")
        | {"description": "The field applied to an ion; F is the one that it feels."},
        "details": described("object", "How the row was obtained. No claim rests on it."),
        "shares": described("object", "For each value, the fraction of its radius that each source takes.")
        | {"additionalProperties": {"type": "object", "additionalProperties": share}},
        "crc32": matching("[0-9a-f]{8}") | {"description": "Of the line without this key."},
    }
    closing = {
        "rows": {"type": "integer", "minimum": 0},
        "sha256": matching("[0-9a-f]{64}") | {"description": "Of all earlier lines."},
    }
    value = {
        "status": {"enum": ["proved", "estimated"], "default": "proved"},
        "absolute": described("boolean", "The value could not be told from 0."),
    }
    no_record = {"inputs": False, "values": False}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"One line of a stark-ref table, format version {VERSION}",
        "description": "A table is a header, its rows and a closing line. A file of bare records has rows "
        "alone. Readers ignore keys that they do not know.",
        "oneOf": [ref("header"), ref("row"), ref("closing")],
        "$defs": {
            "header": {
                "type": "object",
                "required": ["format", "version", "program", "command", "libraries", "conventions"],
                "properties": header | no_record,
            },
            "row": {
                "type": "object",
                "required": ["inputs", "values"],
                "properties": row,
                "anyOf": list(map(kind_schema, KINDS)),
                "allOf": [
                    {
                        "if": {"required": ["error"], "properties": {"error": {"type": "string"}}},
                        "then": {"properties": {"values": {"maxProperties": 0}}},
                        "else": {"properties": {"values": {"minProperties": 1}}},
                    },
                    {
                        "if": {"required": ["crc32"]},
                        "then": {"properties": numbers_schema(written_by_us=True)},
                        "else": {"properties": numbers_schema(written_by_us=False)},
                    },
                ],
            },
            "closing": {"type": "object", "required": list(closing), "properties": closing | no_record},
            "value": {"type": "object", "required": ["mid", "rad"], "properties": value},
            "method": {"enum": list(dict.fromkeys([*(x for kind in KINDS for x in kind.methods), *METHODS]))},
            "exact": matching(f"-?([0-9]+/[1-9][0-9]*|{DECIMAL})"),
        },
    }
