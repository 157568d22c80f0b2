"""What our own exports, records, plots and text hold beside their results. None of it needs a waiver."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from stark_ref.atom import APPLIED
from stark_ref.checking.reading.spellings import OBSCURE, read_label
from stark_ref.quantities import INPUTS
from stark_ref.tables.entries import INPUT_FIELDS, VALUE_FIELDS
from stark_ref.tables.format import FORMAT

_PRECISIONS = ("single", "double", "quad")
INTERVAL_KEYS = {*VALUE_FIELDS, *INPUT_FIELDS, *_PRECISIONS, "absolute"}

NOTES = (
    "Each value is rounded from its interval, ",
    "The resonances in the window with Γ ",
    "rests on the usual order of the poles ",
    "Proved: a pole ",
    "Exactly one pole of this |m| ",
    "The labels are followed from zero field; ",
    "Estimated, not proved: from the peak ",
    "F is the peak field of linearly polarised light. ",
    "cycle_rate is its mean over a cycle, ",
    "H = -∇²/",
    "The nucleus is taken as infinitely heavy; ",
    "F is the field felt by the relative motion: ",
    "Laboratory units from CODATA ",
    "Proved sums over all channels. ",
)
"""How the lines begin that `resonance` and `spectrum` print below a table."""

_DETAIL = re.compile(rf"(\w+?)_({'|'.join(sorted({*VALUE_FIELDS, *INPUT_FIELDS}, reverse=True))})(.*)")
# The columns by which a file is known, and its auxiliary ones.
_FILES = {
    **{f"inputs_are_{x}s": f"inputs_are_{x}s error" for x in _PRECISIONS},
    "F N n_v n_u m S_R Gamma log10_Gamma": "log10_Gamma field_factor",
    "F W n half_width detuning": "half_width detuning",
    "u0_first_join u0_second_join": "u0_first_join u0_second_join first_error second_error join_difference "
    "fit fitted u_1 u_2 u_3 u_4 envelope_terms",
    "linewidth df_dW sigma status strength": "status n_v n_u m Gamma strength strength_rad share",
    "x z re im radius": "radius density density_rad cut whole_re whole_im whole_re_rad whole_im_rad "
    "field_factor",
    "W n x z re im radius": "im",
    "ionised ionised_rad quasi_static": "status quasi_static keldysh field_factor",
}


def is_frame(node: Any) -> bool:
    """Whether a node of JSON is the first or the closing line of a table."""
    if not isinstance(node, dict):
        return False
    return node.get("format") == FORMAT or (isinstance(node.get("rows"), str) and "sha256" in node)


def record_keys(inputs: Collection[str]) -> set[str]:
    """Those under which a record with these inputs holds numbers."""
    of_resonance = ("lifetime", "z_v", "level") if "n_v" in inputs else ()
    return {"values", "crc32", "tolerance", APPLIED, *of_resonance}


def is_export(labels: Sequence[str]) -> bool:
    return any(label.startswith("inputs_are_") for label in labels)


def auxiliary_columns(labels: Sequence[str]) -> set[str]:
    """Those of a known file, and those that say more of a column beside them, as Gamma_rad does.

    Outside a whole export, Gamma_mid and Gamma_hex are only further columns for Gamma.
    """
    found = {x for marks, own in _FILES.items() if set(marks.split()) <= {*labels} for x in own.split()}
    names = {_name(text) for text in labels} - {""}
    of_values = VALUE_FIELDS.keys() - ({"value"} if is_export(labels) else {"value", "mid", "hex"})
    for text in labels:
        own = text.replace(APPLIED, "F") if "mass" in labels else text
        if detail := _DETAIL.fullmatch(own):
            name = _name(detail[1] + detail[3])  # Its unit comes last.
            if name in names and detail[2] in (INPUT_FIELDS if name in INPUTS else of_values):
                found.add(text)
        elif own != text and _name(own) in names:
            found.add(text)
    return found


def _name(text: str) -> str:
    label = read_label(text)
    return label.by_case if label and label.rank != OBSCURE else ""
