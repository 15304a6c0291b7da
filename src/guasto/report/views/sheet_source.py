"""The account of which sheet and columns were taken."""

from guasto.formats.tables.table import Source
from guasto.report.document import Cell, Section


def source_section(source: Source, *notes: str) -> Section:
    """Each role with its columns, and the columns that play none."""
    facts: list[tuple[str, Cell]] = [("Sheet", source.sheet)] if source.sheet else []
    facts.append(("Headings", f"line {source.header_line}"))
    for role, columns in [*source.columns.items(), ("not used", source.unused)]:
        name = role.replace("_", " ").capitalize().replace("Id", "ID")
        name = name.replace("Rpn", "RPN").replace("rpn", "RPN").replace("Mtbf", "MTBF")
        if columns:
            facts.append((name, ", ".join(f"{c.heading} ({c.letter})".strip() for c in columns)))
    return Section("What was read", facts=facts, notes=notes)


def counted(number: int, noun: str) -> str:
    """1 row, 2 rows."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
