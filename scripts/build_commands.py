"""Write docs/commands.md from the command line's own options."""

from pathlib import Path

from shearviz.cli.arguments import build_parser

PAGE = Path(__file__).parents[1] / "docs/commands.md"
INTRODUCTION = """# Commands

`python -m shearviz` is the same program as `shearviz`. The suffix of `-o` picks the format. With
no `-o` a window opens, and with no display either, a PNG is written and named. Bad input exits
with 2 and leaves an existing output file as it was. `doctor` exits with 1 if it finds a fault.

`python scripts/build_commands.py` writes this page.
"""


def page() -> str:
    commands = build_parser()[1]
    rows: dict[str, list[str]] = {}
    usages = {}
    for name, parser in commands.items():
        positional, rows[name] = [], []
        for action in parser._actions[1:]:
            value = ", ".join(action.choices) if action.choices else action.metavar
            if not action.option_strings:
                positional.append(f"[{value}]" if action.nargs == "?" else str(value))
                continue
            flag = action.option_strings[0] + (f" {{{value}}}" if action.choices else "")
            if not action.choices and action.nargs != 0:
                flag += f" {value or action.dest.upper()}"
            rows[name].append(f"| `{flag}` | {action.help} |")
        usages[name] = " ".join(["shearviz", name, *positional])
    shared = [row for row in rows["eval"] if row in rows["grid"]]
    head = ["| option | meaning |", "|---|---|"]
    lines = [INTRODUCTION, "## Options of every command that takes a MAP\n", *head, *shared]
    for name, parser in commands.items():
        own = [row for row in rows[name] if row not in shared or "MAP" not in usages[name]]
        lines += ["", f"## `{usages[name]}`", "", str(parser.description), "", *head, *own]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
