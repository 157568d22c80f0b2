"""Write the schema and the generated pages again: python -m tests.generated"""

from tests.generated.files import FILES, ROOT

for name, text in FILES.items():
    (ROOT / name).write_text(text(), encoding="utf-8", newline="\n")
