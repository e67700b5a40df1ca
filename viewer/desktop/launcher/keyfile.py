"""Changing one key of a freedesktop.org key file. configparser would drop the user's comments and spacing."""


def entries(text: str, group: str) -> dict[str, str]:
    """Return the keys and values in one group of a key file's text."""
    lines = text.split("\n")
    found = {}
    for number in _line_numbers(lines, group):
        key, equals, value = lines[number].partition("=")
        if equals and not key.lstrip().startswith("#"):
            found[key.strip()] = value.strip()
    return found


def with_value(text: str, group: str, key: str, value: str | None) -> str:
    """Return a key file's text with one key set, or removed if `value` is None. All else stays as it was."""
    lines = text.split("\n")
    numbers = _line_numbers(lines, group)
    present = [number for number in numbers if lines[number].partition("=")[0].strip() == key]
    new = [] if value is None else [f"{key}={value}"]
    if present:  # the last one is the one that counts
        lines[present[-1] : present[-1] + 1] = new
    elif numbers:  # the key goes after the group's last line that isn't blank
        last = max(number for number in numbers if lines[number].strip())
        lines[last + 1 : last + 1] = new
    elif new:  # the group is missing too
        if not lines[-1]:
            lines.pop()
        lines += [f"[{group}]", *new, ""]
    return "\n".join(lines)


def _line_numbers(lines: list[str], group: str) -> list[int]:
    """Return the numbers of a group's lines, its heading among them."""
    numbers = []
    inside = False
    for number, line in enumerate(lines):
        if line.lstrip().startswith("["):
            inside = line.strip() == f"[{group}]"
        if inside:
            numbers.append(number)
    return numbers
