"""Sets measured figures as Markdown."""

from importlib.metadata import version

from timing import Cost


def rounded(value, digits=2):
    """To that many significant digits, without an exponent."""
    short = float(f"{value:.{digits}g}")
    return (
        f"{short:,.0f}".replace(",", " " if short >= 1e4 else "") if short >= 10 else f"{short:g}"
    )


def duration(seconds):
    unit, size = ("s", 1) if seconds >= 0.1 else ("ms", 1e-3) if seconds >= 1e-4 else ("µs", 1e-6)
    return f"{rounded(seconds / size, 3 if seconds / size >= 10 else 2)} {unit}"


def tool(name):
    return f"{name} {version(name)}"


def target(wanted, met):
    return f"{wanted}: {'met' if met else '**missed**'}"


def within(cost, seconds=None, megabytes=None):
    """A target for a cost itself, where there is no peer."""
    limits = {"s": (seconds, cost.seconds), "MB": (megabytes, cost.megabytes)}
    given = {unit: pair for unit, pair in limits.items() if pair[0]}
    wanted = " and ".join(f"{limit} {unit}" for unit, (limit, _) in given.items())
    return target(wanted, all(found <= limit for limit, found in given.values()))


def row(work, own, tenfold=None, peer=None, times=None, goal=None):
    """One piece of work. peer: its name and cost. times: the ratio to reach; goal: any other."""
    ratio = peer and peer[1].seconds / own.seconds
    wanted = times and ("as fast" if times == 1 else f"{rounded(times)} times")
    goals = [times and target(wanted, ratio >= times), goal]
    return {
        "Work": work,
        "wakeframe": own,
        "Ten times the size": tenfold,
        "Peer": peer and f"{peer[0]}: {_cell(peer[1])}",
        "Times faster": ratio,
        "Target": "; ".join(filter(None, goals)),
    }


def table(*rows):
    """From mappings of heading to cell. A column without any entry is left out."""
    headings = [key for key in rows[0] if any(one.get(key) for one in rows)]
    lines = [headings, ["---"] * len(headings)]
    lines += [[_cell(one.get(key)) for key in headings] for one in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(value):
    if isinstance(value, Cost):
        return f"{duration(value.seconds)}, {value.megabytes:.0f} MB"
    return rounded(value) if isinstance(value, float) else str(value or "")
