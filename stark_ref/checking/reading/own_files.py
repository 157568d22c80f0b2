"""What our own exports, records and plots hold beside their results. None of it needs a waiver."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from stark_ref.atom import APPLIED
from stark_ref.checking.reading.spellings import OBSCURE, read_label
from stark_ref.quantities import INPUTS
from stark_ref.tables.entries import INPUT_FIELDS, VALUE_FIELDS
from stark_ref.tables.format import FORMAT

_PRECISIONS = ("single", "double", "quad")
INTERVAL_KEYS = {*VALUE_FIELDS, *INPUT_FIELDS, *_PRECISIONS, "absolute"}
RECORD_NUMBERS = {"crc32", "tolerance", APPLIED}

_DETAIL = re.compile(rf"(\w+?)_({'|'.join(sorted({*VALUE_FIELDS, *INPUT_FIELDS}, reverse=True))})(.*)")
# The columns by which a file is known, and its auxiliary ones.
_FILES = {
    **{f"inputs_are_{x}s": f"inputs_are_{x}s error" for x in _PRECISIONS},
    "F N n_v n_u m S_R Gamma log10_Gamma": "log10_Gamma",
    "F W n half_width detuning": "half_width detuning",
    "u0_first_join u0_second_join": "u0_first_join u0_second_join first_error second_error join_difference "
    "fit fitted u_1 u_2 u_3 u_4 envelope_terms",
    "linewidth df_dW sigma status strength": "status n_v n_u m Gamma strength strength_rad share",
    "x z re im radius": "radius density density_rad cut whole_re whole_im whole_re_rad whole_im_rad",
    "W n x z re im radius": "im",
    "ionised ionised_rad quasi_static": "status quasi_static keldysh",
}


def is_frame(keys: Mapping[str, Any]) -> bool:
    """Whether an object is the first or the closing line of a table."""
    return keys.get("format") == FORMAT or (isinstance(keys.get("rows"), str) and "sha256" in keys)


def auxiliary_columns(labels: Sequence[str]) -> set[str]:
    """Those of a known file, and those that say more of a column beside them, as Gamma_rad does."""
    found = {x for marks, own in _FILES.items() if set(marks.split()) <= {*labels} for x in own.split()}
    names = set(filter(None, map(_name, labels)))
    for text in labels:
        own = text.replace(APPLIED, "F") if "mass" in labels else text
        if detail := _DETAIL.fullmatch(own):
            name = _name(detail[1] + detail[3])
            is_auxiliary = name in names and detail[2] in (INPUT_FIELDS if name in INPUTS else VALUE_FIELDS)
        else:
            is_auxiliary = own != text and _name(own) in names
        found |= {text} if is_auxiliary else set()
    return found


def _name(text: str) -> str:
    label = read_label(text)
    return label.by_case if label and label.rank != OBSCURE else ""
