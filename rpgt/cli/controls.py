"""The settings and tasks that messages mention, as flags and commands."""

from __future__ import annotations

from rpgt.controls import Controls

_FLAGS = {
    "values": "--set",
    "constants": "--set",
    "clocks": "--clock",
    "times": "--at",
    "output": "-o",
    "priors": "--prior",
}
_COMMANDS = {"save": "convert", "worksheet": "verify --worksheet"}


class CommandLine(Controls):
    def setting(self, name: str, value: str) -> str:
        flag = _FLAGS.get(name, "--" + name.replace("_", "-"))
        example = value.strip('"')
        return f"{flag} {example}".rstrip()

    def entry(self, name: str, key: str, value: str) -> str:
        example = value.strip('"')
        return self.setting(name, f"{key}={example}")

    def task(self, name: str) -> str:
        return f"rpgt {_COMMANDS.get(name, name)}"
