"""Prints, a line each, the exact value that Storm gives for models written by `export-prism`.

Each argument is a path without its `.prism` and `.props`. After `--parse`, the files are only
parsed, and the number of modules is printed.
"""

import sys
from pathlib import Path

import stormpy  # type: ignore[import-untyped]


def answer(stem: str, *, parse_only: bool) -> str:
    program = stormpy.parse_prism_program(f"{stem}.prism")
    text = Path(f"{stem}.props").read_text(encoding="utf-8")
    properties = stormpy.parse_properties(text, program)
    if parse_only:
        return str(len(program.modules))
    model = stormpy.build_model[stormpy.Rational](program, properties)
    result = stormpy.model_checking(model, properties[0])
    return str(result.get_value(model.initial_states[0]))


def main() -> None:
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)
    stems = [argument for argument in sys.argv[1:] if argument != "--parse"]
    for stem in stems:
        print(answer(stem, parse_only="--parse" in sys.argv))


if __name__ == "__main__":
    main()
